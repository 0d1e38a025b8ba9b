"""The t's likelihood on all assets at once, against scipy's densities."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from tailwatch.riskmodels.copulas.elliptical import Elliptical
from tailwatch.riskmodels.copulas.full_likelihood import likelihood_curves, of_residuals
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudent
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.correlation.constant import Constant
from tailwatch.riskmodels.correlation.matrices import unit_diagonal
from tailwatch.riskmodels.models.named_parts import CORRELATIONS
from tests.riskmodels.simulation import copula_scores, equicorrelation, kinds


def copula_density(degrees, scores, matrix):
    latent = stats.t.ppf(special.ndtr(scores), degrees)
    joint = stats.multivariate_t(shape=matrix, df=degrees).logpdf(latent)
    return joint - stats.t.logpdf(latent, degrees).sum(axis=-1)


def as_matrix(correlation, n_assets):
    if isinstance(correlation, float):
        return equicorrelation(n_assets, correlation)
    return unit_diagonal(correlation)


@pytest.fixture(scope="module")
def scores():
    generator = np.random.default_rng(0)
    found = copula_scores(generator, 400, equicorrelation(6, 0.4), np.full(6, 7.0), (0.05, 0.9))
    found[[150, 151, 330], [0, 0, 4]] = np.nan
    return found


@pytest.mark.parametrize("name", ["constant", "dcc", "adcc", "deco"])
@pytest.mark.parametrize("membership", [[0] * 6, [0, 1, 0, 1, 1, 0]])
def test_a_days_density_is_that_of_each_groups_assets_present(scores, name, membership):
    fit, membership = CORRELATIONS[name].fit(scores), np.array(membership)
    history = list(fit.history(scores))
    for group, curve in enumerate(likelihood_curves(scores, history, membership)):
        for day, degrees in ((0, 3.2), (150, 9.0), (152, 21.0), (330, 49.0)):
            own = (membership == group) & ~np.isnan(scores[day])
            matrix = as_matrix(history[day], 6)[np.ix_(own, own)]
            expected = copula_density(degrees, scores[day, own], matrix)
            assert curve.daily(degrees)[day] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["constant", "dcc", "adcc", "cdcc", "deco", "free-deco"])
def test_the_history_holds_the_forecasts(scores, name):
    fit = CORRELATIONS[name].fit(scores[:300])
    matrix = as_matrix(list(fit.history(scores))[350], 6)
    inverse = fit.forecaster(scores)(350).measure(np.eye(6), np.ones(6, bool))[1]
    np.testing.assert_allclose(inverse @ matrix, np.eye(6), atol=1e-5)


def test_t_shocks_have_unit_variances(scores):
    matrix = equicorrelation(6, 0.3)
    curve = likelihood_curves(scores[:5], [matrix] * 5, None, of_residuals)[0]
    expected = stats.multivariate_t(shape=matrix * 6 / 8, df=8).logpdf(scores[:5])
    np.testing.assert_allclose(curve.daily(8.0), expected, atol=1e-3)


def test_the_estimate_is_the_peak_for_all_assets_and_for_each_sector():
    degrees = np.repeat([4.0, 20.0], 4)
    scores = copula_scores(np.random.default_rng(1), 600, equicorrelation(8, 0.3), degrees)
    plain = Elliptical(Student(full=True), Constant()).fit(scores, None)
    grouped = Elliptical(GroupedStudent(full=True), Constant()).fit(scores, tuple("aaaabbbb"))
    found = [plain.family.degrees, *grouped.family.degrees]
    for estimate, own in zip(found, (slice(8), slice(4), slice(4, 8)), strict=True):
        matrix = plain.correlation.matrix[own, own]
        peak = optimize.minimize_scalar(
            lambda nu, *rest: -copula_density(nu, *rest).sum(),
            bounds=(3, 50),
            args=(scores[:, own], matrix),
        )
        assert estimate == pytest.approx(peak.x, rel=2e-3)


def test_a_sector_of_one_asset_takes_the_degrees_of_all(scores):
    fit = Elliptical(GroupedStudent(full=True), Constant()).fit(scores, tuple("aaaaab"))
    pooled = Elliptical(Student(full=True), Constant()).fit(scores, None)
    assert fit.family.degrees[1] == pooled.family.degrees
    assert kinds(fit.notes) == ["group-pooled"]
