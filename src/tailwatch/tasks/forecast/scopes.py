"""Models that take a limited number of assets, such as pair copulas, on a larger desk.

Such a model forecasts the held portfolios that are small enough, each from a fit on its own assets.
An optimiser may buy anything, so its portfolio counts as holding the whole desk.
"""

from dataclasses import dataclass

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import exposure
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Block
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import has_forecasts


@dataclass(frozen=True)
class FitScope:
    """What one fit in a block is for: the whole desk, or one portfolio's assets."""

    model: str
    portfolio: str | None = None
    assets: tuple[str, ...] = ()

    def narrowed(self, block: Block) -> Block:
        return block.only(self.assets) if self.portfolio else block


class AssetCaps:
    def __init__(self, settings: Settings) -> None:
        self._portfolios = settings.portfolios
        most = {name: settings.models.most_assets(name) for name in settings.fitted_models}
        self.most = {name: limit for name, limit in most.items() if limit is not None}

    def scope(self, model: str, block: Block, book: Book) -> FitScope | None:
        """None if the book is too large for the model."""
        if self.takes_desk(model, block):
            return FitScope(model)
        # A holding too new to be modelled is spread over the desk by its stand-in.
        columns = np.flatnonzero(exposure(book, block)).tolist()
        is_optimised = self._portfolios[book.portfolio].optimise
        if is_optimised or book.repriced or max(len(columns), len(book.assets)) > self.most[model]:
            return None
        return FitScope(model, book.portfolio, tuple(block.assets[each] for each in columns or [0]))

    def require_desk(self, key: str, model: str, block: Block) -> None:
        if not self.takes_desk(model, block):
            raise InputError(
                f"{key}: {self._limit(model)}, and here it must model all {len(block.assets)} of "
                'the desk. Name another, such as "dcc-t".'
            )

    def require_headline(self, model: str, block: Block, book: Book) -> FitScope:
        if (scope := self.scope(model, block, book)) is None:
            raise InputError(
                f"models.headline: {self._limit(model)}, too few for this portfolio. "
                "Name another headline, and list this one in models.run."
            )
        return scope

    def require_use(self, db: Database, model: str, latest: list[tuple[Block, Book]]) -> None:
        """A model that has served before may rest while the portfolios are too large for it."""
        if not any(self.scope(model, *each) for each in latest) and not has_forecasts(db, model):
            raise InputError(
                f"models.run: {self._limit(model)}, and every portfolio has more. Add a portfolio "
                "that small, or leave the model out. `tailwatch models` lists what each one suits."
            )

    def takes_desk(self, model: str, block: Block) -> bool:
        return model not in self.most or len(block.assets) <= self.most[model]

    def _limit(self, model: str) -> str:
        return f'"{model}" takes at most {self.most[model]} assets'
