"""Jobs on a Dask cluster. Each carries its input, so workers need no disk and no warehouse."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from tailwatch import __version__
from tailwatch.errors import TailwatchError
from tailwatch.tasks.desk.workers.jobs import Failure, Job, Result, attempt, available_cores

WAIT_SECONDS = 60


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """Connected to workers that have this release, with one BLAS thread for each job."""
    try:
        import distributed
    except ImportError:
        raise TailwatchError('compute.dask needs the dask extra: pip install ".[dask]"') from None
    with ExitStack() as stack:
        target: Any = address
        if address == "local":
            target = stack.enter_context(
                distributed.LocalCluster(  # type: ignore[no-untyped-call]
                    n_workers=available_cores(),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    memory_limit=None,
                    silence_logs=logging.CRITICAL,
                )
            )
        try:
            client = distributed.Client(target, set_as_default=False)  # type: ignore[no-untyped-call]
            stack.enter_context(client)
            client.wait_for_workers(1, timeout=WAIT_SECONDS)
            versions = set(client.run(_prepare_worker).values())
        except (OSError, ImportError) as error:
            raise TailwatchError(f"compute.dask: {address} cannot take work. {error}") from error
        if versions != {__version__}:
            raise TailwatchError(
                f"compute.dask: this is Tailwatch {__version__}, and workers have "
                f"{', '.join(sorted(versions))}. Install one release on all."
            )
        yield client


def _prepare_worker() -> str:
    import tailwatch.tasks.forecast.catch_up

    return tailwatch.__version__


def attempt_on_worker(job: Job[Result]) -> Result | Failure:
    """A worker may have joined since the run began, so each job sets the threads itself."""
    threadpool_limits(1)
    return attempt(job)


def worker_threads(client: Any) -> int:
    return max(sum(client.nthreads().values()), 1)


def result_of(future: Any) -> Any:
    """Dask gives a lost worker's job to another. A job that kills several is a fault of its own."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Failure("Several Dask workers died on it, perhaps for lack of memory.")


@dataclass(frozen=True)
class DaskRunner:
    client: Any

    @property
    def workers(self) -> int:
        return worker_threads(self.client)

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        return work()

    def map(self, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        futures = [self.client.submit(attempt_on_worker, job, pure=False) for job in jobs]
        return [result_of(future) for future in futures]
