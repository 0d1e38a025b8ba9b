"""The order of a night. A single night, catching up and a backfill are all this one path."""

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from tailwatch.errors import TransientError
from tailwatch.reports.edition import Entry
from tailwatch.reports.facts import LEAD_CONFIDENCE
from tailwatch.riskmodels.compiled import computing
from tailwatch.tasks.commands.update import Request, update_warehouse
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.journal import Journal, read_journal
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.workers import cluster
from tailwatch.tasks.desk.workers.jobs import Executor
from tailwatch.tasks.desk.workers.steps import Steps
from tailwatch.tasks.publish.deliver import alerts
from tailwatch.tasks.publish.deliver.outbox import Outbox
from tailwatch.tasks.publish.mailing import queue_night, send_waiting
from tailwatch.tasks.publish.press import open_press
from tailwatch.tasks.publish.render import render_days
from tailwatch.warehouse.report import index_rows

log = logging.getLogger(__name__)
Connect = Callable[[str | None], AbstractContextManager[Executor]]  # to a Dask cluster, if any


@dataclass(frozen=True)
class Night:
    """What a night produced. With faults, it produced the rest."""

    as_of: date
    reports: tuple[Path, ...]
    faults: tuple[str, ...]
    headlines: tuple[Entry, ...]


def run_night(
    desk: Desk,
    request: Request,
    steps: Steps | None = None,
    connect: Connect = cluster.connect,
    faults: Sequence[str] = (),
) -> Night:
    """Prefect gives its own steps and executor. `faults` are those met before the night began."""
    steps = steps or Steps()
    with ExitStack() as stack:
        try:
            if not desk.settings_file.is_file():
                read_settings(desk.settings_file)  # says so, before the lock makes a folder there
            steps.carry_out("lock the desk", lambda: stack.enter_context(desk.lock()))
        except Exception as error:
            # Whoever starts a second run by hand is there to read that the desk is busy.
            if request.email and (request.scheduled or not isinstance(error, TransientError)):
                _warn(alerts.mail_failure(desk, Failure.of(error).reason))
            raise
        stack.enter_context(computing())
        before, journal = read_journal(desk), Journal.begin()
        journal.faults += faults
        try:
            if request.email:
                stack.enter_context(alerts.watched(desk, journal.started_at))
                if before and before.status == "running":  # its watcher may have died with it
                    _warn(alerts.mail_killed(desk, before.started_at))
            journal.save(desk)
            night = _work(
                desk, request, replace(steps, seconds=journal.steps), connect, journal, before
            )
            journal.end(desk, "partial" if night.faults else "ok", night.faults)
        except KeyboardInterrupt:
            journal.end(desk, "interrupted", [])
            raise
        except Exception as error:
            reason = Failure.of(error).reason
            with suppress(OSError):  # the disk may be full
                journal.end(desk, "failed", [reason])
            if request.email:
                _warn(alerts.mail_failure(desk, reason))
            raise
    return night


def _warn(faults: Sequence[str]) -> None:
    for fault in faults:
        log.warning("%s", fault)


def _work(
    desk: Desk,
    request: Request,
    step: Steps,
    connect: Connect,
    journal: Journal,
    before: Journal | None,
) -> Night:
    settings = read_settings(desk.settings_file)
    alerts.remember_recipients(desk, settings)
    with open_press(len(settings.portfolios) if request.reports else 0) as press:
        with connect(settings.compute.dask) as executor:
            updated = update_warehouse(desk, settings, request, step, executor, before)
        days = updated.last_days
        journal.run_id = updated.run_id
        log.info("Published the warehouse as of %s", max(days.values()))
        faults = [*journal.faults, *updated.faults]
        if not request.reports:
            return Night(max(days.values()), (), tuple(faults), ())
        rendered = step("render reports", lambda: render_days(desk, settings, days, press))
    faults += rendered.faults
    if request.email and settings.email:
        outbox = Outbox(desk)
        queue_night(outbox, settings, days, updated.overdue, rendered, faults)
        try:
            step("send mail", partial(send_waiting, outbox, settings))
        except TransientError as error:
            faults.append(str(error))
        faults += dict.fromkeys(outbox.faults)
    with desk.warehouse.read() as db:
        rows = index_rows(db, list(days.values()), settings.models.headline, LEAD_CONFIDENCE)
    headlines = tuple(Entry(*row) for row in rows if days.get(row[1]) == row[0])
    return Night(max(days.values()), rendered.files, tuple(faults), headlines)
