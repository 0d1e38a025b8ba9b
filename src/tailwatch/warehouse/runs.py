"""The log of runs, and the state that a desk keeps between them."""

from collections.abc import Mapping
from datetime import date, datetime

from tailwatch.warehouse.database import Database


def begin_run(db: Database, started_at: datetime, version: str, settings_hash: str) -> int:
    run_id = int(db.value("SELECT coalesce(max(run_id), 0) + 1 FROM store.runs"))
    about = {"started_at": started_at, "version": version, "settings_hash": settings_hash}
    db.insert("runs", {"run_id": [run_id]}, status="running", **about)
    return run_id


def unfinished_run(db: Database) -> tuple[int, str] | None:
    """The number and input hash of the run that left this draft, if one did."""
    rows = db.rows("SELECT run_id, input_hash FROM store.runs WHERE status = 'running'")
    return rows[0] if rows else None


def keep_input_hash(db: Database, run_id: int, digest: str) -> None:
    query = "UPDATE store.runs SET input_hash = $digest WHERE run_id = $run_id"
    db.execute(query, digest=digest, run_id=run_id)


def store_steps(db: Database, run_id: int, seconds: Mapping[str, float]) -> None:
    db.delete("steps", run_id=run_id)
    db.insert("steps", {"step": list(seconds), "seconds": list(seconds.values())}, run_id=run_id)


def last_forecast_days(db: Database) -> dict[str, date]:
    return dict(db.rows("SELECT portfolio, max(as_of) FROM forecasts GROUP BY portfolio"))


def first_nights(db: Database) -> dict[str, date]:
    """By portfolio, the day of its first run. The days before were backfilled."""
    query = "SELECT portfolio, arg_min(as_of, run_id) FROM store.run_days GROUP BY portfolio"
    return dict(db.rows(query))


def latest_trading_days(db: Database) -> list[date]:
    rows = db.rows("SELECT DISTINCT date FROM returns ORDER BY date DESC LIMIT 400")
    return [day for (day,) in reversed(rows)]


def latest_run(db: Database) -> int:
    return int(db.value("SELECT coalesce(max(run_id), 0) FROM store.runs"))


def finish_run(db: Database, run_id: int, finished_at: datetime, as_of: date, status: str) -> None:
    db.execute(
        """UPDATE store.runs SET finished_at = $finished_at, as_of = $as_of, status = $status
        WHERE run_id = $run_id""",
        run_id=run_id,
        finished_at=finished_at,
        as_of=as_of,
        status=status,
    )


def state(db: Database, name: str) -> str | None:
    value: str | None = db.value("SELECT value FROM store.facts WHERE name = $name", name=name)
    return value


def keep_state(db: Database, name: str, value: str) -> None:
    db.delete("facts", name=name)
    db.execute("INSERT INTO store.facts VALUES ($name, $value)", name=name, value=value)
