"""Fitted models and their parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.warehouse.database import Database, as_columns


@dataclass(frozen=True)
class ParameterRow:
    fitted_on: date
    model: str
    definition: str
    name: str
    value: float
    asset: str | None = None
    portfolio: str | None = None
    standard_error: float | None = None


def stored_fit(db: Database, model: str, fitted_on: date, definition: str) -> bytes | None:
    payload: bytes | None = db.value(
        """SELECT payload FROM store.fits
        WHERE model = $model AND fitted_on = $fitted_on AND definition = $definition""",
        model=model,
        fitted_on=fitted_on,
        definition=definition,
    )
    return payload


def keep_fit(db: Database, model: str, fitted_on: date, definition: str, payload: bytes) -> None:
    """Cache a model's two latest fits. The one before tells what a refit has changed."""
    key = {"model": model, "fitted_on": fitted_on}
    db.execute("DELETE FROM store.fits WHERE model = $model AND fitted_on = $fitted_on", **key)
    db.insert("fits", {"payload": [payload]}, definition=definition, **key)
    db.execute(
        """DELETE FROM store.fits WHERE model = $model AND fitted_on NOT IN (
            SELECT fitted_on FROM store.fits WHERE model = $model ORDER BY fitted_on DESC LIMIT 2
        )""",
        model=model,
    )


def store_parameters(db: Database, rows: Sequence[ParameterRow], run_id: int) -> None:
    """Store a refit's parameters once; those of another definition of the model give way."""
    if not rows:
        return
    same_fit = """p.superseded_in IS NULL AND p.fitted_on = i.fitted_on AND p.model = i.model
        AND p.portfolio IS NOT DISTINCT FROM i.portfolio::VARCHAR"""
    with db.incoming(as_columns(list(dict.fromkeys(rows)))):
        db.execute(
            f"""UPDATE store.parameters p SET superseded_in = $run_id WHERE EXISTS (
                FROM incoming i WHERE {same_fit} AND p.definition <> i.definition)""",
            run_id=run_id,
        )
        db.execute(
            f"""INSERT INTO store.parameters BY NAME SELECT i.*, $run_id AS run_id
            FROM incoming i ANTI JOIN store.parameters p ON {same_fit}""",
            run_id=run_id,
        )
