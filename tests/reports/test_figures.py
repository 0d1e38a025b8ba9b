"""The PDF of a real night, held to the views."""

import re

import pytest

from tests.desks import QUICK, TrialDesk, simulated_prices
from tests.reports.warehouses import pdf_pages

SETTINGS = f"""{QUICK}
[risk]
horizons = [5]
[models]
run = ["hs"]
[portfolios.book]
positions = "book.csv"
benchmark = "safest"
limits = [
    {{ measure = "es", max_amount = 20000 }},
    {{ measure = "relative-var", max = 3.0 }},
    {{ measure = "concentration", by = "sector", max = 0.95 }},
]
[portfolios.safest]
optimise = "min-es"
[stress.Oil]
shocks = {{ "sector:Oil" = -0.25 }}
"""
# Not figures: confidence levels, their tails, and the sizes of tests.
CONSTANTS = {"95%", "97.5%", "99%", "1%", "5%", "90%", "0.025", "0.001"}
FIGURE = re.compile(r"−?\d[\d,]*\d?(?:\.\d+%?|%)|−?\d{1,3}(?:,\d{3})+")
VIEWS = """forecasts portfolios weights contributions group_contributions explanations hedges
changes total_changes stress limits trades backtests league trade_lists exposures group_exposures
position_stress reverse_stress remedies"""


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    prices = simulated_prices(330, ("AAA", "BBB", "CCC", "DDD"))
    prices.iloc[-1] *= 0.95
    desk = TrialDesk.make(
        tmp_path_factory.mktemp("figures"),
        prices,
        SETTINGS,
        'assets = "assets.csv"',
        book="asset,quantity\nAAA,4000\nBBB,3000\nCCC,-1500\nCash,300000\n",
        assets="asset,sector\nAAA,Tech\nBBB,Tech\nCCC,Oil\nDDD,Oil\n",
    )
    desk.run()
    return desk, pdf_pages(desk.folder / "out" / "2020-04-06" / "book.pdf")


def spellings(value):
    shares = [f"{100 * value:z,.{decimals}f}%" for decimals in (0, 1, 2)]
    plain = [f"{value:z,.{decimals}f}" for decimals in (0, 1, 2, 3)]
    texts = (*shares, *plain, f"{100 * value:z.2f}")
    return {text.replace("-", minus) for text in texts for minus in ("−", "")}  # a sale has none


def test_every_figure_in_the_pdf_is_in_a_view(night):
    desk, pages = night
    today = "as_of = '2020-04-06'"
    queries = [f"FROM {view} WHERE {today} AND portfolio = 'book'" for view in VIEWS.split()]
    queries += [
        f"FROM dependence WHERE {today}",
        "SELECT amount, move FROM position_pnl WHERE date = '2020-04-06' AND portfolio = 'book'",
        "SELECT sum(amount) FROM position_pnl WHERE date = '2020-04-06' AND portfolio = 'book'",
        f"SELECT es FROM forecasts WHERE {today} AND portfolio = 'safest'",
        """SELECT realised, var FROM outcomes WHERE portfolio = 'book' AND model = 'house'
        AND confidence = 0.99 AND (breach OR date = '2020-04-06')""",
    ]
    values = {cell for sql in queries for row in desk.rows(sql) for cell in row}
    known = CONSTANTS.union(*(spellings(each) for each in values if isinstance(each, float)))
    text = " ".join(pages).partition("Tailwatch 0.")[0]
    # A chart's ticks are round percentages in a row.
    printed = FIGURE.findall(re.sub(r"(?<![\d.,])(−?\d+(\.[05])?% ){3,}", "", text))
    assert len(printed) > 150
    assert [each for each in printed if each not in known] == []


def test_page_one_answers_each_question(night):
    desk, pages = night
    where = "WHERE as_of = '2020-04-06' AND portfolio = 'book' AND confidence = 0.99"
    var, amount = desk.rows(
        f"SELECT var, var_amount FROM forecasts {where} AND model = 'house' AND horizon = 1"
    )[0]
    moved = desk.value(f"SELECT var FROM total_changes {where}")
    parts = desk.rows(f"SELECT asset, weight, es_share FROM contributions {where} ORDER BY es DESC")
    (top, weight, share), (hedge, *_) = parts[0], parts[-1]
    use = desk.value("SELECT use FROM limits WHERE measure = 'es' ORDER BY as_of DESC")
    for words in (
        f"{var:.2%} {amount:,.0f} +{100 * moved:.2f} points",
        "VaR has risen since 3 Apr, mainly because",
        f"Of ES {top} {weight:.2%} {share:.1%}",
        f"{hedge}, a hedge",
        f"of 20,000 {use:.0%} Red",
        "Needs attention Limit 99% 1-day ES in money",
        "Breach The portfolio lost",
        "Basel-style light",
    ):
        assert words in pages[0]


def test_the_index_links_every_report(night):
    desk, _ = night
    desk.command("report", "--as-of", "2020-03-02")
    links = re.findall('href="([^"]+)"', (desk.folder / "out" / "index.html").read_text())
    assert len(links) == 12
    assert {desk.folder / "out" / each for each in links} == set(desk.folder.glob("out/*/*"))
