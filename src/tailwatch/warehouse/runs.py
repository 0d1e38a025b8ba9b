"""The log of runs, and facts that a desk keeps between them."""

from datetime import date, datetime

from tailwatch.warehouse.database import Database


def begin_run(db: Database, started_at: datetime, version: str, settings_hash: str) -> int:
    run_id = int(db.value("SELECT coalesce(max(run_id), 0) + 1 FROM store.runs"))
    db.execute(
        """INSERT INTO store.runs (run_id, started_at, status, version, settings_hash)
        VALUES ($run_id, $started_at, 'running', $version, $settings_hash)""",
        run_id=run_id,
        started_at=started_at,
        version=version,
        settings_hash=settings_hash,
    )
    return run_id


def latest_run(db: Database) -> int:
    return int(db.value("SELECT max(run_id) FROM store.runs"))


def finish_run(db: Database, run_id: int, finished_at: datetime, as_of: date, status: str) -> None:
    db.execute(
        """UPDATE store.runs SET finished_at = $finished_at, as_of = $as_of, status = $status
        WHERE run_id = $run_id""",
        run_id=run_id,
        finished_at=finished_at,
        as_of=as_of,
        status=status,
    )


def fact(db: Database, name: str) -> str | None:
    value: str | None = db.value("SELECT value FROM store.facts WHERE name = $name", name=name)
    return value


def keep_fact(db: Database, name: str, value: str) -> None:
    db.execute("DELETE FROM store.facts WHERE name = $name", name=name)
    db.execute("INSERT INTO store.facts VALUES ($name, $value)", name=name, value=value)
