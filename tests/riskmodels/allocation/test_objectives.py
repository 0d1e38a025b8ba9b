from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy import optimize, sparse

from tailwatch.riskmodels.allocation import shortfall, variance
from tailwatch.riskmodels.allocation.constraints import Constraints
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.risk.measures import expected_shortfall
from tests.riskmodels.simulation import market


def long_only(scenarios, max_weight):
    n_assets = scenarios.shape[1]
    return Constraints(np.zeros(n_assets), np.full(n_assets, max_weight))


def minimum_es(scenarios, confidence, max_weight=1.0, start=None):
    constraints = long_only(scenarios, max_weight)
    return shortfall.minimum_es(scenarios, confidence, constraints, start=start)


def minimum_variance(scenarios, max_weight=1.0):
    constraints = long_only(scenarios, max_weight)
    return variance.minimum_variance(scenarios, constraints)


RETURNS = market(810, 12) * np.linspace(0.5, 3, 12) + np.linspace(0, 0.01, 12)
OBJECTIVES = {"es": partial(minimum_es, confidence=0.975), "variance": minimum_variance}
each_objective = pytest.mark.parametrize("optimise", OBJECTIVES.values(), ids=OBJECTIVES)


def full_programme(returns, confidence, cap):
    """Rockafellar and Uryasev's primal, in weights, VaR and every scenario's excess loss."""
    n_scenarios, n_assets = returns.shape
    losses = returns.mean(axis=0) - returns
    found = optimize.linprog(
        np.r_[np.zeros(n_assets), 1, np.full(n_scenarios, 1 / ((1 - confidence) * n_scenarios))],
        A_ub=sparse.hstack([losses, -np.ones((n_scenarios, 1)), -sparse.eye(n_scenarios)]),
        b_ub=np.zeros(n_scenarios),
        A_eq=[np.r_[np.ones(n_assets), np.zeros(n_scenarios + 1)]],
        b_eq=[1],
        bounds=[(0, cap)] * n_assets + [(None, None)] + [(0, None)] * n_scenarios,
    )
    return found.x[:n_assets], found.fun


@pytest.mark.parametrize("confidence", [0.3, 0.9, 0.975, 0.9999])
@pytest.mark.parametrize("cap", [1.0, 0.2])
def test_minimum_es_matches_the_full_programme_from_any_start(confidence, cap):
    expected, optimum = full_programme(RETURNS, confidence, cap)
    for start in (None, np.eye(12)[-1], expected):
        weights = minimum_es(RETURNS, confidence, cap, start)
        losses = (RETURNS.mean(axis=0) - RETURNS) @ weights
        assert expected_shortfall(losses, confidence) == pytest.approx(optimum, rel=1e-9)
        np.testing.assert_allclose(weights, expected, atol=1e-7)


@pytest.mark.parametrize("cap", [1.0, 0.2])
def test_minimum_variance_matches_another_solver(cap):
    covariance = 1e4 * np.cov(RETURNS.T)
    expected = optimize.minimize(
        lambda w: (w @ covariance @ w, 2 * covariance @ w),
        np.full(12, 1 / 12),
        jac=True,
        method="SLSQP",
        bounds=[(0, cap)] * 12,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        options={"ftol": 1e-15},
    )
    np.testing.assert_allclose(minimum_variance(RETURNS, cap), expected.x, atol=1e-6)


@each_objective
def test_weights_are_exact_and_ignore_unit_mean_and_order(optimise, capfd):
    weights = optimise(RETURNS, max_weight=0.3)
    assert weights.sum() == pytest.approx(1, abs=1e-14)
    assert (weights.min(), weights.max()) == (0.0, 0.3)
    assert weights[weights > 0].min() > 1e-6
    moved = 1e-4 * (RETURNS + np.arange(12))[:, ::-1]
    np.testing.assert_allclose(optimise(moved, max_weight=0.3)[::-1], weights, atol=1e-8)
    assert capfd.readouterr() == ("", "")


@each_objective
def test_caps_that_cannot_fill_the_portfolio_are_explained(optimise):
    with pytest.raises(AllocationError, match="The caps add up to 90%"):
        optimise(RETURNS[:, :3], max_weight=0.3)


@each_objective
def test_corner_cases_have_their_obvious_answers(optimise):
    assert optimise(RETURNS[:, :1]).tolist() == [1.0]
    np.testing.assert_allclose(optimise(RETURNS[:, :3], max_weight=1 / 3), 1 / 3)
    with_cash = optimise(np.c_[RETURNS, np.zeros(810)])
    assert with_cash[-1] == pytest.approx(1, abs=1e-6)
    copied = optimise(np.c_[RETURNS, RETURNS[:, 0]])
    assert copied[0] + copied[-1] == pytest.approx(optimise(RETURNS)[0], abs=1e-6)
    assert optimise(RETURNS[:6]).sum() == pytest.approx(1)
    with pytest.raises(AllocationError, match="missing or infinite"):
        optimise(RETURNS * np.nan)


@each_objective
def test_threads_change_nothing(optimise):
    problems = [RETURNS[first:] for first in range(0, 400, 25)]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(
            list(pool.map(optimise, problems)), list(map(optimise, problems))
        )
