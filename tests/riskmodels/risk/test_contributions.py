"""Against the closed forms of the multivariate normal."""

import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.risk.contributions import (
    best_hedges,
    scenario_order,
    stand_alone_es,
    tail_of,
    with_margins_of,
)
from tailwatch.riskmodels.risk.dependence import average_dependence
from tailwatch.riskmodels.risk.stress import fill_by_proxy, passed_on

COVARIANCE = 1e-4 * np.array([[1.0, 0.6, 0.3], [0.6, 4.0, 1.5], [0.3, 1.5, 2.25]])
WEIGHTS = np.array([0.8, 0.5, -0.3])
RETURNS = np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, 400_000)
LOSSES = -RETURNS @ WEIGHTS
Z_VAR, Z_ES = 1.959964, 2.337803  # at 97.5%


def test_euler_contributions():
    slopes = COVARIANCE @ WEIGHTS / np.sqrt(WEIGHTS @ COVARIANCE @ WEIGHTS)
    tail = tail_of(LOSSES, 0.975)
    assert tail.marginal_es(RETURNS) == pytest.approx(Z_ES * slopes, abs=3e-4)
    assert tail.var_parts(RETURNS, WEIGHTS) == pytest.approx(Z_VAR * slopes * WEIGHTS, abs=2e-4)


def test_the_boundary_scenario_counts_by_its_fraction():
    losses = np.arange(1.0, 11.0)
    tail = tail_of(losses, 0.75)
    assert (tail.var, tail.es) == pytest.approx((8, 9.2))
    assert stand_alone_es(-losses[:, None], np.ones(1), np.array([0.75])) == pytest.approx(9.2)


def test_stand_alone_risk_of_long_and_short_positions():
    exact = Z_ES * np.abs(WEIGHTS) * np.sqrt(np.diagonal(COVARIANCE))
    assert stand_alone_es(RETURNS, WEIGHTS, np.array([0.9, 0.975]))[1] == pytest.approx(
        exact, rel=0.01
    )


def test_the_best_hedge_is_that_of_least_variance():
    trades = -(COVARIANCE @ WEIGHTS) / np.diagonal(COVARIANCE)
    left = WEIGHTS @ COVARIANCE @ WEIGHTS - trades**2 * np.diagonal(COVARIANCE)
    best = best_hedges(RETURNS, LOSSES, np.arange(3), 0.975, 2.0)[0]
    assert best.column == left.argmin()
    assert (best.trade, best.es) == pytest.approx(
        (trades[best.column], Z_ES * np.sqrt(left.min())), rel=0.02
    )


@pytest.mark.parametrize("shock", [-0.3, -1.0])
def test_a_shock_beyond_every_scenario_is_passed_on_by_beta(shock):
    moved = passed_on(RETURNS, np.array([0]), np.array([shock]))
    assert moved / shock == pytest.approx([1, 0.6, 0.3], abs=0.01)


def test_a_missing_return_moves_with_the_market():
    market = RETURNS[:100, 0]
    returns = np.outer(market, [2.0, 2.0])
    returns[:50, 0] = returns[:, 1] = np.nan
    fill_by_proxy(returns, np.isnan(returns), market)
    assert returns == pytest.approx(np.outer(market, [2.0, 1.0]))


def test_average_dependence():
    matrix = np.full((20, 20), 0.5) + 0.5 * np.eye(20)
    returns = np.random.default_rng(0).multivariate_normal(np.zeros(20), matrix, 2000)
    joint = stats.multivariate_normal(cov=matrix[:2, :2]).cdf([stats.norm.ppf(0.05)] * 2)
    assert average_dependence(returns) == pytest.approx((0.5, joint / 0.05), abs=0.035)
    assert average_dependence(returns[:, :1]) is None


def test_scenarios_take_the_ranks_of_one_set_and_the_values_of_another():
    ranked, margins = np.random.default_rng(0).standard_t(3, (2, 256, 4))
    mixed = with_margins_of(scenario_order(ranked), margins)
    np.testing.assert_array_equal(mixed.argsort(axis=0), ranked.argsort(axis=0))
    np.testing.assert_array_equal(np.sort(mixed, axis=0), np.sort(margins, axis=0))
