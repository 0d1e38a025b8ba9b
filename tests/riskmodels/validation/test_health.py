import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.stats.multitest import multipletests

from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.validation import residuals
from tailwatch.riskmodels.validation.health import examine_copula, examine_margins, holm
from tests.riskmodels.simulation import gjr_series, unit_t

SHOCKS = np.random.default_rng(1).standard_t(20, 1500)


def figures(result):
    return result.statistic, result.p_value


def unusual(log_returns):
    returns = np.expm1(log_returns)
    fit = PRESETS["deco-gaussian"].model.fit(Window(returns))
    checks = [*examine_copula(fit), *examine_margins(fit, returns)]
    return {(each.asset, each.test) for each in checks if each.unusual}, checks


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_residual_tests_match_their_peers():
    before = SHOCKS[:-1]
    signs = np.column_stack([before < 0, before * (before < 0), before * (before >= 0)])
    explained = 1499 * sm.OLS(SHOCKS[1:] ** 2, sm.add_constant(signs)).fit().rsquared
    for test, expected in {
        residuals.ljung_box: acorr_ljungbox(SHOCKS, [10]).iloc[0],
        residuals.arch_lm: het_arch(SHOCKS, nlags=5)[:2],
        residuals.engle_ng: (explained, stats.chi2.sf(explained, 3)),
        residuals.jarque_bera: stats.jarque_bera(SHOCKS),
    }.items():
        assert figures(test(SHOCKS)) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("scale", [1.0, 1.15, 2.0])
def test_the_pit_tests_match_scipy(scale):
    pits = np.sort(stats.norm.cdf(SHOCKS / scale))
    for test, peer in {
        residuals.kolmogorov_smirnov: stats.kstest(pits, "uniform"),
        residuals.cramer_von_mises: stats.cramervonmises(pits, "uniform"),
    }.items():
        assert test(pits).statistic == pytest.approx(peer.statistic)
        assert test(pits).p_value == pytest.approx(peer.pvalue, abs=0.005)


def test_holm_matches_statsmodels_and_counts_only_what_was_tested():
    p_values = [0.04, 0.001, 0.7, 0.03, 0.6]
    *adjusted, untested = holm([*p_values, None])
    assert adjusted == pytest.approx(multipletests(p_values, method="holm")[1])
    assert untested is None


def test_planted_faults_stand_out_among_sound_assets_with_fat_tails():
    random = np.random.default_rng(1)
    returns = gjr_series(unit_t(random, 8, (1500, 40)))
    returns[5:, 3] += 0.4 * returns[:-5, 3]
    returns[:, 7] = 0.001 * random.standard_normal(1500) * np.exp(np.linspace(0, 4, 1500))
    returns[:-30, 9] = np.nan
    found, checks = unusual(returns)
    assert {(3, "ljung-box"), (7, "bounds")} <= found
    # Each of the three tests of dynamics has one chance in twenty of a false alarm.
    assert len({asset for asset, _ in found} - {3, 7, None}) <= 1
    assert sum(e.test == "jarque-bera" and e.result.verdict == "reject" for e in checks) > 30
    assert {each.result.verdict for each in checks if each.asset == 9} == {"not testable"}
