"""Storing each portfolio's actual profit and loss, for the regulatory counts."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.ingest.pnl import read_pnl
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice, store_notices, withdraw_notices
from tailwatch.warehouse.validation import replace_actual_pnl

UNREAD = "pnl-unread"


def load_actual_pnl(
    db: Database, folder: Path, settings: Settings, days: Sequence[date], run_id: int, strict: bool
) -> dict[str, tuple[str, ...]]:
    """Gives what was understood of each file. Unless `strict`, a bad one holds up no forecast."""
    amounts, understood, notices = {}, {}, []
    for name, portfolio in settings.portfolios.items():
        if source := portfolio.pnl:
            try:
                amounts[name], understood[source.path] = read_pnl(folder, source)
            except InputError as error:
                if strict:
                    raise
                message = f"Breaches on actual profit and loss are not counted. {error}"
                notices.append(Notice(days[0], days[-1], UNREAD, message, portfolio=name))
    replace_actual_pnl(db, amounts)
    withdraw_notices(db, [UNREAD], run_id)
    store_notices(db, notices, run_id)
    return understood
