"""Layouts that brokers, funds and administrators publish, with made-up holdings."""

import pytest

from tailwatch.errors import InputError
from tests.tasks.books.opened import LAYOUTS
from tests.tasks.books.test_layouts import SHORT, THREE, assert_book

PUBLIC = LAYOUTS / "public"
TWO, EUROS = {"AAPL": 14_547, "IBM": 30_114}, {"EUR cash": 2_109}
RIGHT = {
    "ark": (64_305.5, THREE),
    "degiro": (66_414.5, THREE | EUROS),
    "etrade": (51_335.5, SHORT, "IBM Jan 20 '23 $140 Put"),
    "fidelity": (71_604.5, SHORT, "912810ZZ0 (bond) and -AAPL230120C150 (option)"),
    "form_13f": (62_760.5, THREE, "put"),
    "fund_administrator": (58_897, TWO, "912796ZZ0 (bond) and 437076102 TRS"),
    "hargreaves_lansdown": (18_350 * 1.23, {"VOD.L": 10_824, "BP.L": 11_439, "GBP cash": 307.5}),
    "ibkr_activity": (52_467.5, SHORT | EUROS, "AAPL 20JAN23 150.0 C"),
    "ibkr_flex_sections": (33_437, {"AAPL": 14_547, "BRK-B": 6_240}, "T 2 3/4 08/15/32 (BOND)"),
    "ing_depot": (61_305.5, THREE),
    "invesco": (70_545.5, THREE | {"BRK-B": 6_240}),
    "jp_morgan": (64_305.5, THREE),
    "merrill": (64_305.5, THREE),
    "schedule_of_investments": (67_735.5, SHORT),
    "schwab": (51_135.5, SHORT, "AAPL 01/20/2023 150.00 C"),
    "tastytrade": (60_905.5, THREE, "230120C00150000"),
    "thinkorswim": (60_905.5, THREE, "100 20 JAN 23 150 CALL"),
    "tiaa": (61_305.5, THREE),
    "zerodha": (61_305.5, THREE),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_public_layout_needs_no_setting(book, name):
    assert_book(book(PUBLIC / f"{name}.csv"), *RIGHT[name])


@pytest.mark.parametrize("name", ["robinhood_trades", "degiro_trades"])
def test_trades_are_no_holdings_until_the_advice_is_followed(book, name):
    with pytest.raises(InputError, match=r"lists trades.*trades = true"):
        book(PUBLIC / f"{name}.csv")
    assert_book(book(PUBLIC / f"{name}.csv", trades=True), 14_547, {"AAPL": 14_547})
