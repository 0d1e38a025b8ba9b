"""Steps and jobs as Prefect tasks. Call `prepare_prefect` before importing this."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from prefect import State, task
from prefect.cache_policies import NO_CACHE

from tailwatch.errors import TransientError
from tailwatch.tasks.desk.workers.cluster import (
    attempt_on_worker,
    dask_client,
    result_of,
    worker_threads,
)
from tailwatch.tasks.desk.workers.jobs import Failure, Job, Result, Runner, attempt


@task(name="step", cache_policy=NO_CACHE, persist_result=False)
def _step(work: Callable[[], Any]) -> Any:
    return work()


@task(name="job", cache_policy=NO_CACHE, persist_result=False)
def _job(work: Callable[[], Any]) -> Any:
    return work()


def _is_transient(_task: Any, _run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError)


@dataclass(frozen=True)
class PrefectRunner:
    workers: int
    retry_seconds: tuple[float, ...] = ()
    cluster: Any = None  # a DaskTaskRunner

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        named = _step.with_options(
            task_run_name=name,
            retries=len(self.retry_seconds),
            retry_delay_seconds=list(self.retry_seconds) or 0,
            retry_condition_fn=_is_transient,
        )
        result: Result = named(work)
        return result

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        # Prefect walks through a task's arguments, but not into a partial.
        if self.cluster:
            futures = [
                self.cluster.submit(_named(job.label), {"work": partial(attempt_on_worker, job)})
                for job in jobs
            ]
            return [result_of(future) for future in futures]
        futures = [_named(job.label).submit(partial(attempt, job)) for job in jobs]
        return [future.result() for future in futures]

    @contextmanager
    def on_cluster(self, address: str | None) -> Iterator[Runner]:
        if address is None:
            yield self
            return
        with dask_client(address) as client:
            from prefect_dask.task_runners import DaskTaskRunner

            with DaskTaskRunner(address=client.scheduler.address) as cluster:
                yield replace(self, workers=worker_threads(client), cluster=cluster)


def _named(label: str) -> Any:
    # A function, since Prefect would take braces in a plain name for placeholders.
    return _job.with_options(task_run_name=lambda: label)
