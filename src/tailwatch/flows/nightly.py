"""The night as a Prefect flow. Call `prepare_prefect` before importing this."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Any

from prefect import State, flow, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from tailwatch.errors import TailwatchError
from tailwatch.tasks.desk import Desk
from tailwatch.tasks.night import Night, Request, run_night
from tailwatch.tasks.runner import Failure, Job, Result, attempt, available_cores


@task(name="step", cache_policy=NO_CACHE, persist_result=False)
def _step(work: Callable[[], Any]) -> Any:
    return work()


@task(name="job", cache_policy=NO_CACHE, persist_result=False)
def _job(job: Job[Any]) -> Any:
    return attempt(job)


@dataclass(frozen=True)
class PrefectRunner:
    workers: int

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        result: Result = _step.with_options(task_run_name=name)(work)
        return result

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        futures = [_named(job.label).submit(quote(job)) for job in jobs]
        return [future.result() for future in futures]


def _named(label: str) -> Any:
    # A function, since Prefect would take braces in a plain name for placeholders.
    return _job.with_options(task_run_name=lambda: label)


@flow(
    name="tailwatch-night",
    task_runner=ThreadPoolTaskRunner(max_workers=available_cores()),
    persist_result=False,
)
def nightly(
    desk: Path,
    as_of: date | None = None,
    restate_from: date | None = None,
    email: bool = True,
    scheduled: bool = False,
) -> State[Any]:
    """Forecast, backtest and report every day that the desk lacks."""
    request = Request(as_of, restate_from, email, scheduled)
    night = run_night(Desk(desk), request, PrefectRunner(available_cores()))
    if night.faults:
        return Failed(message="\n".join(night.faults), data=PartialNightError(night))
    return Completed(message=f"Reported {night.as_of}", data=night)


class PartialNightError(TailwatchError):
    """Makes the flow run fail, so that a monitor sees it, and still carries what was produced."""

    def __init__(self, night: Night) -> None:
        super().__init__(night)
        self.night = night

    def __str__(self) -> str:
        return "\n".join(self.night.faults)


def run_flow(desk: Desk, request: Request) -> Night:
    _quieten_console()
    try:
        night: Any = nightly(desk.folder, **asdict(request))
    except PartialNightError as partial:
        night = partial.night
    assert isinstance(night, Night)
    return night


def _quieten_console() -> None:
    """Prefect's own lines, tracebacks among them, go to its server and not to the terminal."""
    for name in ("", "prefect.flow_runs", "prefect.task_runs"):
        for handler in logging.getLogger(name).handlers:
            if handler.name == "console":
                handler.setLevel(logging.CRITICAL)
