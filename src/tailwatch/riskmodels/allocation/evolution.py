"""Differential evolution, for objectives that are not convex and for whole lots.

As in Zhang and Maringer (2010), any vector is mapped to weights that keep the budget and the
bounds. The other constraints are penalised.
"""

from collections.abc import Callable, Sequence

import numpy as np

from tailwatch.riskmodels.allocation.constraints import NOT_HELD, Constraints
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.measures import boundary_rank

# From returns (n_candidates, n_scenarios), a figure to minimise for each candidate.
Objective = Callable[[FloatArray], FloatArray]
POPULATION, GENERATIONS, PATIENCE, PENALTY = 60, 400, 80, 1e3


def var_objective(confidence: float) -> Objective:
    def var(returns: FloatArray) -> FloatArray:
        rank = returns.shape[1] - 1 - int(boundary_rank(returns.shape[1], confidence))
        return -np.partition(returns, rank, axis=1)[:, rank]

    return var


def es_objective(confidence: float) -> Objective:
    def es(returns: FloatArray) -> FloatArray:
        var = var_objective(confidence)(returns)
        excess: FloatArray = np.maximum(-returns - var[:, None], 0.0).mean(axis=1)
        return var + excess / (1.0 - confidence)

    return es


def omega_objective(threshold: float) -> Objective:
    def negative_omega(returns: FloatArray) -> FloatArray:
        shortfall = np.maximum(threshold - returns, 0.0).mean(axis=1)
        ratio: FloatArray = (returns.mean(axis=1) - threshold) / np.maximum(shortfall, 1e-12)
        return -(1.0 + ratio)

    return negative_omega


def evolve(
    returns: FloatArray,
    objective: Objective,
    constraints: Constraints,
    seeds: Sequence[FloatArray],
    generator: np.random.Generator,
    lots: FloatArray | None = None,
) -> FloatArray:
    """The best weights found after costs. `lots` has the weight of one lot of each asset.

    In lots, the weights stay within the budget, and leave less cash than the dearest lot costs.
    """
    from scipy import optimize  # slow to import, and seldom needed

    series = np.ascontiguousarray(returns.T)
    floors, caps = constraints.floors, constraints.caps

    def decode(genes: FloatArray) -> FloatArray:
        weights = _within_budget(genes, constraints)
        return weights if lots is None else _in_lots(weights, lots, constraints)

    def cost_of(genes: FloatArray) -> FloatArray:
        weights = decode(np.atleast_2d(genes.T))
        net = weights @ series - constraints.cost * constraints.turnover(weights)[:, None]
        excess = np.add.reduce(list(constraints.excesses(weights).values()))
        return objective(net) + np.where(excess > NOT_HELD, PENALTY * (1.0 + excess), 0.0)

    history: list[float] = []

    def has_stalled(intermediate_result: optimize.OptimizeResult) -> bool:
        history.append(intermediate_result.fun)
        return len(history) > PATIENCE and history[-1 - PATIENCE] - history[-1] < 1e-9

    # Genes reach past the bounds, so that a weight can sit on one.
    reach = 0.2 * (caps - floors) + 1e-9
    low, high = floors - reach, caps + reach
    population = generator.uniform(low, high, (POPULATION, len(caps)))
    nearby = POPULATION // 3
    population[:nearby] = seeds[0] + generator.normal(0, 0.3 / len(caps), (nearby, len(caps)))
    population[: len(seeds)] = seeds
    found = optimize.differential_evolution(
        cost_of,
        optimize.Bounds(low, high),
        strategy="rand1bin",
        maxiter=GENERATIONS,
        tol=0.0,
        mutation=(0.3, 0.9),
        recombination=0.8,
        rng=generator,
        callback=has_stalled,
        polish=False,
        init=np.clip(population, low, high),
        updating="deferred",
        vectorized=True,
    )
    weights: FloatArray = decode(found.x[None, :])[0]
    if broken := constraints.broken(weights):
        kind = "weights" if lots is None else "whole lots"
        raise AllocationError(f"No {kind} were found that keep to {' and '.join(broken)}.")
    return np.where(np.abs(weights) < NOT_HELD, 0.0, weights)


def _within_budget(genes: FloatArray, constraints: Constraints) -> FloatArray:
    """Clipped to the bounds, with the gap to the budget shared out by the room that each has."""
    floors, caps = constraints.floors, constraints.caps
    weights = np.clip(genes, floors, caps)
    gap = constraints.budget - weights.sum(axis=1, keepdims=True)
    room = np.where(gap > 0, caps - weights, weights - floors)
    moved: FloatArray = weights + gap * room / np.maximum(room.sum(axis=1, keepdims=True), 1e-300)
    return moved


def _in_lots(weights: FloatArray, lots: FloatArray, constraints: Constraints) -> FloatArray:
    """Rounded down, and then up again by the largest remainders while the cash is too much."""
    is_free = constraints.floors < constraints.caps
    counts = np.floor(weights / lots + 1e-9)
    rounded = np.where(is_free, counts * lots, weights)
    can_rise = is_free & (rounded + lots <= constraints.caps + NOT_HELD)
    is_low = rounded < constraints.floors - NOT_HELD
    order = np.argsort(-np.where(can_rise, weights / lots - counts + is_low, -1.0), axis=1)
    steps = np.take_along_axis(np.where(can_rise, lots, 0.0), order, axis=1)
    cash = (
        constraints.budget - rounded.sum(axis=1, keepdims=True) - np.cumsum(steps, axis=1) + steps
    )
    must_rise = np.take_along_axis(is_low, order, axis=1) & (cash >= steps - NOT_HELD)
    rises = must_rise | (cash >= lots[is_free].max(initial=0.0) - NOT_HELD)
    added = np.zeros(weights.shape)
    np.put_along_axis(added, order, steps * rises, axis=1)
    return rounded + added
