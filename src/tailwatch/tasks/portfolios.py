"""Opening every portfolio's input before the work starts."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.allocation.constraints import require_feasible
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.tasks.faults import fault
from tailwatch.tasks.holdings import Holdings, holdings
from tailwatch.tasks.market import Market
from tailwatch.tasks.runner import Failure
from tailwatch.tasks.settings.schema import Settings
from tailwatch.warehouse.books import Book, stored_books
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice

log = logging.getLogger(__name__)
POSITIONS_CHANGED = "positions-changed"


def open_portfolios(
    db: Database, folder: Path, settings: Settings, market: Market, days: Sequence[date]
) -> tuple[dict[str, Holdings], list[Notice]]:
    """The holdings that could be read. Bad input stops the night only if no portfolio is left."""
    held, faults = {}, []
    for name, portfolio in settings.portfolios.items():
        try:
            if portfolio.optimise:
                require_feasible(len(market.assets), portfolio.max_weight)
            else:
                held[name] = holdings(name, portfolio, folder, market)
        except (InputError, AllocationError) as error:
            faults.append(fault(Failure.of(error), days[-1:], name))
    if len(faults) == len(settings.portfolios):
        raise InputError(
            "\n".join(f"portfolios.{each.portfolio}: {each.message}" for each in faults)
        )
    return held, [*faults, *_changed_since_issue(db, held, days[-1])]


def _changed_since_issue(db: Database, held: Mapping[str, Holdings], day: date) -> list[Notice]:
    """A stored forecast stands even if its positions were edited since; the reader must know."""
    message = (
        f"The positions have changed since the forecast of {day} was made, and it stands on the "
        f"earlier ones. To replace it: tailwatch run --restate-from {day}"
    )
    notices = [
        Notice(day, day, POSITIONS_CHANGED, message, portfolio=book.portfolio)
        for book in stored_books(db, day, day)
        if book.portfolio in held and not _same(book, held[book.portfolio].book_on(day))
    ]
    for notice in notices:
        log.warning("%s: %s", notice.portfolio, message)
    return notices


def _same(stored: Book, current: Book) -> bool:
    return stored.assets == current.assets and np.allclose(
        [stored.nav or 0.0, *stored.weights], [current.nav or 0.0, *current.weights], atol=1e-9
    )
