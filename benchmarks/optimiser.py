"""The optimiser: one large solve, and what costs do to turnover and realised risk.

    python benchmarks/optimiser.py [solve] [turnover]

TAILWATCH_REFERENCE names the folder of real market data.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tailwatch.riskmodels.allocation.constraints import Constraints, Row
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.tasks.commands.night import run_night
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.desk.folder import Desk

DATA = Path(os.environ["TAILWATCH_REFERENCE"]).resolve() / "data"
PANELS = {
    "us89_prices_1995_2004.csv.gz": "2000-12-08",
    "us50_prices_2001_2022.csv.gz": "2006-12-20",
}
AVERSIONS = (0, 1, 10)


def solve() -> None:
    prices = pd.read_csv(DATA / "us500_prices_1990_2022.csv.gz", index_col=0)
    returns, n_assets = prices.pct_change().to_numpy()[-1500:], prices.shape[1]
    fit = PRESETS["dcc-t"].model.fit(Window(returns))
    scenarios = next(fit.outlooks(returns, 1, Draws(10_000, (1,)))).scenarios()
    sectors = pd.read_csv(DATA / "us500_assets.csv", index_col=0)["sector"][prices.columns]
    rows = tuple(Row(name, (sectors == name).to_numpy(float), 0, 0.2) for name in sectors.unique())
    plain = Constraints(np.zeros(n_assets), np.ones(n_assets))
    limited = replace(plain, rows=rows, held=np.full(n_assets, 1 / n_assets), max_turnover=0.2)
    for name, constraints in {"long only": plain, "sector and turnover limits": limited}.items():
        start = time.process_time()
        minimum_es(scenarios, 0.975, constraints)
        print(f"{n_assets} assets × 10,000 scenarios, {name}: {time.process_time() - start:.2f} s")


def turnover() -> None:
    book = '[portfolios.aversion-{0}]\noptimise = "min-es"\ncost = 0.001\ncost_aversion = {0}\n'
    books = map(book.format, AVERSIONS)
    settings = f'[models]\nrun = []\nheadline = "ewma"\n{"".join(books)}'
    for file, start in PANELS.items():
        with tempfile.TemporaryDirectory() as folder:
            desk = Desk(Path(folder))
            desk.settings_file.write_text(
                f"[data]\nprices = '{DATA / file}'\n[schedule]\nstart = {start}\n{settings}"
            )
            run_night(desk, Request())
            with desk.warehouse.read() as db:
                table = db.frame(
                    """SELECT portfolio, o.days, o.turnover, o.es, 1 - o.es / e.es AS below_equal,
                        o.annual_return, e.annual_return AS equal_return
                    FROM performance o JOIN performance e USING (portfolio, period)
                    WHERE period = 'all' AND o.strategy = 'optimised' AND e.strategy = 'equal'
                    ORDER BY o.turnover DESC"""
                )
        print(file, table.to_string(index=False, float_format="{:.2%}".format), sep="\n")


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or ["solve", "turnover"]:
            {"solve": solve, "turnover": turnover}[part]()
