import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.margins.fitter import fit_filter, margin_likelihood
from tailwatch.riskmodels.margins.likelihoods import NormalDensity, StudentDensity
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, ZeroMean
from tailwatch.riskmodels.margins.ngarch import Ngarch
from tailwatch.riskmodels.margins.variances import Garch, Gjr, VarianceRun
from tailwatch.riskmodels.margins.walk import Walk
from tests.riskmodels.simulation import finite_differences, named, unit_t

OMEGA, NEWS, THETA, BETA = 0.02, 0.06, 0.9, 0.87
ALPHA = NEWS * (1 + THETA**2)


def engle_ng(n_days, seed=0):
    """Returns and their variances, with the recursion as Engle and Ng write it."""
    innovations = unit_t(np.random.default_rng(seed), 8, n_days)
    variances = np.ones(n_days)
    for day in range(1, n_days):
        variances[day] = OMEGA + variances[day - 1] * (
            NEWS * (innovations[day - 1] - THETA) ** 2 + BETA
        )
    return np.sqrt(variances) * innovations, variances


def test_the_likelihood_is_scipys_t_on_the_true_variances():
    returns, variances = engle_ng(2000)
    values = np.array([OMEGA, ALPHA, BETA, THETA])
    filtered = Ngarch().variances(values, returns, (1 - OMEGA) / (ALPHA + BETA))[:-1]
    np.testing.assert_allclose(filtered, variances, rtol=1e-10)
    run = VarianceRun(returns, variances, np.empty((0, 2000)), 1.0, np.empty(0))
    found = StudentDensity(8.0).evaluate(np.empty(0), run, run.regressors)[0]
    assert found == pytest.approx(stats.t.logpdf(returns, 8, scale=np.sqrt(variances * 0.75)).sum())


@pytest.mark.parametrize("density", [NormalDensity(), StudentDensity(8.0)])
def test_the_score_matches_finite_differences_through_gaps(density):
    returns = engle_ng(400)[0]
    returns[[0, 50, 51]] = np.nan
    likelihood = margin_likelihood(returns, Ar1Mean(), Ngarch(), density)
    values = np.array([0.03, 0.1, 0.05, 0.12, 0.8, 0.6])
    slopes = finite_differences(lambda at: likelihood(at)[0], values)
    np.testing.assert_allclose(likelihood(values)[1], slopes, rtol=1e-5, atol=1e-5)


def test_the_fit_recovers_the_process():
    fit = fit_filter(0.01 * engle_ng(30_000)[0], ConstantMean(), Ngarch(), StudentDensity(8.0))
    found = named(fit.parameters)
    assert fit.notes == ()
    assert found["beta"] == pytest.approx(BETA, abs=0.015)
    assert [found["alpha"], found["theta"]] == pytest.approx([ALPHA, THETA], rel=0.15)
    assert found["omega"] == pytest.approx(OMEGA * 1e-4, rel=0.25)


@pytest.mark.parametrize("mean", [ZeroMean(), ConstantMean(), Ar1Mean()])
@pytest.mark.parametrize("variance", [Garch(), Gjr(), Ngarch()])
def test_a_simulated_day_leads_where_the_same_day_observed_would(mean, variance):
    returns = engle_ng(800)[0]
    fit = fit_filter(returns, mean, variance, NormalDensity())
    walk = Walk(fit, fit.run(returns), returns, len(returns), 2)
    first, second = walk.step(np.array([-2.5, 1.5])), walk.step(np.array([1.0, -2.0]))
    for path, innovation in enumerate([1.0, -2.0]):
        observed = fit.run(np.r_[returns, first[path]])
        expected = observed.means[-1] + innovation * observed.volatilities[-1]
        assert second[path] == pytest.approx(expected)
