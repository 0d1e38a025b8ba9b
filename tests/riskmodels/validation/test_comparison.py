from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS

from tailwatch.riskmodels.validation.comparison import confidence_set, diebold_mariano
from tailwatch.riskmodels.validation.league import league_table
from tailwatch.riskmodels.validation.track import Track


@pytest.mark.parametrize(("horizon", "lags"), [(1, 5), (20, 19)])
def test_diebold_mariano_matches_statsmodels(horizon, lags):
    differences = 0.1 + np.convolve(np.random.default_rng(1).standard_normal(500), [1, 0.5])
    peer = sm.OLS(differences, np.ones(501)).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    found = diebold_mariano(differences, horizon)
    assert (found.statistic, found.p_value) == pytest.approx((peer.tvalues[0], peer.pvalues[0]))


def test_equal_forecasts_are_not_testable_and_stay_in_the_set_together():
    assert diebold_mariano(np.zeros(100)).verdict == "not testable"
    losses = np.random.default_rng(1).standard_normal((300, 2)) + np.array([0, 1])
    assert confidence_set(losses[:, [0, 0, 1]], 1) == pytest.approx([1, 1, 0], abs=0.001)


def test_the_confidence_set_matches_arch():
    losses = np.random.default_rng(1).standard_normal((1000, 5)) + np.array([0, 2, 6, 10, 30]) / 100
    peer = MCS(losses, 0.1, reps=4000, block_size=10, method="R", bootstrap="circular", seed=1)
    peer.compute()
    assert confidence_set(losses, 1) == pytest.approx(peer.pvalues.sort_index()["Pvalue"], abs=0.04)


def test_equally_good_models_all_stay_in_the_set_nine_times_in_ten():
    samples = np.random.default_rng(1).standard_normal((400, 300, 3))
    kept = [confidence_set(each, seed).min() >= 0.1 for seed, each in enumerate(samples)]
    assert np.mean(kept) == pytest.approx(0.9, abs=0.045)  # three standard errors


def test_a_league_by_hand():
    realised = np.tile([-3, 0.5, -1, -2.5, 1, 0.2, -0.3, 0.8, -0.1, 0.4], 3)
    ones = np.ones(30)
    headline = Track(0.1, realised, 2 * ones, 2.5 * ones, ones, ones)
    wide = replace(headline, var=3 * ones, es=3.5 * ones)
    tracks = {"headline": headline, "wide": wide, "failed": wide, "untested": wide}
    passes = {"headline": True, "wide": True, "failed": False, "untested": None}
    table = league_table(tracks, passes, "headline", 1, seed=1)
    own, rival = table["headline"], table["wide"]
    assert (own.rank, rival.rank, own.dm_statistic) == (4, 1, None)
    assert (own.breach_rate, own.es_mae, own.es_mse) == pytest.approx((0.2, 0.05, 0.025))
    assert rival.loss_difference == pytest.approx(3 / 3.5 + np.log(3.5) - 1 - 1.3162907)
    assert (rival.capital_saving, rival.loss_reduction) == pytest.approx((-0.5, -0.4))
    assert table["failed"].capital_saving is table["untested"].capital_saving is None

    riskless = league_table({"cash": replace(headline, es=0 * ones)}, {"cash": None}, "cash", 1, 1)
    assert (riskless["cash"].days, riskless["cash"].rank) == (0, None)
