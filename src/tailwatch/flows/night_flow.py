"""The night as a Prefect flow. Call `prepare_prefect` before importing this."""

import logging
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path
from typing import Any

from prefect import State, flow
from prefect.artifacts import create_table_artifact
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner

from tailwatch.errors import TailwatchError
from tailwatch.flows.prefect_runner import prefect_executor, prefect_steps
from tailwatch.reports.formats import level, money, percent
from tailwatch.tasks.commands.night import Night, run_night
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.journal import read_journal
from tailwatch.tasks.desk.workers.jobs import available_cores
from tailwatch.tasks.publish.deliver.alerts import mail_failure, mail_killed

RETRY_SECONDS = (60.0, 300.0)  # only when scheduled: a person would rather be told at once


def tell_of_crash(flow: Any, flow_run: Any, state: State[Any]) -> None:
    """Prefect's runner calls this for a process that died, even before the night began."""
    if not flow_run.parameters.get("email", True):
        return
    desk = Desk(Path(flow_run.parameters["desk"]))
    journal = read_journal(desk)
    if not journal or datetime.fromisoformat(journal.started_at) < flow_run.expected_start_time:
        mail_failure(desk, f"The night's process ended before it could begin. {state.message}")
    elif journal.status == "running" and not desk.is_locked():
        mail_killed(desk, journal.started_at)


@flow(
    name="tailwatch-night",
    task_runner=ThreadPoolTaskRunner(max_workers=available_cores()),
    persist_result=False,
    on_crashed=[tell_of_crash],
)
def nightly(
    desk: Path,
    as_of: date | None = None,
    restate_from: date | None = None,
    email: bool = True,
    scheduled: bool = False,
    reports: bool = True,
) -> State[Any]:
    """One night of the desk in this folder: forecast, backtest and report every day that it lacks.

    The parameters are the flags of `tailwatch run`. A `scheduled` flow also tries a step again if
    its failure may pass. Without `reports`, days are forecast and scored, and nothing is rendered.
    """
    request = Request(as_of, restate_from, email, scheduled, reports)
    steps = prefect_steps(RETRY_SECONDS if scheduled else ())
    night = run_night(Desk(desk), request, steps, prefect_executor)
    _show_headlines(night)
    if night.faults:
        return Failed(message="\n".join(night.faults), data=PartialNightError(night))
    return Completed(message=f"Reported {night.as_of}", data=night)


# A deployment stores the flow's import path, which should be the one that later releases keep.
nightly.__module__ = "tailwatch.flows"


def _show_headlines(night: Night) -> None:
    table = [
        {
            "Portfolio": each.portfolio,
            "As of": each.as_of.isoformat(),
            "Confidence": level(each.confidence),
            "VaR": percent(each.var),
            "ES": percent(each.es),
            "VaR amount": "" if each.var_amount is None else money(each.var_amount),
            "Backtest": each.light or "",
            "Limits": each.limits or "",
        }
        for each in night.headlines
    ]
    if table:
        create_table_artifact(table, key="headline-risk", description=f"Risk on {night.as_of}")


class PartialNightError(TailwatchError):
    """Makes the flow run fail, so that a monitor sees it, and still carries what was produced."""

    def __init__(self, night: Night) -> None:
        super().__init__(night)
        self.night = night

    def __str__(self) -> str:
        return "\n".join(self.night.faults)


def run_flow(desk: Desk, request: Request) -> Night:
    quieten_console()
    try:
        night: Any = nightly(desk.folder, **asdict(request))
    except PartialNightError as partial:
        night = partial.night
    assert isinstance(night, Night)
    return night


def quieten_console() -> None:
    """Prefect's own lines, tracebacks among them, go to its server and not to the terminal."""
    for name in ("", "prefect.flow_runs", "prefect.task_runs"):
        for handler in logging.getLogger(name).handlers:
            if handler.name == "console":
                handler.setLevel(logging.CRITICAL)
