"""Positions that change from night to night, rightly and wrongly."""

from datetime import date
from unittest.mock import MagicMock

import pytest

from tailwatch.reports.facts import Notice
from tailwatch.reports.mail import alarms
from tailwatch.tasks.books.stored import books_on, with_positions
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.ingest.terms import Bond, Forward, Option
from tests.desks import notices_on, quick_desk, simulated_prices
from tests.tasks.books.test_positions import BOOK

PRICES = simulated_prices(256, ("AAA", "BBB", "CCC", "FUT"))
DAYS = [day.date() for day in PRICES.index]
HEADER = "date,asset,kind,quantity,multiplier\n"


def lines(row, aaa=100, hedge=-5):
    held = [f"AAA,share,{aaa},", "BBB,share,100,", "USD,cash,20000,"]
    held += [f"FUT,future,{hedge},10"] * bool(hedge)
    return "".join(f"{DAYS[row]},{each}\n" for each in held)


def nav(row, aaa=100):
    return aaa * PRICES["AAA"].iloc[row] + 100 * PRICES["BBB"].iloc[row] + 20_000


def night(desk, row, book, *flags, prices=PRICES):
    desk.deliver(prices[: row + 1])
    (desk.folder / "book.csv").write_text(book)
    desk.run(*flags)
    return notices_on(desk, DAYS[row])


def test_a_week_of_wrong_input(tmp_path, no_reports):
    desk = quick_desk(tmp_path, PRICES, BOOK)
    night(desk, 251, HEADER + lines(251))

    said = night(desk, 252, HEADER + lines(251))  # yesterday's file again
    assert not said.keys() & {"nav-jump", "position-jump", "odd-move"}
    gain = -50 * (PRICES["FUT"].iloc[252] - PRICES["FUT"].iloc[251])
    stored = desk.rows("SELECT nav, cash FROM portfolios ORDER BY as_of DESC LIMIT 2")
    assert stored[0][0] == pytest.approx(nav(252) + gain)
    assert stored[1] == pytest.approx((nav(251), 20_000 / nav(251)))

    said = night(desk, 253, HEADER + lines(253, aaa=1000, hedge=0))
    assert "AAA (book.csv, line 2) went from" in said["nav-jump"]
    assert "FUT was -" in said["position-jump"]

    misprinted = PRICES.copy()
    misprinted.iloc[254, 1] *= 0.83
    said = night(desk, 254, HEADER + lines(253) + lines(254), prices=misprinted)
    assert "AAA (book.csv, line 2) was 1,000 and is 100, and 1 more" in said["positions-changed"]
    assert f"--restate-from {DAYS[253]}" in said["positions-changed"]
    assert desk.rows("SELECT asset FROM notices WHERE kind = 'odd-move'") == [("BBB",)]

    said = night(desk, 255, HEADER + lines(255), "--restate-from", DAYS[251])
    assert "positions-changed" not in said
    restated = desk.rows(f"SELECT back_cast, nav FROM portfolios WHERE as_of = '{DAYS[253]}'")
    assert restated == [(False, pytest.approx(nav(253)))]


@pytest.mark.parametrize(("keep", "restated"), [("true", 10), ("false", 30)])
def test_an_undated_file_is_restated_as_it_was_delivered(tmp_path, no_reports, keep, restated):
    desk = quick_desk(
        tmp_path, PRICES, BOOK.replace('"book.csv"', f'{{path="book.csv",keep={keep}}}')
    )
    night(desk, 252, "asset,quantity\nAAA,10")
    assert "nav-jump" in night(desk, 253, "asset,quantity\nAAA,30")
    desk.run("--restate-from", DAYS[252])
    held = desk.rows(f"SELECT quantity FROM holdings WHERE as_of >= '{DAYS[252]}' ORDER BY as_of")
    assert held == [(restated,), (30,)]


def test_a_folder_of_days_with_a_dated_value_and_terms(tmp_path, no_reports):
    settings = '[portfolios.book]\npositions = "days"\nnav = "nav.csv"\n'
    navs = f"date,nav\n{DAYS[253]},50000\n{DAYS[254]},51000\n"
    assets = "asset,type,coupon,maturity,day_count,spread\nX1,bond,4.5,2030-05-15,30/360,US_IG\n"
    desk = quick_desk(tmp_path, PRICES, settings, 'assets = "about.csv"', nav=navs, about=assets)
    (tmp_path / "days").mkdir()
    for row, shares in ((253, 100), (254, 110)):
        (tmp_path / "days" / f"book_{DAYS[row]:%Y%m%d}.csv").write_text(
            "asset,type,quantity,price,value,against,strike,maturity\n"
            f"aaa,share,{shares},,,,,\nX1,,10000,98.5,,,,\nAAA 200320P00090000,,-2,1.5,,,,\n"
            "EUR,forward,5000,,-12,USD,1.12,2020-06-30\n"
        )
    desk.run()
    gain = 110 * PRICES["AAA"].diff().iloc[-1]
    navs = desk.rows(f"SELECT nav FROM portfolios WHERE as_of >= '{DAYS[253]}' ORDER BY as_of")
    assert [each for (each,) in navs] == pytest.approx([50_000, 51_000, 51_000 + gain])
    with Desk(tmp_path).warehouse.read() as db:
        held = with_positions(db, books_on(db, DAYS[-1])["book"]).positions
    assert [each.terms for each in held.instruments] == [
        None,
        Bond(4.5, date(2030, 5, 15), day_count="30/360", spread="US_IG"),
        Option("AAA", "put", 90, date(2020, 3, 20)),
        Forward("EUR", "USD", 1.12, date(2020, 6, 30)),
    ]
    assert (list(held.values[1:]), list(held.quotes[1:3])) == ([9850, -300, -12], [98.5, 1.5])
    assert held.quoted_on == DAYS[254]
    told = desk.command("check", "--lines").out
    assert "aaa is read as AAA, by its spelling" in told
    assert "1  left out: a header\n     2  holding AAA, quantity 100" in told


def test_the_subject_names_what_to_check_in_plain_text():
    doubts = [("nav-jump", "AAA"), ("odd-move", "B\r\n[x]"), ("stand-in", "CCC")]
    notices = [Notice("warning", kind, "", None, asset) for kind, asset in doubts]
    assert "CHECK AAA Bx" in alarms(MagicMock(notices=notices, outcomes=[]))
