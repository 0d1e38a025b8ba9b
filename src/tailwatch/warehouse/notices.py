"""Fallbacks, warnings and faults."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from tailwatch.warehouse.database import Database, as_columns

_SAME = """n.superseded_in IS NULL AND n.kind = i.kind AND n.message = i.message
    AND n.portfolio IS NOT DISTINCT FROM i.portfolio::VARCHAR
    AND n.model IS NOT DISTINCT FROM i.model::VARCHAR
    AND n.asset IS NOT DISTINCT FROM i.asset::VARCHAR"""


@dataclass(frozen=True)
class Notice:
    as_of: date
    until: date
    kind: str
    message: str
    severity: Literal["info", "warning", "error"] = "warning"
    portfolio: str | None = None
    model: str | None = None
    asset: str | None = None


def store_notices(db: Database, notices: Sequence[Notice], run_id: int) -> None:
    """Store those that no stored notice covers already."""
    if notices:
        with db.incoming(as_columns(list(dict.fromkeys(notices)))):
            db.execute(
                f"""INSERT INTO store.notices BY NAME SELECT i.*, $run_id AS run_id FROM incoming i
                ANTI JOIN store.notices n ON {_SAME}
                    AND n.as_of <= i.as_of AND n.until >= i.until""",
                run_id=run_id,
            )


def current_notices(db: Database, kinds: Sequence[str]) -> list[Notice]:
    rows = db.rows(
        """SELECT as_of, until, kind, message, severity, portfolio, model, asset FROM notices
        WHERE list_contains($kinds, kind) ORDER BY ALL""",
        kinds=list(kinds),
    )
    return [Notice(*row) for row in rows]


def withdraw_notices(
    db: Database, kinds: Sequence[str], run_id: int, as_of: date | None = None
) -> None:
    """Retire notices of kinds that are about to be raised afresh, on one day or on all."""
    db.execute(
        """UPDATE store.notices SET superseded_in = $run_id
        WHERE superseded_in IS NULL AND list_contains($kinds, kind)
            AND as_of = coalesce($as_of, as_of)""",
        as_of=as_of,
        kinds=list(kinds),
        run_id=run_id,
    )
