"""Real processes: a Prefect server, its scheduler, a worker, and a mail server."""

import os
import signal
import subprocess
import sys
import time

import httpx
import psutil

from tailwatch.flows.prefect_setup import NO_TELEMETRY
from tests.desks import EQUAL, command_line, quick_desk, simulated_prices
from tests.mail_server import PASSWORD, MailServer, free_port
from tests.manual import fenced

PRICES = simulated_prices(262)
# Loaded by every Python process that the command starts.
WATCHER = """
import os, sys
def note(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        address = arguments[0] if "get" in event else arguments[1]
        if isinstance(address, tuple) or "get" in event:
            host = address[0] if isinstance(address, tuple) else address
            with open(os.environ["HOSTS_FILE"], "a") as file:
                print(host.decode() if isinstance(host, bytes) else host, file=file)
sys.addaudithook(note)
"""


def wait_for(condition, process, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert process.poll() is None, "serve has ended"
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


def run_on_own_work_pool(folder, environment, port):
    """By the manual's script, and a worker that ends after the run."""
    desk = quick_desk(folder, PRICES[:-1])
    environment = environment | {"PREFECT_HOME": str(folder / "prefect")}
    environment |= {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api", **NO_TELEMETRY}
    script = fenced("python.md", "python", "nightly.deploy").replace("/srv/desk", str(folder))
    script += "from prefect.deployments import run_deployment\n"
    script += "run_deployment('tailwatch-night/risk', timeout=0)\n"
    pool = {"name": "risk-pool", "type": "process"}
    httpx.post(f"http://127.0.0.1:{port}/api/work_pools/", json=pool, trust_env=False, timeout=60)
    for arguments in (
        ["-c", script],
        ["-m", "prefect", "worker", "start", "--pool", "risk-pool", "--run-once"],
    ):
        done = subprocess.run(
            [sys.executable, *arguments],
            env=environment,
            cwd=folder.parent,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stdout + done.stderr
    return desk


def test_serve_runs_on_schedule_beside_a_users_worker_stays_on_loopback_and_stops(tmp_path):
    server, port, folder = MailServer(), free_port(), tmp_path / "desk"
    folder.mkdir()
    more = (
        f'{EQUAL}[schedule]\ncron = "* * * * *"\ntimezone = "Asia/Tokyo"\n{server.settings(folder)}'
    )
    desk = quick_desk(folder, PRICES[:-1], more)
    (tmp_path / "sitecustomize.py").write_text(WATCHER)
    environment = {
        name: value
        for name, value in os.environ.items()
        if not (name.startswith("PREFECT_") or name == "DO_NOT_TRACK" or "proxy" in name.lower())
    }
    environment |= {
        "TAILWATCH_SMTP_PASSWORD": PASSWORD,
        "PYTHONPATH": os.pathsep.join([str(tmp_path), *filter(None, [os.getenv("PYTHONPATH")])]),
        "HOSTS_FILE": str(tmp_path / "hosts"),
    }

    def read(what):
        return httpx.post(
            f"http://127.0.0.1:{port}/api/{what}/filter", json={}, trust_env=False, timeout=60
        ).json()

    with server.running(), (folder / "serve.log").open("w") as log:
        serve = subprocess.Popen(
            command_line(desk, "serve", "--port", port), env=environment, stderr=log
        )
        try:
            wait_for(lambda: server.received, serve)
            assert "Another serve" in desk.command("serve").err
            desk.deliver(PRICES, "new.tmp")
            (folder / "new.tmp").replace(folder / "prices.csv")
            # While the next minute is awaited.
            pooled = run_on_own_work_pool(tmp_path / "pooled", environment, port)
            wait_for(
                lambda: any("equal 2020-01-01: 99% VaR" in each for each in server.subjects), serve
            )
            wait_for(
                lambda: any("2020-01-01" in each["description"] for each in read("artifacts")),
                serve,
            )
            assert any(run["auto_scheduled"] and run["start_time"] for run in read("flow_runs"))
            assert read("deployments")[0]["schedules"][0]["schedule"]["timezone"] == "Asia/Tokyo"
            assert {"ingest", "send mail"} <= {each["name"] for each in read("task_runs")}

            runs = [each for each in read("flow_runs") if each["work_pool_name"] == "risk-pool"]
            assert "COMPLETED" in {each["state_type"] for each in runs}
            assert {each["entrypoint"] for each in read("deployments")} == {
                "tailwatch.flows.nightly"
            }
            query = "SELECT var, es FROM forecasts WHERE as_of < '2020-01-01' ORDER BY ALL"
            assert pooled.rows(query) == desk.rows(query) != []
        finally:
            children = (
                psutil.Process(serve.pid).children(recursive=True) if serve.poll() is None else []
            )
            serve.send_signal(signal.SIGTERM)
            status = serve.wait(60)
    assert status == 0
    assert len(children) >= 2
    assert [each for each in children if each.is_running() and each.status() != "zombie"] == []
    assert set((tmp_path / "hosts").read_text().split()) <= {"127.0.0.1", "localhost", "::1"}
    files = [each for each in folder.rglob("*") if each.is_file()]
    assert any(each.name == "prefect.db" for each in files)
    assert [each for each in files if PASSWORD.encode() in each.read_bytes()] == []
