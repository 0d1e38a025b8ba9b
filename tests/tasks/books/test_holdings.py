"""Positions are stored as they are held, and a day's scenarios are drawn once."""

import pytest

from tailwatch.riskmodels.models.copula_model import CopulaBlock
from tests.desks import EQUAL, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(254)
LAST = PRICES.iloc[-1]
HELD = """asset,kind,quantity,multiplier,value
AAA,share,100,,
AAA,share,50,,
BBB,share,-20,,
CCC,future,-2,10,
USD,cash,,,5000
AAA 190621C00100000,option,3,,120
"""
BOOK = '[portfolios.book]\npositions = "book.csv"\n'


def test_the_view_has_each_position_with_its_lots_added_up(tmp_path):
    desk = quick_desk(tmp_path, PRICES, f"{BOOK}{EQUAL}nav = 900\n", book=HELD)
    desk.run()
    desk.run("--restate-from", PRICES.index[-2].date())
    rows = desk.rows(
        f"""SELECT portfolio, asset, kind, quantity, value FROM holdings
        WHERE as_of = '{PRICES.index[-1].date()}' ORDER BY ALL"""
    )
    assert rows == [
        ("book", "AAA", "asset", 150, pytest.approx(150 * LAST["AAA"])),
        ("book", "AAA 190621C00100000", "option", 3, 120),
        ("book", "BBB", "asset", -20, pytest.approx(-20 * LAST["BBB"])),
        ("book", "CCC", "future", -2, 0),
        ("book", "USD", "cash", 5000, 5000),
        *(("equal", asset, "asset", None, pytest.approx(300)) for asset in PRICES),
    ]


def test_the_review_takes_its_scenarios_from_the_night(tmp_path, monkeypatch):
    desk = quick_desk(tmp_path, PRICES[:-1], model="dcc-t")
    desk.run()
    desk.deliver(PRICES)
    next_day, drawn = CopulaBlock.next_day, []
    monkeypatch.setattr(
        CopulaBlock, "next_day", lambda self, n: drawn.append(n) or next_day(self, n)
    )
    desk.run()
    assert drawn == [252, 253]  # yesterday's, to tell what has changed, and today's
    assert desk.value("SELECT count(DISTINCT as_of) FROM changes") == 2
