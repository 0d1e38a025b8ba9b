import numpy as np
import pandas as pd
import pytest

from tests.desks import EQUAL, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices()
DAYS = [day.date() for day in PRICES.index]
ONLY_AAA = '[portfolios.one]\npositions = "one.csv"\n'
ONE = "asset,weight\nAAA,1\n"


def run(folder, prices, portfolios=EQUAL, corrections=None, **options):
    if corrections:
        options |= {
            "data": 'corrections = "fixes.csv"',
            "fixes": "date,asset,action,value\n" + corrections,
        }
    desk = quick_desk(folder, prices, portfolios, one=ONE, **options)
    desk.run()
    return desk


def edited(rows, how, asset="AAA"):
    prices = PRICES.copy()
    column = prices.columns.get_loc(asset)
    prices.iloc[rows, column] = how(prices.iloc[rows, column])
    return prices


def issues(desk):
    return desk.rows("SELECT date, asset, kind, action FROM data_issues ORDER BY ALL")


def return_on(desk, row, asset="AAA"):
    found = desk.rows(
        f"SELECT simple_return FROM returns WHERE asset = '{asset}' AND date = '{DAYS[row]}'"
    )
    return found[0][0] if found else None


def true_return(row, since=None):
    return PRICES["AAA"].iloc[row] / PRICES["AAA"].iloc[since or row - 1] - 1


def var_series(desk):
    table = desk.table("SELECT as_of, var FROM forecasts WHERE confidence = 0.99 ORDER BY as_of")
    return pd.Series(table["var"].to_numpy(), table["as_of"].dt.date)


def test_clean_prices_have_no_findings(tmp_path):
    assert issues(run(tmp_path, PRICES)) == []


@pytest.mark.parametrize("model", ["fhs", "dcc-t"])
@pytest.mark.parametrize("row", [280, 300], ids=["between refits", "on a refit"])
def test_a_bad_print_counts_until_it_reverses_and_no_longer(tmp_path, model, row):
    spiked = edited([row], lambda price: price * 0.4)
    desk = run(tmp_path / "spiked", spiked, ONLY_AAA, model=model)
    clean = var_series(run(tmp_path / "clean", PRICES, ONLY_AAA, model=model))
    assert issues(desk) == [(DAYS[row], "AAA", "spike", "set aside")]
    assert desk.value("SELECT known_on FROM data_issues") == DAYS[row + 1]
    ratio = var_series(desk) / clean
    assert (ratio[: DAYS[row - 1]] == 1).all()
    assert ratio[DAYS[row]] > 2
    assert ratio[DAYS[row + 1] :].between(0.8, 1.25).all()
    assert return_on(desk, row) is None
    assert return_on(desk, row + 1) == pytest.approx(true_return(row + 1, row - 1))


@pytest.mark.parametrize("model", ["house", "hs"])
def test_nights_through_dirty_data_give_the_numbers_of_one_backfill(tmp_path, model):
    prices = simulated_prices(312, ("AAA", "BBB", "CCC", "NEW"))
    prices.iloc[300, 0] *= 1.7
    prices.iloc[303:305, 1] *= 0.5
    prices.iloc[296:309, 2] = prices.iloc[295, 2]
    prices.iloc[:302, 3] = np.nan
    portfolios = f'{EQUAL}[portfolios.safe]\noptimise = "min-es"\n[schedule]\nstart = {DAYS[250]}\n'
    backfill = run(tmp_path / "backfill", prices, portfolios, model=model)
    nightly = run(tmp_path / "nightly", prices[:299], portfolios, model=model)
    for end in range(300, 313):
        nightly.deliver(prices[:end])
        nightly.run()
    for sql in (
        "SELECT as_of, portfolio, model, confidence, var, es, realised FROM outcomes ORDER BY ALL",
        "FROM weights ORDER BY ALL",
        "FROM data_issues ORDER BY ALL",
    ):
        pd.testing.assert_frame_equal(nightly.table(sql), backfill.table(sql), atol=1e-7)


def test_a_crash_that_the_market_shares_stays_even_if_it_rebounds(tmp_path):
    prices = PRICES.copy()
    prices.iloc[280] *= 0.75
    desk = run(tmp_path, prices)
    assert issues(desk) == []
    assert return_on(desk, 280) < -0.2


def test_a_halving_with_no_split_on_record_stays_a_loss_and_is_flagged(tmp_path):
    desk = run(tmp_path, edited(slice(280, None), lambda price: price / 2), ONLY_AAA)
    assert issues(desk) == [(DAYS[280], "AAA", "likely-split", "kept")]
    realised, breach = desk.rows(
        f"SELECT realised, breach FROM outcomes WHERE date = '{DAYS[280]}'"
    )[0]
    assert breach
    assert realised == pytest.approx((1 + true_return(280)) / 2 - 1)


@pytest.mark.parametrize("adjusted", [False, True])
def test_a_declared_split_is_taken_out_once(tmp_path, adjusted):
    prices = PRICES if adjusted else edited(slice(280, None), lambda price: price / 2)
    desk = run(tmp_path, prices, corrections=f"{DAYS[280]},AAA,split,2\n")
    assert return_on(desk, 280) == pytest.approx(true_return(280))
    assert issues(desk) == [(DAYS[280], "AAA", "split", "kept" if adjusted else "adjusted")]


def test_a_split_in_the_price_file_is_taken_out(tmp_path):
    raw = edited(slice(280, None), lambda price: price / 2)[["AAA"]].rename(
        columns={"AAA": "close"}
    )
    raw = raw.assign(symbol="AAA", split_coefficient=np.where(np.arange(330) == 280, 2.0, 1.0))
    assert return_on(run(tmp_path, raw), 280) == pytest.approx(true_return(280))


@pytest.mark.parametrize("rows", [[280], slice(280, None), slice(280, 290)])
@pytest.mark.parametrize("factor", [100, 0.01])
def test_a_switch_between_pounds_and_pence_changes_no_return(tmp_path, rows, factor):
    desk = run(tmp_path, edited(rows, lambda price: price * factor))
    stored = desk.table("SELECT simple_return FROM returns WHERE asset = 'AAA' ORDER BY date")
    assert list(stored["simple_return"]) == pytest.approx(list(PRICES["AAA"].pct_change()[1:]))
    assert issues(desk)[0] == (DAYS[280], "AAA", "unit-switch", "adjusted")


def test_the_user_can_accept_replace_and_drop(tmp_path):
    prices = edited([270, 280, 290], lambda price: price * 0.5)
    lines = f"{DAYS[270]},AAA,accept,\n{DAYS[271]},AAA,accept,\n"
    lines += f"{DAYS[280]},AAA,replace,{PRICES['AAA'].iloc[280]}\n{DAYS[290]},AAA,drop,\n"
    desk = run(tmp_path, prices, corrections=lines)
    assert return_on(desk, 270) == pytest.approx((1 + true_return(270)) / 2 - 1)
    assert return_on(desk, 280) == pytest.approx(true_return(280))
    assert return_on(desk, 290) is None
    assert {kind for _, _, kind, _ in issues(desk)} == {"correction"}


def test_accepting_a_spike_covers_its_rebound(tmp_path):
    desk = run(tmp_path, edited([280], lambda p: p / 2), corrections=f"{DAYS[280]},AAA,accept,\n")
    assert return_on(desk, 281) == pytest.approx(2 * (1 + true_return(281)) - 1)


def test_a_correction_for_an_unknown_asset_is_refused(tmp_path):
    fixes = f"date,asset,action\n{DAYS[5]},AAB,drop\n"
    outcome = quick_desk(tmp_path, data='corrections = "fixes.csv"', fixes=fixes).try_run()
    assert outcome.status == 2
    assert "fixes.csv names AAB" in outcome.err


def test_a_gap_is_one_move_over_several_days(tmp_path):
    prices = PRICES.copy()
    prices.iloc[280:, 0] *= 0.9 * PRICES["AAA"].iloc[279] / PRICES["AAA"].iloc[282]
    prices.iloc[280:282, 0] = np.nan
    desk = run(tmp_path, prices)
    assert desk.rows(
        f"""SELECT date, round(simple_return, 9), days FROM returns
        WHERE asset = 'AAA' AND date BETWEEN '{DAYS[280]}' AND '{DAYS[282]}'"""
    ) == [(DAYS[282], -0.1, 3)]
    assert issues(desk) == [(DAYS[280], "AAA", "gap", "bridged")]
    others = (PRICES.iloc[282, 1:] / PRICES.iloc[281, 1:] - 1).sum()
    realised = desk.value(f"SELECT realised FROM outcomes WHERE date = '{DAYS[282]}'")
    assert realised == pytest.approx((others - 0.1) / 3)


def test_a_shares_impossible_prices_are_set_aside_by_name(tmp_path):
    prices = edited([280, 281], lambda _: [-0.77, np.inf])
    desk = run(tmp_path, prices, data='assets = "assets.csv"', assets="asset,type\nAAA,share\n")
    assert issues(desk)[1:] == [
        (DAYS[280], "AAA", "non-positive-price", "set aside"),
        (DAYS[281], "AAA", "infinite-price", "set aside"),
    ]
    assert return_on(desk, 282) == pytest.approx(true_return(282, 279))


def test_negative_oil_is_kept_has_no_return_and_leaves_all_finite(tmp_path):
    prices = PRICES.copy()
    prices.iloc[:280, 0] *= 18.31 / PRICES["AAA"].iloc[279]
    prices.iloc[280:, 0] *= 8.91 / PRICES["AAA"].iloc[281]
    prices.iloc[280, 0] = -36.98
    desk = run(tmp_path, prices, model="dcc-t")
    assert desk.value("SELECT min(price) FROM prices") == -36.98
    assert (DAYS[280], "AAA", "non-positive-price", "no return") in issues(desk)
    assert return_on(desk, 280) is None
    assert return_on(desk, 281) == pytest.approx(8.91 / 18.31 - 1)
    assert desk.value("SELECT count(*) FROM forecasts WHERE isfinite(es)") == 80 * 3


@pytest.mark.parametrize("model", ["dcc-t", "fhs", "ewma"])
@pytest.mark.parametrize("share", [0.3, 0.7, 1.0])
def test_a_stale_price_is_flagged_and_its_risk_does_not_collapse(tmp_path, model, share):
    still = np.random.default_rng(0).random(len(PRICES)) < share
    still[0] = False
    prices = PRICES.assign(AAA=PRICES["AAA"].mask(still).ffill())
    desk = run(tmp_path, prices, ONLY_AAA, model=model)
    assert "stale" in {kind for _, _, kind, _ in issues(desk)}
    # A normal 99% quantile at the volatility of the price that was not seen.
    true_var = 2.326 * PRICES["AAA"].pct_change().std()
    assert var_series(desk).median() > 0.6 * true_var
    if share == 1.0:
        assert desk.value("SELECT count(*) FROM notices WHERE kind = 'stand-in'") > 0


def test_a_copy_of_another_series_is_flagged(tmp_path):
    desk = run(tmp_path, PRICES.assign(COPY=(PRICES["BBB"] * 3).round(3)), model="dcc-t")
    assert desk.rows("SELECT asset, kind, detail LIKE '%BBB%' FROM data_issues") == [
        ("COPY", "same-series", True)
    ]


def test_a_delivery_that_repeats_yesterday_is_flagged(tmp_path):
    prices = PRICES.copy()
    prices.iloc[-1] = prices.iloc[-2]
    assert issues(run(tmp_path, prices)) == [(DAYS[-1], None, "repeated-day", "kept")]
