"""The benchmarks without a copula, and the distributions fitted to a simulated return."""

import numpy as np
import pytest
from pymgarch._kernels import bekk_recursion
from scipy import stats

from tailwatch.riskmodels.correlation.dcc_pairs import bekk_likelihood
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.models.bootstrap import BlockBootstrap
from tailwatch.riskmodels.models.copula_model import CopulaBlock
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.joint_residuals import pair_log_likelihood
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.reshaped import GivenStudent
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.fitted_tails import Refitted
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import (
    equicorrelation,
    finite_differences,
    gjr_series,
    market,
    named,
)

RETURNS = market(520, 3)
LOGS = np.log1p(RETURNS)


def outlook_of(model, returns=RETURNS, n_window=500, n_scenarios=100_000):
    model = PRESETS[model].model if isinstance(model, str) else model
    fit = model.fit(Window(returns[:n_window]))
    return fit, next(fit.outlooks(returns, 1, Draws(n_scenarios, (0,))))


def assert_covariance(outlook, expected, horizon=1):
    found = np.cov(np.log1p(outlook.scenarios(horizon).returns).T)
    np.testing.assert_allclose(found, expected, atol=0.02 * expected.max())


def test_the_multivariate_normal_has_the_windows_moments():
    returns = market(20_000, 3)  # so long that the correlations are hardly shrunk
    _, outlook = outlook_of("multivariate-normal", returns, len(returns))
    logs = np.log1p(returns)
    assert_covariance(outlook, np.cov(logs.T))
    assert_covariance(outlook, 10 * np.cov(logs.T), 10)
    means = np.log1p(outlook.scenarios().returns).mean(axis=0)
    np.testing.assert_allclose(means, logs.mean(axis=0), atol=1e-6)


def test_the_ewma_covariance_is_riskmetrics():
    _, outlook = outlook_of("ewma-covariance")
    expected = np.zeros((3, 3))
    for day in LOGS:
        expected = 0.94 * expected + 0.06 * np.outer(day, day)
    assert_covariance(outlook, expected)
    assert_covariance(outlook, 10 * expected, 10)
    assert stats.kurtosis(np.log1p(outlook.scenarios(10).returns[:, 0])) > 0.1


def test_the_bekk_likelihood_of_a_pair_is_pymgarchs():
    scaled, target = np.ascontiguousarray(stats.zscore(LOGS[:, :2])), equicorrelation(2, 0.4)
    values = np.array([0.05, 0.9])

    def ours(values):
        return bekk_likelihood(values, scaled.T.copy(), np.array([[0, 1]]), np.array([0.4]))

    loadings = np.sqrt(values)[:, None] * np.ones(2)
    theirs = bekk_recursion(scaled, *loadings, (1 - values.sum()) * target, target, 0)[1]
    assert ours(values)[0] == pytest.approx(theirs.sum(), rel=1e-10)
    expected = finite_differences(lambda at: ours(at)[0], values)
    np.testing.assert_allclose(ours(values)[1], expected, rtol=1e-5)


def test_bekk_is_recovered_and_forecasts_its_covariance():
    target = covariance = 1e-4 * equicorrelation(4, 0.4)
    logs = np.random.default_rng(0).standard_normal((4000, 4))
    for day in range(4000):
        logs[day] = np.linalg.cholesky(covariance) @ logs[day]
        covariance = 0.04 * target + 0.06 * np.outer(logs[day], logs[day]) + 0.9 * covariance
    fit, outlook = outlook_of("bekk", np.expm1(logs), 4000)
    assert named(fit.parameters) == pytest.approx({"bekk_alpha": 0.06, "bekk_beta": 0.9}, abs=0.015)
    found = np.cov(np.log1p(outlook.scenarios().returns).T)
    np.testing.assert_allclose(found, covariance, atol=0.08 * covariance.max())


def test_joint_t_shocks_are_recovered_and_drawn():
    shape = equicorrelation(4, 0.4) * 4 / 6
    shocks = stats.multivariate_t(shape=shape, df=6).rvs(4000, random_state=0)
    returns = np.expm1(gjr_series(shocks, alpha=0.07, gamma=0))
    fit, outlook = outlook_of("dcc-t-shocks", returns, 4000)
    degrees = named(fit.copula.parameters)["nu"]
    assert degrees == pytest.approx(6, abs=0.7)
    # Any sum of jointly t shocks is a t too, which no other copula of t margins gives.
    drawn = (np.log1p(outlook.scenarios().returns) - outlook.means) / outlook.volatilities
    hedge = stats.zscore(drawn[:, 0] - drawn[:, 1])
    expected = stats.t.ppf(0.005, degrees) * np.sqrt(1 - 2 / degrees)
    assert np.quantile(hedge, 0.005) == pytest.approx(expected, rel=0.03)

    distances = np.sum(shocks[:, :2] ** 2, axis=1)
    peer = stats.multivariate_t(shape=np.eye(2) * 4 / 6, df=6).logpdf(shocks[:, :2]).sum()
    assert pair_log_likelihood(6.0, distances) == pytest.approx(peer)


def test_without_a_copula_the_residuals_themselves_move_the_correlation():
    crash = np.r_[RETURNS, [[-0.3, -0.3, 0.0]]]
    fit = PRESETS["dcc-normal-shocks"].model.fit(Window(crash[:500]))
    _, series, paths = zip(*fit.margin_series(crash), strict=True)
    expected = (series[0][-1] - paths[0].means[-2]) / paths[0].volatilities[-2]
    assert CopulaBlock(fit, np.array(series), Draws(100, (0,)))._scores[-1, 0] == expected < -10


def test_the_bootstrap_replays_runs_of_the_latest_days():
    _, outlook = outlook_of(BlockBootstrap(5), n_scenarios=500)
    np.testing.assert_allclose(np.sort(outlook.scenarios().returns, 0), np.sort(RETURNS[20:], 0))
    runs = sum(np.roll(LOGS[20:], -lag, axis=0) for lag in range(5))
    found = outlook.scenarios(5).returns
    np.testing.assert_allclose(found[found[:, 0].argsort()], np.expm1(runs[runs[:, 0].argsort()]))
    longer = np.log1p(outlook.scenarios(10).returns) - np.log1p(found)
    assert abs(np.corrcoef(longer[:, 0], found[:, 0])[0, 1]) < 0.15


def test_a_t_var_has_the_published_quantile_and_shortfall():
    """Of t(5) at 97.5%, unscaled."""
    sample = Sample(np.sqrt(5 / 3) * np.array([-1.0, 1.0]))
    found = Refitted(sample, GivenStudent(5.0).fit(sample.returns))
    assert found.value_at_risk(0.975) == pytest.approx(2.570582, abs=1e-6)
    assert found.expected_shortfall(0.975) == pytest.approx(3.521577, rel=1e-3)  # less its bound


def test_pareto_tails_give_the_shortfall_of_a_pareto():
    tail = stats.genpareto(0.1, scale=0.01)
    losses = tail.ppf((np.arange(20_000) + 0.5) / 20_000)
    sample = Sample(np.r_[-losses, losses])
    found = Refitted(sample, KernelPareto().fit(sample.returns / sample.volatility))
    var = tail.isf(0.002)
    assert found.value_at_risk(0.999) == pytest.approx(var, rel=0.005)
    assert found.expected_shortfall(0.999) == pytest.approx((var + 0.01) / 0.9, rel=0.005)
