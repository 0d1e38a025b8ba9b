import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.margins.innovations import Empirical
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto, KernelParetoFit
from tailwatch.riskmodels.margins.pareto import MAX_SHAPE, Pareto, fit_pareto, pareto_likelihood
from tests.riskmodels.simulation import finite_differences, kinds, unit_t

RESIDUALS = unit_t(np.random.default_rng(0), 5, 1500)


@pytest.mark.parametrize("shape", [-0.15, 0.0, 0.3])
def test_pareto_fit_and_distribution_match_scipy(shape):
    excesses = stats.genpareto.rvs(shape, scale=0.6, size=300, random_state=1)
    fit = fit_pareto(excesses)
    their_shape, _, their_scale = stats.genpareto.fit(excesses, floc=0)
    assert (fit.shape, fit.scale) == pytest.approx((their_shape, their_scale), abs=5e-4)
    lower, upper = Pareto(shape, 0.6), Pareto(shape / 2, 0.9)
    both = KernelParetoFit(np.array([-1.0, 1.0]), np.array([0.1, 0.8]), lower, upper, np.inf)
    values = np.r_[-1 - excesses, 0.5, 1 + excesses]
    falls = 0.1 * stats.genpareto.sf(excesses, shape, scale=0.6)
    rises = 0.2 * stats.genpareto.sf(excesses, shape / 2, scale=0.9)
    np.testing.assert_allclose(both.cdf(values), np.r_[falls, 0.625, 1 - rises])
    np.testing.assert_allclose(both.quantile(np.r_[falls, 0.625, 1 - rises]), values)


@pytest.mark.parametrize("shape", [-0.1, 0.0, 2e-5, 0.3])
def test_pareto_score_matches_finite_differences(shape):
    excesses = np.random.default_rng(0).exponential(size=100)
    values = np.array([shape, 1.2])
    expected = finite_differences(
        lambda x: stats.genpareto.logpdf(excesses, x[0], scale=x[1]).sum(), values
    )
    np.testing.assert_allclose(pareto_likelihood(values, excesses)[1], expected, rtol=1e-6)


def test_centre_matches_a_direct_kernel_estimate():
    fit = KernelPareto().fit(RESIDUALS)
    low, high = np.sort(RESIDUALS)[[150, -151]]
    points = np.linspace(low, high, 31)
    bandwidth = 0.9 * (high - low) / 2.563 * 1500**-0.2
    direct = stats.norm.cdf((points[:, None] - RESIDUALS) / bandwidth).mean(axis=1)
    expected = 0.1 + 0.8 * (direct - direct[0]) / (direct[-1] - direct[0])
    np.testing.assert_allclose(fit.cdf(points), expected, atol=5e-4)


def test_quantile_inverts_the_cdf():
    fit = KernelPareto().fit(RESIDUALS)
    np.testing.assert_allclose(fit.quantile(fit.cdf(RESIDUALS)), RESIDUALS, atol=1e-9)
    assert np.isnan(fit.cdf(np.array([np.nan]))).all()


def test_unit_variance_t_has_its_own_var():
    """Neither the unscaled t's 3.3649, nor the 2.019 of scaling twice."""
    sample = stats.t.ppf((np.arange(20_000) + 0.5) / 20_000, 5) * np.sqrt(3 / 5)
    assert -Empirical().fit(sample).quantile(np.array([0.01]))[0] == pytest.approx(2.6065, abs=3e-3)
    # A t's last tenth is not quite Pareto, so the best Pareto tail lies 1% further out.
    shape, _, scale = stats.genpareto.fit(sample[2000] - sample[:2000], floc=0)
    expected = sample[2000] - stats.genpareto.isf(0.1, shape, scale=scale)
    found = KernelPareto().fit(sample).quantile(np.array([0.01]))[0]
    assert found == pytest.approx(expected, rel=1e-4)


def test_the_fattest_tails_are_bounded():
    fit = KernelPareto().fit(stats.cauchy.ppf(np.linspace(0.001, 0.999, 999)) / 30)
    assert fit.upper.shape == pytest.approx(MAX_SHAPE)
    assert fit.quantile(np.array([0.0, 1.0])).tolist() == [-20.0, 20.0]


def test_too_few_residuals_for_tails_are_used_as_they_are():
    fit = KernelPareto().fit(RESIDUALS[:60])
    assert kinds(fit.notes) == ["tail-fallback"]
    assert fit.quantile(np.array([0.0]))[0] == RESIDUALS[:60].min()


def test_empirical_innovations_are_ranks():
    tied = np.round(RESIDUALS, 1)
    fit, probabilities = Empirical().fit(tied), np.array([0.0, 0.0123, 0.5001, 1.0])
    np.testing.assert_allclose(fit.cdf(tied), stats.rankdata(tied) / 1501)
    expected = np.quantile(tied, probabilities, method="inverted_cdf")
    np.testing.assert_array_equal(fit.quantile(probabilities), expected)
