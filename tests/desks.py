"""Small desks on simulated prices, driven through the command line as a user would."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from tailwatch.flows.cli import app
from tailwatch.flows.console import run_command

QUICK = """
[estimation]
window = 300
scenarios = 500
"""
EQUAL = '[portfolios.equal]\nweights = "equal"\n'


def simulated_prices(n_days=330, assets=("AAA", "BBB", "CCC"), seed=0, start="2019-01-01"):
    """A common factor with clustered volatility, plus noise."""
    rng = np.random.default_rng(seed)
    variance, factor = 1.0, np.zeros(n_days)
    for day in range(n_days):
        factor[day] = np.sqrt(variance) * rng.standard_normal()
        variance = 0.05 + 0.1 * factor[day] ** 2 + 0.85 * variance
    noise = rng.standard_t(6, (n_days, len(assets))) * np.linspace(0.5, 1.2, len(assets))
    prices = 100 * np.exp(np.cumsum(0.008 * (factor[:, None] + noise), axis=0))
    dates = pd.bdate_range(start, periods=n_days, name="date")
    return pd.DataFrame(prices.round(6), dates, list(assets))


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str


def tailwatch(*arguments):
    out, err = io.StringIO(), io.StringIO()
    status = 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            run_command(lambda: app([str(each) for each in arguments], prog_name="tailwatch"))
        except SystemExit as end:
            status = end.code
    return Outcome(status, out.getvalue(), err.getvalue())


@dataclass(frozen=True)
class TrialDesk:
    folder: Path

    @classmethod
    def make(cls, folder, prices=None, settings=QUICK + EQUAL, data="", **files):
        """`files` are named by keyword: core="..." writes core.csv."""
        folder.mkdir(parents=True, exist_ok=True)
        desk = cls(folder)
        desk.deliver(simulated_prices() if prices is None else prices)
        desk.configure(settings, data)
        for name, text in files.items():
            (folder / f"{name}.csv").write_text(text)
        return desk

    def configure(self, settings, data=""):
        text = f'[data]\nprices = ["prices*.csv"]\n{data}\n{settings}'
        (self.folder / "tailwatch.toml").write_text(text)

    def deliver(self, prices, name="prices.csv"):
        prices.to_csv(self.folder / name)

    def command(self, *arguments):
        return tailwatch(*arguments, "--desk", self.folder)

    def try_run(self, *flags):
        return self.command("run", "--direct", *flags)

    def run(self, *flags):
        outcome = self.try_run(*flags)
        assert outcome.status == 0, outcome.err
        return outcome

    def table(self, sql):
        with duckdb.connect(self.published, read_only=True) as db:
            return db.sql(sql).df()

    def rows(self, sql):
        with duckdb.connect(self.published, read_only=True) as db:
            return db.sql(sql).fetchall()

    def value(self, sql):
        return self.rows(sql)[0][0]

    @property
    def published(self):
        return (self.folder / "warehouse.duckdb").resolve()


def command_line(desk, *arguments):
    """For a process of its own."""
    return [sys.executable, "-m", "tailwatch", *map(str, arguments), "--desk", str(desk.folder)]


def quick_desk(folder, prices=None, portfolios=EQUAL, data="", model="fhs", **files):
    """One model only, for tests of what comes before the models."""
    settings = f'{QUICK}[models]\nrun = []\nheadline = "{model}"\n{portfolios}'
    return TrialDesk.make(folder, prices, settings, data, **files)


def notices_on(desk, day):
    """By kind, the messages that a report of that day would carry."""
    rows = desk.rows(f"SELECT kind, message FROM notices WHERE '{day}' BETWEEN as_of AND until")
    return dict(rows)


def contents(desk):
    """Every view, but for when and how often it was run."""
    timeless = "COLUMNS(lambda name: NOT ends_with(name, '_at'))"
    query = "SELECT view_name FROM duckdb_views() WHERE NOT internal AND view_name <> 'runs'"
    with duckdb.connect(desk.published, read_only=True) as db:
        views = [view for (view,) in db.sql(query).fetchall()]
        return {view: db.sql(f"SELECT {timeless} FROM {view} ORDER BY ALL").df() for view in views}


def assert_same(found, expected):
    for view, table in expected.items():
        pd.testing.assert_frame_equal(found[view], table, obj=view, rtol=1e-9)
