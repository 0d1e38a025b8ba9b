"""An optimised portfolio's weights through days of one block."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.models.interface import Fit
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import drifted_book
from tailwatch.tasks.forecast.allocate.choice import Problem, naming_holdings
from tailwatch.tasks.forecast.allocate.rules import Rules
from tailwatch.tasks.market import Block, ScenarioSet
from tailwatch.warehouse.notices import Notice

WEIGHTS_KEPT = "weights-kept"


@dataclass(frozen=True)
class Day:
    as_of: date
    is_due: bool  # for rebalancing
    nav: float | None
    moves: ScenarioSet  # of that day, by which the weights of the day before have drifted
    lot_values: FloatArray | None  # for each factor of `moves`
    start: Book | None  # the held portfolio that the choice starts from


@dataclass
class Allocations:
    books: list[Book] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class AllocationJob:
    name: str
    rules: Rules
    block: Block
    fit: Fit
    days: tuple[Day, ...]
    earlier: Mapping[date, Book]  # by day, the stored book of the day before

    @property
    def label(self) -> str:
        return f"optimise {self.name} from {self.days[0].as_of}"

    def run(self) -> Allocations:
        found, block, mandate = Allocations(), self.block, self.rules.mandate
        # The first day is due too if there is nothing to go on from.
        due = [
            day.as_of
            for day in self.days
            if day.is_due or (day is self.days[0] and day.as_of not in self.earlier)
        ]
        outlooks = block.outlooks(self.fit, due, block.draws(mandate.model, "allocate"))
        for day in self.days:
            before = self.earlier.get(day.as_of, found.books[-1] if found.books else None)
            book = self._drifted(before, day)
            if day.as_of not in due:
                found.notices += self._drift_notices(book)
            else:
                _, outlook = next(outlooks)
                try:
                    book = self._choose(
                        block.scenarios(outlook, day.as_of, mandate.horizon), book, day
                    )
                except AllocationError as error:
                    if before is None:
                        raise
                    message = f"No new weights were found, so the last ones stay. {error}"
                    found.notices.append(self._notice(day.as_of, WEIGHTS_KEPT, message))
            found.books.append(book)
        return found

    def _drifted(self, book: Book | None, day: Day) -> Book:
        if book is None:
            return Book(day.as_of, self.name, (), np.zeros(0), day.nav)
        drifted = replace(drifted_book(book, day.moves), as_of=day.as_of, nav=day.nav)
        if day.start is None or not (drifted.repriced or day.start.repriced):
            return drifted
        # Instruments are held fixed, so they are those of the held book as it is now.
        weights = dict(drifted.linear.items())
        weights |= dict(set(day.start.items()) - set(day.start.linear.items()))
        assets = tuple(sorted(weights))
        drifted = replace(drifted, assets=assets, weights=np.array([weights[a] for a in assets]))
        return drifted.with_repriced(day.start.repriced)

    def _choose(self, scenarios: ScenarioSet, own: Book, day: Day) -> Book:
        problem = Problem.of(self.rules, self.block, day.start or own, scenarios, bool(day.start))
        lots = None
        if day.lot_values is not None and day.nav:
            values = np.append(day.lot_values, 1.0)
            lots = values[[day.moves.factors.columns.get(a, -1) for a in problem.assets]] / day.nav
        places = {asset: place for place, asset in enumerate(problem.assets)}
        generator = self.block.draws(self.name, "evolve").generator(day.as_of.toordinal())
        # A block that runs beside the one before lacks it, and a start shows in the last bits.
        start = own.weights_on(places) if own.assets and day.as_of > self.block.fitted_on else None
        with naming_holdings(problem.assets, problem.constraints):
            weights = problem.solve(self.rules.mandate, start, lots, generator)
        held = sorted(np.flatnonzero(weights).tolist(), key=problem.assets.__getitem__)
        assets = tuple(problem.assets[place] for place in held)
        book = Book(day.as_of, self.name, assets, weights[held], day.nav)
        return book.with_repriced(day.start.repriced if day.start else None)

    def _drift_notices(self, book: Book) -> list[Notice]:
        investable = np.ones(len(book.assets), bool)
        constraints = self.rules.constraints(book.assets, investable, book.weights)
        if not (broken := constraints.broken(book.weights)):
            return []
        outside = np.maximum(constraints.floors - book.weights, book.weights - constraints.caps)
        worst = f" {book.assets[outside.argmax()]} is at {book.weights[outside.argmax()]:.2%}."
        message = (
            f"Since the last rebalancing, the weights have drifted beyond {' and '.join(broken)}."
        )
        return [self._notice(book.as_of, "drift", message + (worst if outside.max() > 0 else ""))]

    def _notice(self, day: date, kind: str, message: str) -> Notice:
        return Notice(day, day, kind, message, portfolio=self.name)
