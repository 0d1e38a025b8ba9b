"""Forecasts over several days."""

from functools import cache

import numpy as np
import pytest
from arch import arch_model
from scipy import stats

from tailwatch.riskmodels.correlation.dcc_paths import DccPaths
from tailwatch.riskmodels.correlation.deco import DecoFit, Equicorrelation
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import equicorrelation, gjr_series, market

pytestmark = pytest.mark.filterwarnings("error")
DEFAULTS = ["dcc-t", "deco-t", "fhs", "portfolio-ngarch", "ewma", "hs"]
LAW = stats.multivariate_t(shape=equicorrelation(3, 0.5) * 6 / 8, df=8, seed=0)
WEIGHTS = np.array([0.6, 0.5, -0.3])


def outlook_of(name, returns, n_scenarios=20_000):
    fit = PRESETS[name].model.fit(Window(returns))
    return next(fit.outlooks(returns, 1, Draws(n_scenarios, (0,))))


@cache
def after_a_storm():
    """A history that ends in a storm, and 40,000 true continuations of 20 days."""
    shocks = LAW.rvs(8000)
    shocks[-4:] = -2.5
    history = gjr_series(shocks)
    variance = (gjr_series(np.r_[shocks, [[1.0] * 3]])[-1] - 3e-4) ** 2
    total = 0.0
    for _ in range(20):
        residual = np.sqrt(variance) * LAW.rvs(40_000)
        total += 3e-4 + residual
        variance = 2e-6 + (0.03 + 0.1 * (residual < 0)) * residual**2 + 0.9 * variance
    return np.expm1(history), np.expm1(total) @ WEIGHTS


@pytest.mark.parametrize("name", ["constant-t", "dcc-t", "deco-t"])
def test_a_copulas_paths_match_the_process_that_made_the_data(name):
    history, truth = after_a_storm()
    forecast = outlook_of(name, history).predict(WEIGHTS, 20).distribution
    var = -np.quantile(truth, 0.025)
    assert forecast.value_at_risk(0.975) == pytest.approx(var, rel=0.08)
    assert forecast.expected_shortfall(0.975) == pytest.approx(-truth[truth < -var].mean(), 0.08)


def test_filtered_paths_match_the_bootstrap_of_arch():
    returns = market(2000, 1)
    peer = arch_model(100 * returns[:, 0], o=1).fit(disp="off", backcast=1e4 * returns.var())
    paths = peer.forecast(
        horizon=10, method="bootstrap", simulations=50_000, random_state=np.random.RandomState(0)
    ).simulations.values[-1]
    truth = np.prod(1 + paths / 100, axis=1) - 1
    forecast = outlook_of("fhs", returns, 50_000).predict(np.ones(1), 10).distribution
    assert forecast.value_at_risk(0.99) == pytest.approx(-np.quantile(truth, 0.01), rel=0.04)


def test_historical_paths_hold_a_leveraged_book_and_do_not_restore_it():
    returns, weights = 4 * market(500, 3), np.array([2.0, -2.0, 1.0])
    days = np.random.default_rng(0).integers(500, size=(100_000, 20))
    truth = (np.prod(1 + returns[days], axis=1) - 1) @ weights
    forecast = outlook_of("hs", returns, 100_000).predict(weights, 20).distribution
    assert forecast.value_at_risk(0.99) == pytest.approx(-np.quantile(truth, 0.01), rel=0.03)


def test_ewma_paths_keep_the_variance_and_fatten_the_tails():
    outlook = outlook_of("ewma", market(500, 1) / 10, 100_000)
    day, month = (outlook.predict(np.ones(1), horizon).distribution for horizon in (1, 20))
    assert month.volatility == pytest.approx(np.sqrt(20) * day.volatility, rel=0.01)
    assert stats.kurtosis(month.returns) > 0.2


def test_each_dcc_path_draws_from_its_own_recursion():
    generator, target = np.random.default_rng(0), equicorrelation(3, 0.3)
    q = 1.2 * equicorrelation(3, 0.6)
    paths = DccPaths(0.15, 0.8, target, q.copy)
    for shock in np.array([[3.0, -2.0, 0.5], [-1.0, 2.5, 2.0]]):
        paths = paths.after(np.tile(shock[:, None], 200_000).astype(np.float32), generator)
        q = 0.05 * target + 0.15 * np.outer(shock, shock) + 0.8 * q
    draws = paths.correlate(generator.standard_normal((3, 200_000), dtype=np.float32))
    expected = q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))
    np.testing.assert_allclose(np.cov(draws), expected, atol=0.01)


def test_each_deco_path_moves_its_own_correlation():
    today = Equicorrelation(0.4, 2, DecoFit(0.02, 0.1, 0.85, 0.4))
    together_and_apart = np.array([[1, 1], [1, -1]], dtype=np.float32)
    moved = today.after(together_and_apart, np.random.default_rng(0))
    assert moved.rho == pytest.approx([0.46, 0.26])


@pytest.mark.parametrize("name", DEFAULTS)
def test_a_horizon_has_the_same_bits_whatever_else_was_asked_for(name):
    returns = market(420, 3)
    returns[:50, 1] = returns[[200, 405], 2] = np.nan
    fit, draws = PRESETS[name].model.fit(Window(returns[:400])), Draws(501, (0,))
    alone = next(fit.outlooks(returns[:410], 1, draws)).predict(WEIGHTS, 10).distribution
    assert np.isfinite(alone.returns).all()
    for others in [(1, 5), (20,)]:
        outlook = list(fit.outlooks(returns, 21, draws))[10]
        for horizon in others:
            outlook.predict(WEIGHTS, horizon)
        found = outlook.predict(WEIGHTS, 10).distribution
        np.testing.assert_array_equal(found.returns, alone.returns)


@pytest.mark.parametrize("name", DEFAULTS)
def test_a_long_book_cannot_lose_more_than_all_in_a_year(name):
    forecast = outlook_of(name, 5 * market(400, 2), 500).predict(np.full(2, 0.5), 250).distribution
    assert 0.3 < forecast.value_at_risk(0.99) <= forecast.expected_shortfall(0.99) < 1
