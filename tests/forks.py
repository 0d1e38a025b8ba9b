"""Processes that can be killed, forked from a warm one so that each costs no imports."""

import asyncio
import logging
import multiprocessing
import os
import signal
import sys
import threading
from contextlib import contextmanager

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["tailwatch.tasks.commands.night", "distributed", "tests.desks"])


def start(work, *arguments):
    process = FORKS.Process(target=work, args=arguments, daemon=True)
    process.start()
    return process


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_in_the_night(desk):
    """As it copies the warehouse."""
    sys.addaudithook(lambda event, _: event == "shutil.copyfile" and die())
    desk.try_run()


def _work(address, last_job):
    import distributed

    class Mortal(distributed.WorkerPlugin):
        n_jobs = 0

        def transition(self, key, start, finish, **_):
            self.n_jobs += finish == "executing"
            if self.n_jobs == last_job:
                die()

    async def serve():
        options = {"nthreads": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        async with distributed.Worker(address, plugins=[Mortal()], **options) as worker:
            await worker.finished()

    logging.disable(logging.CRITICAL)
    asyncio.run(serve())


@contextmanager
def cluster_that_loses_a_worker(last_job, is_replaced=True):
    """Gives the setting for a Dask cluster on loopback, and the worker that dies in that job."""
    import distributed

    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.CRITICAL,
    }
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, **options) as cluster:
        workers, is_over = [start(_work, cluster.scheduler_address, last_job)], threading.Event()

        def replace():
            while not is_over.wait(0.05):
                if is_replaced and len(workers) == 1 and not workers[0].is_alive():
                    workers.append(start(_work, cluster.scheduler_address, None))

        cluster.wait_for_workers(1, timeout=120)
        (keeper := threading.Thread(target=replace)).start()
        try:
            yield f'[compute]\ndask = "{cluster.scheduler_address}"\n', workers[0]
        finally:
            is_over.set()
            keeper.join()
            for each in workers:
                each.kill()
                each.join()
