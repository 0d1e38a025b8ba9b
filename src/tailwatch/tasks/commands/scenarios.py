"""A stored day's scenarios, drawn again, and its books' gains in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tailwatch.errors import InputError
from tailwatch.riskmodels.compiled import computing
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.inputs import stored_market
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.books.stored import books_with_other_lines
from tailwatch.tasks.commands.report import stored_day
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.market import ScenarioSet, Timeline


@dataclass(frozen=True)
class DrawnDay:
    as_of: date
    scenarios: ScenarioSet
    books: Mapping[str, Book]

    def moves(self) -> pd.DataFrame:
        """In the units of a stress test's shocks."""
        moves, factors = np.array(self.scenarios.moves, float), self.scenarios.factors
        is_absolute = factors.of_kinds("curve", "spread")
        moves[:, is_absolute] = np.log1p(moves[:, is_absolute])
        return pd.DataFrame(moves, columns=factors.names).rename_axis("scenario")

    def gains(self, portfolio: str) -> pd.DataFrame:
        if (book := self.books.get(portfolio)) is None:
            raise InputError(
                f'There is no portfolio "{portfolio}" on {self.as_of}. '
                f"{nearest(portfolio, self.books)}"
            )
        if not book.nav:
            raise InputError(f'"{portfolio}" has no net asset value. Set its "nav".')
        with threadpool_limits(1):
            gains = book.nav * revalue(book, self.scenarios).by_position()
        return pd.DataFrame(gains, columns=book.assets).rename_axis("scenario")


def draw_day(desk: Desk, as_of: date | None) -> DrawnDay:
    settings = read_settings(desk.settings_file)
    with computing(), desk.read() as db:
        day = stored_day(db, as_of)
        market = stored_market(db, desk.folder, settings)
        days = RiskDays(db, Timeline.stored(db, market, settings, day))
        books = {name: book for (_, name), book in books_with_other_lines(db, day, day).items()}
        return DrawnDay(day, days.on(day).scenarios(days.attribution), books)
