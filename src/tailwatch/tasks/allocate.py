"""Optimised portfolios' weights."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from tailwatch.riskmodels.allocation.objectives import minimum_es, minimum_variance
from tailwatch.riskmodels.models.interface import Fit, JointOutlook
from tailwatch.riskmodels.risk.scenarios import Scenarios
from tailwatch.tasks.blocks import Block
from tailwatch.tasks.settings.portfolios import Portfolio
from tailwatch.warehouse.books import Book


def describe_optimiser(portfolio: Portfolio) -> str:
    aim = "variance"
    if portfolio.optimise == "min-es":
        aim = f"{100 * portfolio.confidence:g}% expected shortfall"
    cap = f", at most {100 * portfolio.max_weight:g}% each" if portfolio.max_weight < 1 else ""
    return f"Long-only weights of least {aim} under {portfolio.model}{cap}, chosen daily"


@dataclass(frozen=True)
class AllocationJob:
    name: str
    portfolio: Portfolio
    block: Block
    fit: Fit
    days: tuple[date, ...]
    previous: Book | None  # only speeds up the search

    @property
    def label(self) -> str:
        return f"optimise {self.name} from {self.days[0]}"

    def run(self) -> list[Book]:
        portfolio, block = self.portfolio, self.block
        previous = self.previous
        draws = block.draws(portfolio.model, "allocate")
        books = []
        for day, outlook in block.outlooks(self.fit, self.days, draws):
            assert isinstance(outlook, JointOutlook)
            scenarios, columns = outlook.scenarios(), np.flatnonzero(block.investable(day))
            if len(columns) < len(block.assets):
                scenarios = Scenarios(scenarios.returns.take(columns, axis=1))
            if portfolio.optimise == "min-es":
                start = previous.weights_on(block.columns)[columns] if previous else None
                weights = minimum_es(scenarios, portfolio.confidence, portfolio.max_weight, start)
            else:
                weights = minimum_variance(scenarios, portfolio.max_weight)
            held = np.flatnonzero(weights)
            assets = tuple(block.assets[column] for column in columns[held])
            previous = Book(day, self.name, assets, weights[held], portfolio.nav)
            books.append(previous)
        return books
