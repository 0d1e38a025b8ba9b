"""A firm's stress tests, limits and advice over four nights."""

import json

import numpy as np
import pytest

from tailwatch.tasks.publish.render import Rendered
from tailwatch.tasks.review.stress.past import following
from tests.tasks.review.test_firm import DOLLARS, EURO, PRICES, make

pytestmark = pytest.mark.usefixtures("no_reports")
DAYS = [day.date() for day in PRICES.index[-4:]]
# BBB jumps on the second night, a future is sold on the third, and BBB is cut on the fourth.
JUMP = np.where((PRICES.index.date >= DAYS[1])[:, None], [1, 1.3, 1, 1], 1)
CLOSES = (DOLLARS * JUMP).iloc[-1]
HELD = "date,asset,quantity\n" + "".join(
    f"{day},AAA,6000\n{day},BBB,{oil}\n{day},DAX,{dax}\n{day},EEE,1000\n{day},EUR cash,50000\n"
    f"{day},USD cash,{cash}\n"
    for day, oil, dax, cash in [
        (DAYS[0], 3000, -10, 200000),
        (DAYS[2], 3000, -90, 200000),
        (DAYS[3], 1000, -90, 450000),
    ]
)
OIL = 3000 * DOLLARS["BBB"].iloc[-4]
FIRST_SHARE = OIL / (DOLLARS.iloc[-4] @ [6000, 3000, 0, 1000] + 50000 * EURO.iloc[-4, 0] + 200000)
LARGE = '["AAA", "sector:Index"]'
SETTINGS = f"""[portfolios.index]
weights = "equal"
[portfolios.hedged]
positions = "book.csv"
benchmark = "index"
limits = [{{ measure = "tracking-error", max = 0.2 }}]
[portfolios.book]
positions = "book.csv"
benchmark = "index"
limits = [
    {{ measure = "concentration", max = {1.1 * FIRST_SHARE}, name = "Size", exclude = {LARGE} }},
    {{ measure = "short", max = 0.1 }},
    {{ measure = "var", max = 0.006, name = "VaR" }},
    {{ measure = "tracking-error", max = 0.05 }},
    {{ measure = "stress", stress = "Euro", max_amount = 5000, name = "Euro" }},
]
[stress.Euro]
shocks = {{ "fx:EUR" = -0.1 }}
[stress.Dollar]
shocks = {{ "fx:USD" = 0.25, EEE = -0.5 }}
[stress.Cash]
shocks = {{ "EUR cash" = -0.1 }}
[stress.Spring]
from = 2019-03-01
to = 2019-05-31
[stress.Future]
from = 2020-02-19
to = 2020-03-23
[stress.Bad]
loss_amount = 90000
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = make(tmp_path_factory.mktemp("limits"), SETTINGS, (PRICES * JUMP)[:-3], book=HELD)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        desk.run()
        desk.deliver(PRICES * JUMP)
        desk.run()
    return desk


def latest(desk, columns, view, where="true", portfolio="book"):
    query = f"FROM {view} WHERE as_of = '{DAYS[-1]}' AND portfolio = '{portfolio}' AND {where}"
    return desk.rows(f"SELECT {columns} {query} ORDER BY ALL")


def what_if(desk, trades, portfolio="book"):
    flags = [word for asset, size in trades for word in ("--quantity", f"{asset}={size}")]
    rows = json.loads(
        desk.command("what-if", "--portfolio", portfolio, *flags, "--format", "json").out
    )
    return {(each["measure"], each["confidence"]): each for each in rows}


def test_a_currency_shock_hits_all_that_is_in_it_but_a_future(desk):
    fund, cash = 1000 * CLOSES["EEE"], 50000 * EURO.iloc[-1, 0]
    direct = dict(latest(desk, "name, direct_loss_amount", "stress", "kind = 'shock'"))
    euros = 0.1 * (fund + cash)
    assert direct == pytest.approx(
        {"Euro": euros, "Cash": euros, "Dollar": 0.6 * fund + 0.2 * cash}
    )
    assert latest(desk, "name", "stress", "others = 'follow'") == [("Cash",)]
    parts = dict(latest(desk, "asset, loss_amount", "position_stress", "name = 'Euro'"))
    expected = {"AAA": 0, "BBB": 0, "DAX": 0, "EEE": 0.1 * fund, "EUR cash": 0.1 * cash}
    assert parts == pytest.approx(expected, abs=1e-6)


def test_a_range_of_dates_runs_from_close_to_close_once_prices_cover_it(desk):
    moves = DOLLARS.loc["2019-05-31"] / DOLLARS.loc["2019-03-01"] - 1
    losses = dict(latest(desk, "asset, loss_amount", "position_stress", "name = 'Spring'"))
    assert losses["AAA"] == pytest.approx(-6000 * CLOSES["AAA"] * moves["AAA"])
    total = pytest.approx(sum(losses.values()))
    assert latest(desk, "name, loss_amount", "stress", "kind = 'period'") == [("Spring", total)]
    assert "left out" in desk.value("SELECT message FROM notices WHERE kind LIKE 'stress%'")


def test_the_reverse_moves_lose_the_amount_and_are_as_far_out_as_it_is(desk):
    moves = dict(latest(desk, "factor, move", "reverse_stress"))
    ((nav,),), weights = latest(desk, "nav", "portfolios"), latest(desk, "asset, weight", "weights")
    assert nav * sum(moves[asset] * weight for asset, weight in weights) == pytest.approx(-90000)
    volatility = latest(desk, "volatility", "forecasts")[0][0]
    distance = latest(desk, "deviations", "reverse_stress")[0][0]
    assert distance == pytest.approx(90000 / nav / volatility, rel=0.01)


def test_others_follow_by_their_beta_in_moves_of_the_shocks_size():
    random = np.random.default_rng(1)
    shocked, noise = 0.01 * random.standard_normal((2, 5000))
    late = 0.8 * np.roll(shocked, 1) + 0.3 * noise  # no daily regression would see it
    found = following(np.column_stack([late, noise]), shocked[:, None], np.array([-0.15]))
    assert found == pytest.approx([-0.8 * 0.15, 0], abs=0.025)
    # Nothing like the break of a peg is on record, so a loose tie is not stretched to it.
    pegged = 0.02 * shocked[:, None]
    assert abs(following((0.1 * shocked + noise)[:, None], pegged, np.array([-0.15]))[0]) < 0.1


def test_the_log_tells_the_market_from_a_trade_and_keeps_who_has_seen_it(desk):
    outcome = desk.command("acknowledge", "book", "short", "--by", "O'Neil", "--note", "Hedge")
    assert outcome.status == 0, outcome.err
    query = """SELECT name, since, until, cause, acknowledged_by, note FROM limit_events
        WHERE portfolio = 'book' AND name IN ('Size', 'Short exposure') ORDER BY since"""
    expected = [
        ("Size", DAYS[1], DAYS[2], "market", None, None),
        ("Short exposure", DAYS[2], None, "trade", "O'Neil", "Hedge"),
    ]
    assert desk.rows(query) == expected
    desk.run("--restate-from", DAYS[1])
    assert desk.rows(query) == expected
    outcome = desk.command("acknowledge", "book", "Sise", "--by", "Risk")
    assert (outcome.status, 'Did you mean "Size"' in outcome.err) == (2, True)


@pytest.mark.parametrize("limit", ["Short exposure", "VaR", "Tracking error", "Euro"])
def test_a_remedy_brings_its_limit_just_back(desk, limit):
    rows = latest(desk, "asset, quantity, use_after", "remedies", f"name = '{limit}'")
    assert all(quantity == round(quantity) for _, quantity, _ in rows)
    use = what_if(desk, [row[:2] for row in rows])[limit, None]
    assert use["before"] > 1 >= use["after"] == pytest.approx(rows[0][2])
    assert use["after"] > 0.9


def test_hedges_can_be_made_and_have_the_figure_of_what_if(desk):
    held = dict(latest(desk, "asset, quantity", "holdings"))
    hedges = latest(desk, "asset, quantity, es_after", "hedges", "confidence = 0.99", "hedged")
    assert -held["AAA"] < {row[0]: row[1] for row in hedges}["AAA"] < 0  # all would pass the limit
    for asset, quantity, es in hedges:
        assert quantity == round(quantity)
        assert asset == "DAX" or quantity >= -held[asset]
        figures = what_if(desk, [(asset, quantity)], "hedged")
        assert figures["es", 0.99]["after"] == pytest.approx(es)
        assert figures["Tracking error", None]["after"] <= 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"fx:EUR"', '"fx:EUT"', 'Did you mean "EUR"'),
        ('stress = "Euro"', 'stress = "Bad"', "is no [stress.NAME] table with shocks or dates"),
        ('["AAA",', '["AAB",', '"AAB" in exclude is no asset'),
        ("sector:Index", "sector:Indx", "no group"),
        ("to = 2019-05-31", "to = 2019-01-31", 'a later "to"'),
        ('name = "VaR"', 'exclude = "AAA"', '"exclude" applies only to'),
        ('benchmark = "index"', "", 'needs "benchmark"'),
    ],
)
def test_wrong_names_are_refused(tmp_path, old, new, cause):
    outcome = make(tmp_path, SETTINGS.replace(old, new), book=HELD).command("check")
    assert outcome.status == 2
    assert cause in outcome.err
