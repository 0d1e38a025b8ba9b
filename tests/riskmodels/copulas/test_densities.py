import numpy as np
import pytest
from scipy import integrate, stats

from tailwatch.riskmodels.copulas.gaussian import GaussianFit
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudentFit
from tailwatch.riskmodels.copulas.student import StudentFit
from tailwatch.riskmodels.correlation.deco import Equicorrelation
from tailwatch.riskmodels.correlation.matrices import FullCorrelation
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.riskmodels.validation.comparison import diebold_mariano
from tests.riskmodels.simulation import copula_scores, equicorrelation, market


def peer(scores, matrix, degrees=None):
    kept = ~np.isnan(scores)
    scores, matrix = scores[kept], matrix[np.ix_(kept, kept)]
    if degrees is None:
        return (
            stats.multivariate_normal.logpdf(scores, cov=matrix) - stats.norm.logpdf(scores).sum()
        )
    x = stats.t.ppf(stats.norm.cdf(scores), degrees)
    return (
        stats.multivariate_t.logpdf(x, shape=matrix, df=degrees) - stats.t.logpdf(x, degrees).sum()
    )


@pytest.mark.parametrize("n_assets", [5, 300])
@pytest.mark.parametrize("missing", [[], [0, 3]])
@pytest.mark.parametrize("is_full", [True, False])
def test_densities_match_scipy(n_assets, missing, is_full):
    random = np.random.default_rng(1)
    matrix = equicorrelation(n_assets, 0.3)
    correlation = Equicorrelation(0.3, n_assets, None)
    if is_full:
        matrix = np.corrcoef(random.standard_normal((n_assets, 900)) + random.standard_normal(900))
        correlation = FullCorrelation.of(matrix)
    scores = random.standard_normal(n_assets) - 1
    scores[missing] = np.nan
    for family, degrees in [
        (GaussianFit(n_assets), None),
        (StudentFit(4.0, n_assets), 4.0),
        (GroupedStudentFit(("a", "b"), (4.0, 4.0), np.arange(n_assets) % 2), 4.0),
    ]:
        expected = peer(scores, matrix, degrees)
        assert family.log_density(scores, correlation) == pytest.approx(expected, abs=1e-4)


def test_the_grouped_density_has_uniform_margins():
    family = GroupedStudentFit(("a", "b"), (3.0, 20.0), np.arange(2))
    correlation, grid = FullCorrelation.of(equicorrelation(2, 0.6)), np.linspace(-7, 7, 141)
    density = np.exp([family.log_density(np.array([-2.0, each]), correlation) for each in grid])
    assert integrate.simpson(density * stats.norm.pdf(grid), x=grid) == pytest.approx(1, abs=1e-5)


def test_diks_test_prefers_the_true_copula():
    matrix = equicorrelation(6, 0.4)
    days = copula_scores(np.random.default_rng(1), 1000, matrix, np.full(6, 5.0))
    correlation, true, false = FullCorrelation.of(matrix), StudentFit(5.0, 6), GaussianFit(6)
    gains = [
        true.log_density(day, correlation) - false.log_density(day, correlation) for day in days
    ]
    assert diebold_mariano(np.array(gains)).statistic > 3


@pytest.mark.parametrize("model", ["constant-t", "dcc-t", "deco-t"])
def test_a_day_is_scored_on_the_correlation_of_the_day_before(model):
    returns = market(410, 2)
    fit = PRESETS[model].model.fit(Window(returns[:400]))
    first, *later = (each.log_score() for each in fit.outlooks(returns, 11, Draws(100, (1,))))
    assert first is None
    pits = [
        margin.innovations.cdf(margin.filter.run(series).standardise(series))
        for margin, series in zip(fit.margins, np.log1p(returns.T.copy()), strict=True)
    ]
    scores = stats.norm.ppf(pits).T
    (rhos,) = fit.copula.correlation.pair_correlations(scores, np.array([[0, 1]]))
    degrees = fit.copula.family.degrees
    expected = [peer(scores[t], equicorrelation(2, rhos[t]), degrees) for t in range(400, 410)]
    assert [each.value for each in later] == pytest.approx(expected, abs=1e-5)
