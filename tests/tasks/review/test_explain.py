import json

import numpy as np
import pandas as pd
import pytest

from tests.desks import EQUAL, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(330, ("AAA", "BBB", "CCC", "DDD"))
DAYS = [day.date() for day in PRICES.index]
BOOK = '[portfolios.book]\npositions = "book.csv"\nnav = 1000000\n'
WEIGHTS = pd.Series({"AAA": 0.6, "BBB": 0.5, "CCC": -0.3})
ASSETS = "asset,sector,desk\nAAA,Tech,North\nBBB,Tech,\nCCC,Oil,North\nDDD,Oil,South\n"


def as_file(weights):
    return weights.rename("weight").rename_axis("asset").to_csv()


def run(folder, prices=PRICES, more="", weights=WEIGHTS, model="house"):
    files = {"book": as_file(weights), "assets": ASSETS}
    desk = quick_desk(folder, prices, BOOK + more, 'assets = "assets.csv"', model, **files)
    desk.run()
    return desk


def headline(desk, day, column="es", model="house"):
    return desk.value(
        f"""SELECT {column} FROM forecasts WHERE as_of = '{day}' AND model = '{model}'
        AND portfolio = 'book' AND confidence = 0.975 AND horizon = 1"""
    )


def causes(desk, day):
    return dict(
        desk.rows(f"SELECT cause, es FROM changes WHERE as_of = '{day}' AND confidence = 0.975")
    )


@pytest.mark.parametrize("model", ["house", "hs", "deco-t"])
def test_contributions_add_up_to_the_headline_in_every_grouping(tmp_path, model):
    prices = PRICES.copy()
    prices.iloc[:320, 1] = np.nan  # a stand-in must have its part too
    desk = run(tmp_path, prices, model=model)
    for measure in ("var", "es"):
        sums = desk.rows(
            f"""SELECT 'asset', sum({measure}) FROM contributions WHERE confidence = 0.975 UNION ALL
            SELECT attribute, sum({measure}) FROM group_contributions WHERE confidence = 0.975
            GROUP BY 1"""
        )
        total = headline(desk, DAYS[-1], measure, model)
        assert dict(sums) == pytest.approx(dict.fromkeys(("asset", "sector", "desk"), total))
    assert desk.value("SELECT min(es) FROM contributions WHERE asset = 'BBB'") > 0
    assert desk.value("SELECT max(es) FROM contributions WHERE asset = 'CCC'") < 0


def test_the_factor_is_the_headline_over_the_copula(tmp_path):
    desk = run(tmp_path)
    factor = headline(desk, DAYS[-1]) / headline(desk, DAYS[-1], model="dcc-t")
    assert desk.value(
        "SELECT es_factor FROM explanations WHERE confidence = 0.975"
    ) == pytest.approx(factor)


@pytest.mark.parametrize(("first", "second"), [(320, 321), (300, 301), (297, 304)])
def test_the_causes_add_up_to_the_change_since_the_last_report(tmp_path, first, second):
    desk = run(tmp_path, PRICES[:first])
    desk.deliver(PRICES[:second])
    desk.run()
    before, after = DAYS[first - 1], DAYS[second - 1]
    found = causes(desk, after)
    assert sum(found.values()) == pytest.approx(headline(desk, after) - headline(desk, before))
    assert (found["revised data"], found["positions"]) == (0, 0)
    assert (found["refit"] != 0) == (first <= 300)
    assert desk.value(f"SELECT since FROM changes WHERE as_of = '{after}'") == before


def test_doubled_positions_are_put_down_to_positions(tmp_path):
    desk = run(tmp_path, PRICES[:320], model="dcc-t")
    (tmp_path / "book.csv").write_text(as_file(2 * WEIGHTS))
    desk.deliver(PRICES[:321])
    desk.run()
    assert causes(desk, DAYS[320])["positions"] == pytest.approx(
        headline(desk, DAYS[319], model="dcc-t")
    )


def test_a_fall_is_put_down_to_volatility_and_a_correction_to_revised_data(tmp_path):
    fallen = PRICES[:321].copy()
    fallen.iloc[-1] *= 0.94
    desk = run(tmp_path, fallen, model="dcc-t")
    found = causes(desk, DAYS[320])
    assert found["volatility"] > 0.7 * sum(found.values()) > 0
    desk.deliver(PRICES[:322])
    desk.run()
    undone = causes(desk, DAYS[321])
    assert undone["revised data"] == pytest.approx(-sum(found.values()), rel=0.2)


def test_history_is_replayed_on_todays_weights(tmp_path):
    desk = run(tmp_path)
    daily = PRICES.pct_change()[WEIGHTS.index][1:] @ WEIGHTS
    worst = desk.rows(
        "SELECT last_date, loss FROM stress WHERE kind = 'worst day' ORDER BY loss DESC"
    )
    assert worst == [(day.date(), pytest.approx(-r)) for day, r in daily.nsmallest(5).items()]
    covid = (PRICES.loc["2020-03-23"] / PRICES.loc["2020-02-19"] - 1)[WEIGHTS.index] @ WEIGHTS
    assert desk.rows("SELECT name, loss_amount FROM stress WHERE kind = 'crisis'") == [
        ("Covid-19", pytest.approx(-1e6 * covid))
    ]
    # 2.5% of 250 days is six and a quarter.
    by_hand = daily.rolling(250).apply(lambda r: -np.sort(r)[:7] @ ([1] * 6 + [0.25]) / 6.25).max()
    assert desk.value("SELECT loss FROM stress WHERE kind = 'stressed es'") == pytest.approx(
        by_hand
    )


def test_a_shock_reaches_the_other_assets(tmp_path):
    shocks = '[stress.tech]\nshocks = { "sector:tech" = -0.2, BBB = -0.1 }\n'
    desk = run(tmp_path, more=shocks)
    loss, direct = desk.rows("SELECT loss, direct_loss FROM stress WHERE kind = 'shock'")[0]
    assert direct == pytest.approx(0.6 * 0.2 + 0.5 * 0.1)
    assert 0.05 < (direct - loss) / 0.3 < 0.2  # the short position in CCC gains


LIMITS = """benchmark = "equal"
limits = [
    { measure = "es", confidence = 0.975, max_amount = 1000 },
    { measure = "concentration", max = 0.7 },
    { measure = "concentration", by = "sector", max = 2.0 },
    "ucits",
    "sec-18f-4-relative",
]
"""


def test_limits_are_measured_on_every_day_and_get_the_horizons_they_need(tmp_path):
    desk = run(tmp_path, more=LIMITS + EQUAL)
    today = desk.table(f"FROM limits WHERE as_of = '{DAYS[-1]}'").set_index("name")
    var = dict(
        desk.rows(
            f"""SELECT portfolio, var FROM forecasts WHERE as_of = '{DAYS[-1]}' AND model = 'house'
            AND horizon = 20 AND confidence = 0.99"""
        )
    )
    assert today["value"].to_dict() == pytest.approx(
        {
            "97.5% 1-day ES in money": 1e6 * headline(desk, DAYS[-1]),
            "Largest position": 0.6,
            "Largest sector": 1.1,
            "UCITS absolute VaR": var["book"],
            "SEC 18f-4 relative VaR": var["book"] / var["equal"],
        }
    )
    assert today.loc[
        ["97.5% 1-day ES in money", "Largest position", "Largest sector"], "status"
    ].tolist() == ["red", "amber", "green"]
    assert list(today["maximum"][["UCITS absolute VaR", "SEC 18f-4 relative VaR"]]) == [0.2, 2.0]
    assert desk.value("SELECT count(*) FROM limits WHERE name = 'Largest position'") == 80
    assert desk.value("SELECT count(*) FROM notices WHERE kind = 'short-for-rule'") == 1


def test_a_changed_limit_leaves_its_history_alone(tmp_path):
    run(tmp_path, more='limits = [{ measure = "concentration", max = 0.5 }]')
    desk = run(tmp_path, more='limits = [{ measure = "concentration", max = 0.9 }]')
    assert desk.rows("SELECT status, count(*) FROM limits GROUP BY 1 ORDER BY 1") == [
        ("green", 1),
        ("red", 79),
    ]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('limits = [{ measure = "var", max = 3 }]', "write 0.03 for 3%"),
        ('limits = ["ucit"]', 'Did you mean "ucits"'),
        ('limits = ["ucits-relative"]', 'needs "benchmark"'),
        ('benchmark = "index"', '"index" is not another portfolio'),
        ('limits = [{ measure = "concentration", by = "land", max = 0.1 }]', "no column of the"),
        ("[stress.x]\nshocks = { AAB = -0.1 }", '"AAB" is no asset with prices'),
        ("[stress.x]\nshocks = { AAA = -10 }", "stress.x.shocks.AAA"),
    ],
)
def test_wrong_limits_and_shocks_are_refused(tmp_path, more, cause):
    outcome = quick_desk(tmp_path, PRICES, BOOK + more, book=as_file(WEIGHTS)).try_run()
    assert outcome.status == 2
    assert cause in outcome.err


def test_what_if_gives_the_forecast_that_the_trades_would_get_and_stores_nothing(tmp_path):
    more = "[risk]\nhorizons = [5]\n"
    desk = run(tmp_path, more='limits = [{ measure = "concentration", max = 0.5 }]\n' + more)
    published = desk.published
    (tmp_path / "trades.csv").write_text("asset,side,quantity\nAAA,sell,1000\n")
    trades = (tmp_path / "trades.csv", "--value", "DDD=200000", "--weight", "CCC=30%")
    outcome = desk.command("what-if", *trades, "--format", "json")
    assert outcome.status == 0, outcome.err
    assert desk.published == published
    rows = {(r["measure"], r["horizon"], r["confidence"]): r for r in json.loads(outcome.out)}
    sql = f"""SELECT horizon, confidence, es FROM forecasts
        WHERE model = 'house' AND as_of = '{DAYS[-1]}' ORDER BY ALL"""
    for horizon, level, es in desk.rows(sql):
        assert rows["es", horizon, level]["before"] == pytest.approx(es)

    left = 0.6 - 1000 * PRICES["AAA"].iloc[-1] / 1e6
    assert rows["Largest position", None, None]["after"] == pytest.approx(max(left, 0.5) / 0.5)
    (tmp_path / "book.csv").write_text(as_file(pd.Series({"AAA": left, "BBB": 0.5, "DDD": 0.2})))
    desk.run("--restate-from", DAYS[-1])
    for horizon, level, es in desk.rows(sql):
        assert rows["es", horizon, level]["after"] == pytest.approx(es)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--weight", "AAB=2%"], 'Did you mean "AAA"'),
        (["--weight", "AAA=5"], "ambiguous"),
        (["--value", "AAA"], "is not an asset"),
        ([], "Name a file of trades"),
    ],
)
def test_what_if_refuses_what_it_cannot_read(tmp_path, flags, cause):
    outcome = run(tmp_path, model="hs").command("what-if", *flags)
    assert outcome.status == 2
    assert cause in outcome.err
