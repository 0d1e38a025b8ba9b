"""Each kind of constraint against skfolio, and evolution against brute force."""

import itertools
from dataclasses import replace

import cvxpy
import numpy as np
import pytest
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk, RiskBudgeting

from tailwatch.riskmodels.allocation import evolution, shortfall
from tailwatch.riskmodels.allocation.constraints import Constraints, Row
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.frontier import efficient_frontier
from tailwatch.riskmodels.allocation.parity import equal_contributions
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.allocation.variance import minimum_variance
from tailwatch.riskmodels.risk.contributions import tail_of
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk
from tests.riskmodels.simulation import market

N = 10
RETURNS = market(800, N) * np.linspace(0.5, 3, N)
MEANS = np.linspace(0, 0.002, N)
RETURNS += MEANS - RETURNS.mean(axis=0)
HELD, SECTOR = np.full(N, 0.1), np.array([1.0] * 3 + [0.0] * 7)
PLAIN = Constraints(np.zeros(N), np.ones(N))
FLOORS, CAPS = np.linspace(0.0, 0.04, N), np.linspace(0.2, 0.5, N)
FROZEN = np.arange(N) == 7
CASES = {
    "bounds": (Constraints(FLOORS, CAPS), {"min_weights": FLOORS, "max_weights": CAPS}),
    "sector": (
        PLAIN.with_row(Row("tech", SECTOR, 0.1, 0.4)),
        {"left_inequality": [SECTOR, -SECTOR], "right_inequality": [0.4, -0.1]},
    ),
    "shorts": (Constraints(-np.ones(N), 2 * np.ones(N)), {"min_weights": -1, "max_weights": 2}),
    "gross": (
        Constraints(-np.ones(N), 2 * np.ones(N), max_gross=1.2),
        {"min_weights": -1, "max_weights": 2, "max_short": 0.1},
    ),
    "turnover": (
        replace(PLAIN, held=HELD, max_turnover=0.3),
        {"add_constraints": lambda w: cvxpy.norm1(w - HELD) <= 0.3},
    ),
    "untradable": (
        Constraints(0.1 * FROZEN, np.where(FROZEN, 0.1, 1.0)),
        {"min_weights": 0.1 * FROZEN, "max_weights": np.where(FROZEN, 0.1, 1.0)},
    ),
    "target": (PLAIN.with_row(Row("target", MEANS, 0.001)), {"min_return": 0.001}),
    "part in cash": (replace(PLAIN, budget=0.8), {"budget": 0.8}),
    "cost": (
        replace(PLAIN, held=HELD, cost=0.004),
        {"previous_weights": HELD, "transaction_costs": 0.004},
    ),
}


def es_after_costs(weights, constraints):
    return expected_shortfall(-RETURNS @ weights, 0.975) + constraints.cost * constraints.turnover(
        weights
    )


@pytest.mark.parametrize("case", CASES)
def test_minimum_es_is_skfolios(case):
    constraints, options = CASES[case]
    peer = MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=0.975, **options).fit(RETURNS).weights_
    weights = minimum_es(RETURNS, 0.975, constraints, MEANS)
    assert es_after_costs(weights, constraints) == pytest.approx(
        es_after_costs(peer, constraints), rel=1e-6
    )
    assert constraints.broken(weights) == constraints.broken(peer) == []
    assert not np.allclose(weights, minimum_es(RETURNS, 0.975, PLAIN, MEANS), atol=1e-3)


@pytest.mark.parametrize("case", [*CASES, "caps that the first assets cannot meet"])
def test_taking_in_assets_as_they_are_needed_finds_the_same_weights(case, monkeypatch):
    constraints = CASES[case][0] if case in CASES else replace(PLAIN, caps=np.full(N, 0.2))
    expected = minimum_es(RETURNS, 0.975, constraints, 3 * MEANS)
    monkeypatch.setattr(shortfall, "MANY_ASSETS", 0)
    monkeypatch.setattr(shortfall, "ASSET_BATCH", 1)
    found = minimum_es(RETURNS, 0.975, constraints, 3 * MEANS)
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("case", [name for name in CASES if name != "cost"])
def test_minimum_variance_is_skfolios(case):
    constraints, options = CASES[case]
    peer = (
        MeanRisk(risk_measure=RiskMeasure.VARIANCE, scale_objective=1e4, **options)
        .fit(RETURNS)
        .weights_
    )
    weights = minimum_variance(RETURNS, constraints)
    assert (RETURNS @ weights).std() == pytest.approx((RETURNS @ peer).std(), rel=1e-6)


def test_costs_hold_minimum_variance_back():
    costs = [replace(PLAIN, held=HELD, cost=cost) for cost in (0.0, 0.01, 0.1)]
    free, dear, prohibitive = (c.turnover(minimum_variance(RETURNS, c)) for c in costs)
    assert free > dear > prohibitive == 0


def test_the_frontier_is_skfolios_at_each_of_its_returns():
    points = efficient_frontier(RETURNS, 0.975, PLAIN, MEANS, 4)
    assert points[-1].tolist() == [0.0] * 9 + [1.0]
    for weights in points[:-1]:
        peer = MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=0.975, min_return=MEANS @ weights)
        peer_es = es_after_costs(peer.fit(RETURNS).weights_, PLAIN)
        assert es_after_costs(weights, PLAIN) == pytest.approx(peer_es, rel=1e-6)


def test_equal_contributions_are_equal_and_skfolios():
    returns = market(8000, N) * np.linspace(0.5, 3, N)
    returns -= returns.mean(axis=0)
    weights = equal_contributions(returns, 0.975)
    parts = tail_of(-returns @ weights, 0.975).marginal_es(returns) * weights
    assert parts / parts.sum() == pytest.approx(1 / N, rel=0.02)
    peer = RiskBudgeting(risk_measure=RiskMeasure.CVAR, cvar_beta=0.975).fit(returns).weights_
    assert weights == pytest.approx(peer, rel=0.01)


def test_a_conflict_names_its_constraints_and_no_others():
    constraints = replace(PLAIN, held=HELD, max_turnover=0.2, max_gross=3.0)
    constraints = constraints.with_row(Row("tech", SECTOR, 0.6)).with_row(
        Row("oil", 1 - SECTOR, 0.1)
    )
    for optimise in (
        lambda: minimum_es(RETURNS, 0.975, constraints),
        lambda: minimum_variance(RETURNS, constraints),
    ):
        with pytest.raises(
            AllocationError, match="together: tech, max_turnover and being 100% inv"
        ):
            optimise()


def omega(returns):
    return returns[returns > 0].sum() / -returns[returns < 0].sum()


LOT_OBJECTIVES = {
    "var": (evolution.var_objective(0.95), lambda r: value_at_risk(-r, 0.95)),
    "es": (evolution.es_objective(0.95), lambda r: expected_shortfall(-r, 0.95)),
    "omega": (evolution.omega_objective(0.0), lambda r: -omega(r)),
}


@pytest.mark.parametrize("first", [0, 3, 6])
@pytest.mark.parametrize("name", LOT_OBJECTIVES)
def test_evolution_finds_the_best_whole_lots(name, first):
    objective, by_hand = LOT_OBJECTIVES[name]
    returns, lots = RETURNS[:300, first : first + 4], np.array([0.043, 0.061, 0.087, 0.052])
    counts = np.array(list(itertools.product(range(14), repeat=4))) * lots
    cash = 1 - counts.sum(axis=1)
    allowed = counts[(cash > -1e-9) & (cash < lots.max() - 1e-9) & (counts <= 0.55).all(axis=1)]
    best = min(by_hand(returns @ each) for each in allowed)
    constraints = Constraints(np.zeros(4), np.full(4, 0.55))
    found = evolution.evolve(
        returns, objective, constraints, [np.full(4, 0.25)], np.random.default_rng(first), lots
    )
    assert np.abs(allowed - found).sum(axis=1).min() < 1e-9
    assert by_hand(returns @ found) == pytest.approx(best)
