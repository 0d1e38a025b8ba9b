"""One book, written in many layouts, is read back as the same book."""

import csv
import random
from datetime import date

import pytest

from tailwatch.tasks.ingest.symbols import bond_terms, option_terms
from tests.tasks.books.opened import CLOSES
from tests.tasks.books.test_layouts import assert_book

SPELLINGS = ["{}", "{} US Equity", "NYSE:{}", "{}.US"]
SIDES = ["minus", "brackets", "words", "letters", "columns", "sections", "value only"]


def written(rng, held, cash):
    """Rows of text, by a choice in each thing that layouts differ in."""
    side, spelling, comma = rng.choice(SIDES), rng.choice(SPELLINGS), rng.random() < 0.3
    lots, dating = rng.choice(["none", "split", "summary"]), rng.choice(["none", "title", "column"])

    def number(amount, signed=True):
        text = f"{abs(amount):,.2f}".translate(str.maketrans(",.", ".,") if comma else {})
        return (
            text if amount >= 0 or not signed else f"({text})" if side == "brackets" else f"-{text}"
        )

    def line(asset, size, level):
        value = size * CLOSES[asset]
        return {
            "asset": spelling.format(asset),
            "quantity": number(size, side in ("minus", "brackets")),
            "long": number(max(size, 0)),
            "short": number(max(-size, 0)),
            "price": number(CLOSES[asset]),
            "value": number(value, side in ("minus", "brackets", "value only")),
            "side": {"words": ["Long", "Short"], "letters": "LS"}.get(side, "--")[size < 0],
            "level": level,
            "date": "2022-12-13",
            "bought": f"2021-0{rng.randint(1, 9)}-1{rng.randint(0, 9)}",
        }

    headings = {
        "asset": rng.choice(["Ticker", "Symbol", "Security", "Bloomberg Ticker"]),
        "value": rng.choice(["Market Value", "Mkt Val", "Total Value", "Value (USD)"]),
    }
    if side == "columns":
        headings |= {"long": "Long Qty", "short": "Short Qty"}
    else:
        headings["quantity"] = rng.choice(["Quantity", "Shares", "Units held", "Position"])
    headings |= (
        {"side": rng.choice(["Side", "Ind", "LS Flag"])} if side in ("words", "letters") else {}
    )
    headings |= {"level": "Detail"} if lots == "summary" else {}
    headings |= {"date": rng.choice(["As of", "Date"])} if dating == "column" else {}
    headings |= rng.choice([{}, {"price": "Last Price"}]) | rng.choice([{}, {"bought": "Acquired"}])
    lines = [{"asset": rng.choice(["Cash", "USD", "US Dollar"]), "value": number(cash)}]
    for title, sign in (("Long Positions", 1), ("Short Positions", -1)):
        own = {asset: size for asset, size in held.items() if size * sign > 0}
        lines += [{"asset": title}] * (side == "sections")
        for asset, size in own.items():
            lines += [line(asset, size, "Summary")] * (lots != "split")
            lines += [line(asset, size * k // 10, "Lot") for k in (3, 7)] * (lots != "none")
        total = sum(size * CLOSES[asset] for asset, size in own.items())
        lines += [{"asset": f"Total {title}", "value": number(total)}] * rng.randint(0, 1)
    nav = cash + sum(size * CLOSES[asset] for asset, size in held.items())
    lines += [{"asset": "Grand Total", "value": number(nav)}] * rng.randint(0, 1)
    order = rng.sample(list(headings), len(headings))
    rows = [[f"Holdings as of {date(2022, 12, 13):%d %b %Y}"], []] * (dating == "title")
    rows += [[headings[key] for key in order]]
    rows += [[each.get(key, "") for key in order] for each in lines]
    return rows + [[], ["These figures are for information only."]] * rng.randint(0, 1), nav


@pytest.mark.parametrize("seed", range(60))
def test_the_layout_changes_nothing(book, tmp_path, seed):
    rng = random.Random(seed)
    assets = rng.sample(sorted(CLOSES), 5)
    held = {a: 10 * rng.randint(1, 300) * (-1 if at < 2 else 1) for at, a in enumerate(assets)}
    rows, nav = written(rng, held, 2_000_000.25)
    with (tmp_path / "p.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=rng.choice(",;\t")).writerows(rows)
    assert_book(book(tmp_path / "p.csv"), nav, {a: size * CLOSES[a] for a, size in held.items()})


@pytest.mark.parametrize(
    ("symbol", "terms"),
    [
        ("HYG   191115P00087000", ("HYG", "put", 87, "2019-11-15")),
        ("SPX170317C00300000", ("SPX", "call", 300, "2017-03-17")),
        ("-SPY180125C260", ("SPY", "call", 260, "2018-01-25")),
        ("CALL (SPY) SPDR S&P500 ETF JAN 25 19 $265 (100 SHS)", ("SPY", "call", 265, "2019-01-25")),
        ("INTC 12/07/2018 48.50 P", ("INTC", "put", 48.5, "2018-12-07")),
        ("HYG 15NOV19 87.0 P", ("HYG", "put", 87, "2019-11-15")),
        ("NVDA US 07/17/26 C130 Equity", ("NVDA", "call", 130, "2026-07-17")),
        (".SPY260516C565", ("SPY", "call", 565, "2026-05-16")),
        ("US.SPY260320P600000", ("SPY", "put", 600, "2026-03-20")),
        ("QQQ Dec 31 '26 $600 Put", ("QQQ", "put", 600, "2026-12-31")),
        ("AAPL 20 JAN 23 150 CALL", ("AAPL", "call", 150, "2023-01-20")),
        ("GLOBAL X NASDAQ 100 COVERED CALL ETF", (None,) * 4),
        ("GLOBAL X S&P 500 COVERED CALL", (None,) * 4),
    ],
)
def test_option_symbols(symbol, terms):
    assert (
        tuple(map(option_terms(symbol).get, ("underlying", "right", "strike", "expiry"))) == terms
    )


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("T 4 1/8 11/15/32", {"coupon": 4.125, "maturity": "2032-11-15"}),
        ("BUND 2,30% 15.02.2033", {"coupon": 2.3, "maturity": "2033-02-15"}),
        ("IBM CORP 3.5% 2029", {"coupon": 3.5}),
        ("iShares iBonds Dec 2028 4% ETF", {}),
        ("3M CO", {}),
    ],
)
def test_descriptions_of_bonds(text, terms):
    assert bond_terms(text) == terms
