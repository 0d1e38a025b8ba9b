"""Steps and jobs as Prefect tasks. Call `prepare_prefect` before importing this."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from prefect import State, task
from prefect.cache_policies import NO_CACHE

from tailwatch.errors import TransientError
from tailwatch.tasks.desk.workers.cluster import dask_client, result_of, worker_threads
from tailwatch.tasks.desk.workers.jobs import Call, Executor, attempt_on_worker, available_cores
from tailwatch.tasks.desk.workers.steps import Steps


@task(name="step", cache_policy=NO_CACHE, persist_result=False)
def _step(work: Callable[[], Any]) -> Any:
    return work()


@task(name="job", cache_policy=NO_CACHE, persist_result=False)
def _job(work: Callable[[], Any]) -> Any:
    return work()


def _is_transient(_task: Any, _run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError)


def prefect_steps(retry_seconds: Sequence[float]) -> Steps:
    def carry_out(name: str, work: Callable[[], Any]) -> Any:
        return _step.with_options(
            task_run_name=name,
            retries=len(retry_seconds),
            retry_delay_seconds=list(retry_seconds) or 0,
            retry_condition_fn=_is_transient,
        )(work)

    return Steps(carry_out)


@contextmanager
def prefect_executor(address: str | None) -> Iterator[Executor]:
    """Each call is a partial, into which Prefect does not walk as it does through arguments."""
    if address is None:
        yield Executor(available_cores(), lambda label, work: _named(label).submit(work).result)
        return
    with dask_client(address) as client:
        from prefect_dask.task_runners import DaskTaskRunner

        with DaskTaskRunner(address=client.scheduler.address) as cluster:

            def there(label: str, work: Call) -> Call:
                return partial(result_of, cluster.submit(_named(label), {"work": work}), client)

            yield Executor(worker_threads(client), there, attempt_on_worker)


def _named(label: str) -> Any:
    # A function, since Prefect would take braces in a plain name for placeholders.
    return _job.with_options(task_run_name=lambda: label)
