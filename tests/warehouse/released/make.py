"""Saves what the first release wrote for one desk. From the project's root:

mkdir ../released && git archive 71b4791 src | tar -x -C ../released
PYTHONPATH=../released/src python -m tests.warehouse.released.make
"""

import json
import lzma
import tempfile
from pathlib import Path

import numpy as np

from tests.desks import TrialDesk, simulated_prices

FOLDER = Path(__file__).parent
WAREHOUSE, FIGURES = FOLDER / "first-night.duckdb.xz", FOLDER / "second-night.json.xz"
FIRST_NIGHT, SECOND_NIGHT = 268, 274  # rows of prices; a refit falls between them
DATA = 'assets = "assets.csv"\ncurrency = "USD"\nrates = ["rates.csv"]\nmax_unpriced = 0.2'
SETTINGS = """
[schedule]
start = 2019-12-30
[estimation]
window = 255
refit_every = 11
scenarios = 500
[risk]
confidence = [0.975, 0.99]
horizons = [1, 5]
[models]
headline = "house"
[portfolios.core]
positions = "core.csv"
benchmark = "equal"
limits = [
    { measure = "var", max = 0.02 },
    { measure = "var", horizon = 5, max_amount = 20_000 },
    { measure = "relative-var", max = 1.5 },
    { measure = "concentration", by = "sector", max = 0.4 },
]
[portfolios.equal]
weights = "equal"
[portfolios.safest]
optimise = "min-es"
start_from = "core"
[stress.Slump]
shocks = { "sector:Energy" = -0.2, AAA = -0.1 }
"""
ASSETS = """asset,sector,currency,type,multiplier
AAA,Tech,USD,share,
BBB,Energy,USD,share,
CCC,Energy,USD,share,
DDD,Tech,EUR,share,
FUT,Index,USD,future,50
NEW,Tech,USD,share,
"""
POSITIONS = """date,asset,quantity,value,currency
2019-12-30,AAA,3000,,USD
2019-12-30,BBB,2500,,USD
2019-12-30,CCC,-800,,USD
2019-12-30,DDD,1500,,EUR
2019-12-30,FUT,20,,USD
2019-12-30,NEW,300,,USD
2019-12-30,PRIVATE,,25000,USD
2019-12-30,EUR cash,60000,,EUR
2019-12-30,USD cash,90000,,USD
2020-01-14,AAA,2400,,USD
2020-01-14,BBB,3100,,USD
2020-01-14,CCC,-1000,,USD
2020-01-14,DDD,1500,,EUR
2020-01-14,FUT,-10,,USD
2020-01-14,NEW,300,,USD
2020-01-14,PRIVATE,,25000,USD
2020-01-14,EUR cash,60000,,EUR
2020-01-14,USD cash,110000,,USD
"""
TRADES = {
    "core": ["--quantity", "AAA=-500", "--value", "DDD=40000", "--weight", "NEW=2%"],
    "equal": ["--weight", "CCC=-30%"],
    "safest": ["--weight", "BBB=5%"],
}


def desk_on(folder, n_days):
    """The desk's inputs as they stand after `n_days` rows of prices."""
    prices = simulated_prices(SECOND_NIGHT, ("AAA", "BBB", "CCC", "DDD", "FUT", "NEW"))
    prices.loc[prices.index[:256], "NEW"] = np.nan
    prices.loc[prices.index[263], "BBB"] *= 2  # a bad print
    rates = (simulated_prices(SECOND_NIGHT, ("EURUSD",), seed=1) ** 0.4 / 5.5).round(6)
    files = {"assets": ASSETS, "core": POSITIONS, "rates": rates[:n_days].to_csv()}
    return TrialDesk.make(folder, prices[:n_days], SETTINGS, DATA, **files)


def what_if(desk, portfolio):
    arguments = ("--portfolio", portfolio, *TRADES[portfolio], "--format", "json")
    outcome = desk.command("what-if", *arguments)
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def rows(desk, view, columns):
    """As JSON holds them, to 12 digits."""
    names = ", ".join(f'"{column}"' for column in columns)
    text = json.dumps(desk.rows(f"SELECT {names} FROM {view} ORDER BY ALL"), default=str)
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.12g}"))


def views(desk):
    """All but for when and how often the desk was run."""
    columns = desk.rows(
        "SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns() "
        "WHERE schema_name = 'main' AND NOT internal AND table_name <> 'runs' "
        "AND NOT ends_with(column_name, '_at') GROUP BY ALL ORDER BY ALL"
    )
    return {view: {"columns": names, "rows": rows(desk, view, names)} for view, names in columns}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        desk = desk_on(Path(scratch), FIRST_NIGHT)
        desk.run()
        WAREHOUSE.write_bytes(lzma.compress(desk.published.read_bytes()))
        desk_on(desk.folder, SECOND_NIGHT).run()
        figures = {"views": views(desk), "what-if": {name: what_if(desk, name) for name in TRADES}}
        FIGURES.write_bytes(lzma.compress(json.dumps(figures).encode()))
