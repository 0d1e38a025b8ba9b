"""`tailwatch serve`: a Prefect server and a scheduler as child processes, stopped together."""

import ctypes
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

import httpx

from tailwatch.errors import TailwatchError, TransientError
from tailwatch.flows.prefect_setup import prepare_prefect
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.publish.deliver.alerts import mail_failure

log = logging.getLogger(__name__)
HOST, USUAL_PORT = "127.0.0.1", 4200
START_SECONDS, STOP_SECONDS = 180, 15
_SET_PARENT_DEATH_SIGNAL = 1  # of Linux's prctl


def serve(desk: Desk, port: int | None) -> None:
    try:
        _serve(desk, port)
    except TransientError:
        raise  # another one serves the desk
    except Exception as error:
        reason = f"`tailwatch serve` has stopped, so no night will run. {Failure.of(error).reason}"
        for fault in mail_failure(desk, reason):
            log.warning("%s", fault)
        raise


def _serve(desk: Desk, port: int | None) -> None:
    schedule = read_settings(desk.settings_file).schedule
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: stop.set())
    with desk.lock("serve"), ExitStack() as stack:
        prepare_prefect(desk.state / "prefect")
        os.environ.setdefault("PREFECT_LOGGING_EXTRA_LOGGERS", "tailwatch")
        children = {}
        if not os.environ.get("PREFECT_API_URL"):
            port = _free_port(port)
            os.environ["PREFECT_API_URL"] = f"http://{HOST}:{port}/api"
            log_file = stack.enter_context((desk.state / "prefect" / "server.log").open("wb"))
            command = ["prefect", "server", "start", "--host", HOST, "--port", str(port)]
            server = stack.enter_context(_child(command, log_file))
            children[f"The Prefect server, whose log is {log_file.name},"] = server
            log.info("Starting a Prefect server at http://%s:%d", HOST, port)
            _wait_until_healthy(server, stop)
        if stop.is_set():
            return
        command = ["tailwatch.flows.deployment", str(desk.folder), schedule.cron, schedule.timezone]
        children["The scheduler"] = stack.enter_context(_child(command, sys.stderr.buffer))
        log.info('Catching up, and then running at "%s" in %s', schedule.cron, schedule.timezone)
        while not stop.wait(1.0):
            for name, child in children.items():
                if child.poll() is not None:
                    raise TailwatchError(f"{name} has ended with status {child.returncode}.")
        log.info("Stopping")


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else [USUAL_PORT, 0]:
        with socket.socket() as probe, suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((HOST, port))
            return int(probe.getsockname()[1])
    raise TailwatchError(f"Port {wanted} is in use. Choose another with --port.")


def _wait_until_healthy(server: subprocess.Popen[bytes], stop: threading.Event) -> None:
    deadline = time.monotonic() + START_SECONDS
    while not stop.wait(0.5) and server.poll() is None:
        with suppress(httpx.HTTPError):
            if httpx.get(f"{os.environ['PREFECT_API_URL']}/health", trust_env=False).is_success:
                return
        if time.monotonic() > deadline:
            raise TailwatchError(f"The Prefect server did not start in {START_SECONDS} seconds.")


@contextmanager
def _child(module: Sequence[str], output: IO[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    """In a process group of its own, so that its children can be stopped with it."""
    child = subprocess.Popen(
        [sys.executable, "-m", *module],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=output,
        start_new_session=True,
        preexec_fn=_die_with_parent if sys.platform == "linux" else None,
    )
    try:
        yield child
    finally:
        deadline = time.monotonic() + STOP_SECONDS
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGTERM)
            while time.monotonic() < deadline:
                time.sleep(0.1)
                child.poll()
                os.killpg(child.pid, 0)
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()


def _die_with_parent() -> None:
    """Even if `serve` is killed outright."""
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)
