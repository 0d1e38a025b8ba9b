"""Breaks a desk's nights at seeded moments, and compares the outcome with unbroken nights.

python -m tests.soak [FAULTS [SEED]]
"""

import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from unittest.mock import patch

import pypdfium2

from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.journal import read_journal
from tailwatch.tasks.publish.render import Rendered
from tests import forks
from tests.desks import TrialDesk, assert_same, contents, simulated_prices
from tests.mail_server import MailServer
from tests.vendor import vendor

SETTINGS = """
[data]
prices = [{{ path = "{url}/prices.csv", retries = 1 }}]
[estimation]
window = 250
scenarios = 200
refit_every = 10
[risk]
confidence = 0.99
[models]
run = []
headline = "dcc-t"
[portfolios.safest]
optimise = "min-es"
limits = [{{ measure = "var", max = 0.02 }}]
"""
HOLDER = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=True)
print(flush=True)
for _ in sys.stdin:
    print(db.sql("SELECT count(*) FROM forecasts").fetchall()[0][0], flush=True)
"""
READERS = ["a@example.com", "b@example.com", "c@example.com"]
ANSWERS = {"421": "421 Closing", "450": "450 Try later", "552": "552 No room"}
FIRST_DAYS, DAYS_A_NIGHT, RUNS_A_NIGHT = 255, 2, 14
EFFECTS = ("os.rename", "os.symlink", "smtplib.send")
N_EFFECTS = 20  # about as many as a night has
STRIKES = ["kill", "kill", "full disk"]


def struck_night(folder, fault, n_effects, delay, deadline):
    """In a process of its own, it dies or fills the disk between its nth effect and the next.

    The first effect is the copy of the warehouse, which all the computing follows. A run with
    fewer effects is struck as it sends the `deadline` command to the mail server.
    """
    effects = []

    def strike():
        if fault == "kill":
            forks.die()
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    def watch(event, about):
        if event == "shutil.copyfile" or (effects and event in EFFECTS):
            effects.append(event)
            if event == "smtplib.send" and about[1].lower().startswith(deadline):
                strike()
            elif len(effects) == n_effects:
                threading.Timer(delay, strike).start()
            elif len(effects) == n_effects + 1:
                strike()

    sys.addaudithook(watch)
    # With no watcher, as if the machine had gone down: the next run must tell of it.
    with patch("sys.executable", "true"):
        outcome = TrialDesk(folder).try_run()
    if outcome.status and fault == "kill":
        print(outcome.err, file=sys.stderr, flush=True)
    os._exit(outcome.status)


class Soak:
    def __init__(self, folder, source, server, seed):
        self.source, self.server, self.chance = source, server, random.Random(seed)
        self.calm, self.rough = TrialDesk(folder / "calm"), TrialDesk(folder / "rough")
        self.faults, self.killed, self.days = Counter(), set(), []
        self.unnoted = Counter()  # by message ID, those that a dying run gave to the server
        for desk in (self.calm, self.rough):
            desk.folder.mkdir()
        self.settings = SETTINGS.format(url=source.url)
        (self.calm.folder / "tailwatch.toml").write_text(self.settings)
        self.settings += server.settings(self.rough.folder, str(READERS), "none")
        self.settings += 'alerts_to = ["ops@example.com"]\n'
        self.configure()

    def configure(self, more=""):
        (self.rough.folder / "tailwatch.toml").write_text(self.settings + more)

    def night(self, day, n_runs):
        """Up to `n_runs` broken runs, and then a sound one."""
        with patch("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ())):
            self.calm.run()
        self.days.append(day)
        # Strikes first: a run that reaches the mail server leaves them less to break.
        faults = self.chance.choices(STRIKES, k=2)
        faults += self.chance.choices([*STRIKES, *ANSWERS], k=n_runs - 2)
        is_sound = False
        for place, fault in enumerate(faults):
            n_refused = self.faults["429"]
            with ExitStack() as stack:
                if place == 0:  # later runs may have no job left
                    self.lose_worker(stack)
                elif self.chance.random() < 0.2:
                    self.limit_rate(stack)
                is_sound = self.refuse_mail(fault) if fault in ANSWERS else self.strike(fault)
            # A run whose source was down rightly says so, until the next one.
            is_sound = is_sound and self.faults["429"] == n_refused
            assert all(
                len(pypdfium2.PdfDocument(pdf.read_bytes()))
                for pdf in self.rough.folder.glob(f"out/{day}/*.pdf")
            )
            if is_sound := is_sound and all(self.copies(reader, day) for reader in READERS):
                break
        if not is_sound:
            self.rough.run()
        assert_same(contents(self.rough), contents(self.calm))

    def limit_rate(self, stack):
        """Once, which a retry mends, or for the whole run."""
        answers = [429] * self.chance.choice([1, 2])
        n_answers, self.source.refuse = len(answers), lambda _: answers and answers.pop()
        stack.callback(answers.clear)
        stack.callback(lambda: self.faults.update(["429"] * (len(answers) < n_answers)))

    def lose_worker(self, stack):
        cluster = forks.cluster_that_loses_a_worker(self.chance.randint(1, 2))
        setting, worker = stack.enter_context(cluster)
        self.configure(setting)
        stack.callback(self.configure)
        stack.callback(lambda: self.faults.update(["lost worker"] * (not worker.is_alive())))

    def refuse_mail(self, code):
        """To one reader, or at the start or the end of each mail."""
        waiting = [each for each in READERS if not self.copies(each, self.days[-1])]
        at = self.chance.choice(["MAIL", "DATA", *waiting])
        self.server.refusals, n_before = {at: ANSWERS[code]}, self.server.n_refused
        status = self.rough.try_run().status
        self.server.refusals = {}
        self.faults.update([code] * (self.server.n_refused > n_before))
        return status == 0 and self.server.n_refused == n_before

    def strike(self, fault):
        moment = 1 if self.chance.random() < 0.3 else self.chance.randint(2, N_EFFECTS)
        delay, n_before = self.chance.random(), len(self.server.received)
        deadline = b"data" if self.chance.random() < 0.85 else b"quit"
        run = forks.start(struck_night, self.rough.folder, fault, moment, delay, deadline)
        run.join()
        assert run.exitcode in (0, -signal.SIGKILL if fault == "kill" else 1), run.exitcode
        if run.exitcode:
            self.faults[fault] += 1
            self.unnoted.update(
                each["Message-ID"] for _, each in self.server.received[n_before:][-2:]
            )
            if (journal := read_journal(Desk(self.rough.folder))).status == "running":
                self.killed.add(journal.started_at)
        return run.exitcode == 0

    def copies(self, reader, day):
        return [
            message
            for to, message in self.server.received
            if reader in to and f"safest {day}:" in message["Subject"]
        ]

    def check_mail(self):
        """Gives the number of second copies."""
        query = "SELECT as_of, var FROM forecasts WHERE model = 'dcc-t'"
        var, n_doubled = dict(self.calm.rows(query)), 0
        kept = {each.read_bytes() for each in (self.rough.folder / "out").rglob("*.*")}
        for reader, day in ((reader, day) for reader in READERS for day in self.days):
            first, *more = copies = self.copies(reader, day)
            assert {each["Message-ID"] for each in copies} == {first["Message-ID"]}
            assert len(more) <= self.unnoted[first["Message-ID"]], (reader, day)
            assert first["Subject"].endswith(f"{var[day]:.2%}")
            assert all(each.get_content() in kept for each in first.iter_attachments())
            n_doubled += len(more)
        alerts = {
            each["Message-ID"] for _, each in self.server.received if "KILLED" in each["Subject"]
        }
        assert len(alerts) >= len(self.killed)
        assert self.rough.command("status", "--max-age", 99999).status == 0
        return n_doubled


def soak(folder, n_faults, seed=1):
    """Only the faults that hit a run at work are counted."""
    prices = simulated_prices(FIRST_DAYS + DAYS_A_NIGHT * n_faults)
    with vendor(folder) as source, MailServer().running("none") as server:
        trial = Soak(folder, source, server, seed)
        prices[:FIRST_DAYS].to_csv(folder / "prices.csv")
        trial.calm.run()
        trial.rough.run()
        n_held = trial.rough.value("SELECT count(*) FROM forecasts")
        command = [sys.executable, "-c", HOLDER, trial.rough.folder / "warehouse.duckdb"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, **pipes) as holder:
            holder.stdout.readline()
            for end in count(FIRST_DAYS + DAYS_A_NIGHT, DAYS_A_NIGHT):
                prices[:end].to_csv(folder / "prices.csv")
                trial.night(prices.index[end - 1].date(), RUNS_A_NIGHT)
                n_doubled = trial.check_mail()
                print(f"{trial.days[-1]}: {trial.faults.total()} faults", file=sys.stderr)
                if trial.faults.total() >= n_faults:
                    break
            assert int(holder.communicate("\n")[0]) == n_held
    kinds = ", ".join(f"{kind}: {number}" for kind, number in sorted(trial.faults.items()))
    return (
        f"{trial.faults.total()} faults in {len(trial.days)} nights ({kinds}). Every view is that "
        f"of unbroken nights, and every reader has every report. Second copies: {n_doubled}."
    )


if __name__ == "__main__":
    os.environ["no_proxy"] = "127.0.0.1"
    forks.FORKS.set_forkserver_preload(["tests.warm", "tests.mail_server", "distributed"])
    with tempfile.TemporaryDirectory() as scratch:
        print(soak(Path(scratch), *(map(int, sys.argv[1:]) if sys.argv[1:] else [200])))
