"""Two books that hold the same bond and option at different quotes, and their sum."""

import pandas as pd
import pytest

from tailwatch.reports.facts import Notice
from tailwatch.tasks.publish.render import Rendered
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report import PortfolioDay
from tailwatch.warehouse.report_queries import NOTICES
from tests.desks import quick_desk
from tests.tasks.books.test_instruments import DATA, FILED, LAST, LINES, PRICES, SERIES, files

OTHER = "\n".join(
    line.replace(",101,", ",99,").replace("-30,4.5", "10,5.5")
    for line in LINES.splitlines()
    if line.startswith(("NOTE", "PUT", "USD"))
)
ASSETS = """asset,currency,sector,style,day count,exercise price
AAA,USD,Energy,growth,,
NOTE,,Government,,ACT/ACT,
CALL,,Hedges,,,100
"""
SETTINGS = f"""[schedule]
start = {FILED}
[portfolios.firm]
members = ["book", "other"]
[portfolios.book]
positions = "book.csv"
[portfolios.other]
positions = "other.csv"
[stress.Fall]
shocks = {{ AAA = -0.2 }}
[stress.Bad]
loss = 0.03
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    given = files() | {"other": files(OTHER)["book"]}
    for name in ("spreads", "usd"):  # each lacks a fortnight
        gapped = pd.DataFrame(SERIES[name], PRICES.index).drop(PRICES.index[-30:-18])
        given[name] = gapped.to_csv()
    given["assets"], data = ASSETS, f'{DATA}\nassets = "assets.csv"'
    desk = quick_desk(tmp_path_factory.mktemp("firm"), PRICES, SETTINGS, data, "dcc-t", **given)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        desk.run()
    return desk


@pytest.mark.parametrize(
    "query",
    [
        "SELECT portfolio, date, sum(amount) FROM position_pnl GROUP BY ALL",
        "SELECT portfolio, name, loss_amount FROM stress WHERE kind = 'shock'",
        "SELECT portfolio, as_of, sum(dv01) FROM valuations GROUP BY ALL",
        "SELECT portfolio, as_of, net * nav FROM exposures NATURAL JOIN portfolios",
    ],
)
def test_the_firms_amounts_are_the_sums_of_its_members(desk, query):
    table = pd.DataFrame(desk.rows(query)).pivot(index=1, columns=0, values=2)
    assert list(table["firm"]) == pytest.approx(list(table["book"] + table["other"]))


def test_an_option_counts_at_delta_and_ageing_is_no_trade(desk):
    own = f"as_of = '{LAST}' AND portfolio = 'other'"
    short = desk.value(f"SELECT short * nav FROM exposures NATURAL JOIN portfolios WHERE {own}")
    delta = desk.value(f"SELECT delta FROM valuations WHERE {own} AND asset = 'PUT'")
    assert short == pytest.approx(-10 * 100 * delta * PRICES["AAA"].iloc[-1])
    assert desk.rows("FROM position_changes") == []


def test_instruments_contribute_to_their_currency_and_sector_and_terms_are_no_groups(desk):
    own = f"WHERE as_of = '{LAST}' AND portfolio = 'book' AND confidence = 0.99"
    parts = dict(desk.rows(f"SELECT asset, es FROM contributions {own}"))
    rows = desk.rows(f"SELECT attribute, member, es FROM group_contributions {own}")
    groups = {(attribute, member): es for attribute, member, es in rows}
    assert {attribute for attribute, _ in groups} == {"currency", "sector", "style"}
    for key, assets in {
        ("currency", "EUR"): ["BUND", "FWD"],
        ("currency", "USD"): ["AAA", "NOTE", "CORP", "PUT", "CALL"],
        ("sector", "Energy"): ["AAA", "PUT"],
        ("sector", "Hedges"): ["CALL"],
    }.items():
        assert groups[key] == pytest.approx(sum(parts[each] for each in assets)), key


def test_the_reverse_question_is_answered_with_the_options_repriced(desk):
    query = "SELECT portfolio, sum(loss) FROM position_stress WHERE kind = 'reverse' GROUP BY 1"
    assert dict(desk.rows(query)) == pytest.approx(dict.fromkeys(("firm", "book", "other"), 0.03))


def test_findings_about_a_factor_reach_the_books_that_use_it(desk):
    with Database(desk.published) as db:
        told = {
            name: {each.asset for each in PortfolioDay(db, LAST, name).read(Notice, NOTICES)}
            for name in ("book", "other")
        }
    assert {"spread:IG", "curve:USD:10Y"} <= told["book"]
    assert "curve:USD:10Y" in told["other"]
    assert "spread:IG" not in told["other"]
