"""A portfolio's book, as `tailwatch check` opens it, on a market that is read once."""

from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from tailwatch.tasks.books.delivered import Deliveries, PositionsFile
from tailwatch.tasks.books.identity import Identities
from tailwatch.tasks.books.positions import from_positions
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.portfolios import Portfolio
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.warehouse import runs

LAYOUTS = Path(__file__).parent / "layouts"
CLOSES = {"AAPL": 145.47, "IBM": 150.57, "HD": 332.89, "F": 13.57, "CAT": 235.49, "CL": 78.802}
CLOSES |= {"BA": 187.13}


@dataclass(frozen=True)
class Opened:
    nav: float | None
    weights: dict[str, float]
    cash: float
    held: dict[str, tuple]  # by name: instrument, quantity, value, quote
    warnings: str


@contextmanager
def opener(folder, currency="USD", assets=None):
    prices = pd.read_csv(LAYOUTS / "extra_prices.csv", index_col=0)
    for asset, close in CLOSES.items():
        prices[asset] = (prices["BRK-B"] / 312 * close).round(4)
    prices[prices.columns if currency != "GBP" else ["VOD.L", "BP.L", "LLOY.L"]].to_csv(
        folder / "prices.csv"
    )
    rates = pd.DataFrame({"EURUSD": 1.0545, "GBPUSD": 1.23}, prices.index)
    rates.to_csv(folder / "rates.csv")
    data = f'currency = "{currency}"\nrates = "rates.csv"\n' * bool(currency)
    data += f'assets = "{LAYOUTS / assets}"\n' if assets else ""
    (folder / "cash.csv").write_text(
        "asset,value\nEUR,1\nGBP,1" if currency else "asset,value\nF,1"
    )
    (folder / "tailwatch.toml").write_text(
        f'[data]\nprices = "prices.csv"\n{data}[portfolios.p]\npositions = "cash.csv"\n'
    )
    desk = Desk(folder)
    settings = read_settings(desk.settings_file)
    with desk.warehouse.scratch() as db:
        inputs = read_inputs(db, folder, settings, runs.begin_run(db, datetime.now(), "", ""))
        market, day = inputs.market, inputs.market.dates[-1]

        def open_book(path, aliases=(), **options):
            portfolio = Portfolio(positions={"path": str(path), **options})
            names = Identities(market.columns, market.descriptions, dict(aliases), currency)
            reading = read_positions(folder, portfolio.positions)
            file = PositionsFile(portfolio.positions, reading, names.resolve(reading.rows))
            holdings = from_positions(
                portfolio, Deliveries(db, "p", file, names, day, 1), market, [day]
            )
            book, notices = holdings.book_on(day), holdings.notices_on(day)
            each = book.positions
            lines = zip(each.instruments, each.quantities, each.values, each.quotes, strict=True)
            held = {line[0].name: line for line in lines}
            said = " ".join(notice.message for notice in notices)
            return Opened(book.nav, dict(book.items()), book.cash, held, said)

        yield open_book
