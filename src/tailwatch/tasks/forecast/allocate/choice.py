"""One day's choice of weights."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.allocation import evolution
from tailwatch.riskmodels.allocation.constraints import TOLERANCE, Constraints, Row
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.allocation.feasibility import require_feasible
from tailwatch.riskmodels.allocation.frontier import highest_return
from tailwatch.riskmodels.allocation.parity import equal_contributions
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.allocation.variance import NORMAL_ES, minimum_variance
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.callouts import name_shares
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.desk.settings.mandate import Mandate
from tailwatch.tasks.forecast.allocate.rules import Rules
from tailwatch.tasks.market import Block, ScenarioSet


@dataclass(frozen=True)
class Problem:
    assets: tuple[str, ...]
    returns: FloatArray  # (n_scenarios, n_assets)
    expected: FloatArray
    constraints: Constraints

    @classmethod
    def of(
        cls, rules: Rules, block: Block, day_book: Book, scenarios: ScenarioSet, is_held: bool
    ) -> "Problem":
        """`day_book` is what is traded from; with `is_held`, a real book, whose every line stays.

        An optimiser's own holding that can no longer be bought is sold, outside any turnover cap.
        """
        fixed = list(day_book.repriced.places) if day_book.repriced else []
        columns = np.flatnonzero(block.investable(day_book.as_of) & ~np.isin(block.assets, fixed))
        assets = [block.assets[column] for column in columns]
        moves = scenarios.moves
        returns = moves if len(columns) == len(block.assets) else moves[:, columns]
        places = {asset: place for place, asset in enumerate(assets)}
        stuck = [place for place, asset in enumerate(day_book.assets) if asset not in places]
        if is_held and stuck:
            returns = np.hstack([returns, revalue(day_book, scenarios).returns[:, stuck]])
            assets += [day_book.assets[place] for place in stuck]
        held = None
        if is_held or len(stuck) < len(day_book.assets):
            held = day_book.weights_on({asset: place for place, asset in enumerate(assets)})
        budget = float(day_book.weights.sum()) if is_held else 1.0
        constraints = rules.constraints(assets, np.arange(len(assets)) < len(columns), held, budget)
        if stuck and not is_held:
            # What the sale raised must be invested again, whatever the cap.
            raised = float(np.abs(day_book.weights[stuck]).sum())
            constraints = replace(constraints, max_turnover=constraints.max_turnover + raised)
        expected = rules.expected(assets, returns)
        if (target := rules.mandate.target_return) is not None:
            if rules.mandate.target_too_high == "nearest":
                require_feasible(constraints)
                most = float(expected @ highest_return(constraints, expected))
                target = min(target, most - TOLERANCE * float(np.abs(expected).max()))
            constraints = constraints.with_row(Row("target_return", expected, target))
        return cls(tuple(assets), returns, expected, constraints)

    def centred(self) -> FloatArray:
        return self.returns - self.returns.mean(axis=0) + self.expected  # type: ignore[no-any-return]

    def solve(
        self,
        mandate: Mandate,
        start: FloatArray | None,
        lots: FloatArray | None,
        generator: np.random.Generator,
    ) -> FloatArray:
        constraints = self.constraints
        if mandate.optimise == "equal-es":
            return self._equal_contributions(mandate.confidence)
        if mandate.optimise == "min-variance":
            weights = minimum_variance(self.returns, constraints)
        else:
            weights = minimum_es(
                self.returns, mandate.confidence, constraints, self.expected, start
            )
        if mandate.optimise in ("min-es", "min-variance") and lots is None:
            return weights
        objectives: dict[str | None, evolution.Objective] = {
            "min-es": evolution.es_objective(mandate.confidence),
            "min-var": evolution.var_objective(mandate.confidence),
            "max-omega": evolution.omega_objective(mandate.omega_threshold),
            "min-variance": lambda net: NORMAL_ES * net.std(axis=1) - net.mean(axis=1),
        }
        returns = self.centred()
        if mandate.optimise == "min-variance":
            returns -= self.expected
        seeds = [weights]
        if constraints.held is not None and (mandate.cost or mandate.max_turnover):
            seeds.append(constraints.held)
        return evolution.evolve(
            returns, objectives[mandate.optimise], constraints, seeds, generator, lots
        )

    def _equal_contributions(self, confidence: float) -> FloatArray:
        constraints = self.constraints
        if (constraints.floors == constraints.caps).any() or constraints.budget <= 0:
            raise AllocationError(
                '"equal-es" cannot start from a book that is not long and tradable.'
            )
        return constraints.budget * equal_contributions(self.returns, confidence)


@contextmanager
def naming_holdings(assets: Sequence[str], constraints: Constraints) -> Iterator[None]:
    """Adds to an error the holdings that are too far outside their bounds for the turnover."""
    try:
        yield
    except AllocationError as error:
        if (held := constraints.held) is None:
            raise
        forced = np.clip(held, constraints.floors, constraints.caps) - held
        # What is bought must be paid for by sales, and the other way round.
        least = np.abs(forced).sum() + abs(constraints.budget - (held + forced).sum())
        if least <= constraints.max_turnover + TOLERANCE:
            raise
        outside = {
            a: w for a, w, by in zip(assets, held, forced, strict=True) if abs(by) > TOLERANCE
        }
        shorts = {asset: weight for asset, weight in outside.items() if weight < 0}
        longs = {asset: weight for asset, weight in outside.items() if weight > 0}
        sides = {"is short": shorts, "holds": longs}
        what = ", and ".join(f"{verb} {name_shares(part)}" for verb, part in sides.items() if part)
        raise AllocationError(
            f"{error} The book that it starts from {what or 'is outside the bounds'}. To come "
            f"within the bounds takes a turnover of at least {least:.1%}, and max_turnover is "
            f"{constraints.max_turnover:.1%}. Raise it, or widen min_weight, max_weight or bounds."
        ) from None
