"""Jobs on a Dask cluster. Each carries its input, so workers need no disk and no warehouse."""

import logging
import operator
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.machinery import ModuleSpec
from typing import Any

from tailwatch import __version__
from tailwatch.errors import TailwatchError
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.workers.jobs import (
    Call,
    Executor,
    attempt_on_worker,
    available_cores,
    on_threads,
    prepare_worker,
)

WAIT_SECONDS = 60
_HIDING = threading.Lock()
_own_specs: list[ModuleSpec | None] = []  # a stack, since nights may overlap in threads


@contextmanager
def connect(address: str | None, workers: int | None = None) -> Iterator[Executor]:
    """An executor on that Dask cluster, or with None on this machine's threads."""
    if address is None:
        with on_threads(workers or available_cores()) as executor:
            yield executor
        return
    with dask_client(address) as client:

        def submit(_: str, work: Call) -> Call:
            return partial(result_of, client.submit(operator.call, work, pure=False), client)

        yield Executor(worker_threads(client), submit, attempt_on_worker)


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
            stack.enter_context(_without_script())  # to the end: a worker that dies is replaced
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
            versions = set(client.run(prepare_worker).values())
        except (OSError, ImportError) as error:
            raise TailwatchError(f"compute.dask: {address} cannot take work. {error}") from error
        if versions != {__version__}:
            raise TailwatchError(
                f"compute.dask: this is Tailwatch {__version__}, and workers have "
                f"{', '.join(sorted(versions))}. Install one release on all."
            )
        yield client


@contextmanager
def _without_script() -> Iterator[None]:
    """A process spawned meanwhile does not run the user's script again. No job needs it."""
    main = sys.modules["__main__"]
    with _HIDING:
        _own_specs.append(main.__spec__)
        # multiprocessing leaves a main module of this name alone, as it does a package's.
        main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        with _HIDING:
            spec = _own_specs.pop()
            if not _own_specs:
                main.__spec__ = spec


def worker_threads(client: Any) -> int:
    return max(sum(client.nthreads().values()), 1)


def result_of(future: Any, client: Any) -> Any:
    """Dask gives a lost worker's job to another. A job that kills several is a fault of its own."""
    from distributed import KilledWorker

    # With no worker left, Dask would keep the job for one that may never come.
    job, last_seen = getattr(future, "wrapped_future", future), time.monotonic()
    while not job.done():
        with suppress(TimeoutError):
            job.exception(timeout=1)
        if job.done() or client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WAIT_SECONDS:
            raise TailwatchError(
                f"compute.dask: the cluster has had no worker for {WAIT_SECONDS} s. Start one, "
                "and run again."
            )
    try:
        return future.result()
    except KilledWorker:
        return Failure("Several Dask workers died on it, perhaps for lack of memory.")
