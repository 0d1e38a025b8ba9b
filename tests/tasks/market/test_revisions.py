import pandas as pd
import pytest

from tests.desks import quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices()
DAYS = [day.date() for day in PRICES.index]
FORECASTS = (
    f"SELECT as_of, confidence, var, es FROM forecasts WHERE as_of < '{DAYS[320]}' ORDER BY ALL"
)


@pytest.fixture
def desk(tmp_path):
    desk = quick_desk(tmp_path, PRICES[:320])
    desk.run()
    return desk


def returns(desk):
    table = desk.table("FROM returns").pivot(index="date", columns="asset", values="simple_return")
    return table.to_numpy()


def assert_true_returns(desk, prices=PRICES):
    assert returns(desk) == pytest.approx(prices.pct_change()[1:].to_numpy(), abs=1e-9)


LOWER = PRICES * 0.993
DELIVERIES = {
    "whole history": {"prices.csv": LOWER},
    "last month in place of the file": {"prices.csv": LOWER[300:]},
    "last month in a second file": {"prices_new.csv": LOWER[300:]},
    "last month pasted into the file": {"prices.csv": pd.concat([PRICES[:300], LOWER[300:]])},
    "whole history in two files": {"prices.csv": LOWER[:200], "prices_new.csv": LOWER[200:]},
    "the later file first": {"prices.csv": LOWER[200:], "prices_old.csv": LOWER[:200]},
}


@pytest.mark.parametrize("layout", DELIVERIES)
def test_history_adjusted_for_a_dividend_makes_no_jump_and_forecasts_stand(desk, layout):
    issued = desk.rows(FORECASTS)
    for name, prices in DELIVERIES[layout].items():
        desk.deliver(prices, name)
    desk.run()
    assert_true_returns(desk)
    assert desk.rows(FORECASTS) == issued
    assert desk.value(
        "SELECT price FROM prices WHERE asset = 'AAA' ORDER BY date"
    ) == pytest.approx(LOWER["AAA"].iloc[0])


def test_two_bases_in_a_first_delivery_make_no_jump(tmp_path):
    desk = quick_desk(tmp_path, PRICES[:320])
    desk.deliver(LOWER[300:], "prices_new.csv")
    desk.run()
    assert_true_returns(desk)


def test_an_old_file_that_is_saved_again_does_not_undo_a_newer_one(desk):
    desk.deliver(LOWER[300:], "prices_new.csv")
    desk.run()
    desk.deliver(PRICES[:320][["CCC", "AAA", "BBB"]])
    desk.run()
    assert_true_returns(desk)


@pytest.mark.parametrize("rows", [[290], [290, 291, 292], [319]])
def test_a_correction_moves_outcomes_keeps_forecasts_and_the_old_price(desk, rows):
    issued = desk.rows(FORECASTS)
    corrected = PRICES.copy()
    corrected.iloc[rows, 0] *= 0.97
    desk.deliver(corrected)
    desk.run()
    assert_true_returns(desk, corrected)
    assert desk.rows(FORECASTS) == issued
    day = DAYS[rows[0]]
    realised = desk.value(f"SELECT realised FROM outcomes WHERE date = '{day}'")
    assert realised == pytest.approx(corrected.pct_change().iloc[rows[0]].mean())
    assert desk.rows(
        f"""SELECT value, source, replaced_at IS NULL FROM deliveries
        WHERE asset = 'AAA' AND date = '{day}' ORDER BY loaded_at"""
    ) == [
        (PRICES.iloc[rows[0], 0], "prices.csv", False),
        (corrected.iloc[rows[0], 0], "prices.csv", True),
    ]
    assert desk.rows("SELECT date, asset, kind FROM data_issues") == [(day, "AAA", "revised")]


def test_a_few_corrections_in_a_whole_file_move_no_older_price(tmp_path):
    prices = (PRICES / 10).round(2)
    desk = quick_desk(tmp_path, prices[:320])
    desk.run()
    prices.iloc[316:318, 0] *= 1.02
    prices.iloc[318:320, 1] += [0.01, -0.01]
    prices.iloc[318:320, 2] += 0.01
    desk.deliver(prices := prices[:321].round(2))
    desk.run()
    assert_true_returns(desk, prices)
    assert desk.rows("SELECT DISTINCT kind FROM data_issues") == [("revised",)]


def test_a_correction_among_the_days_sent_again_hides_no_new_basis(desk):
    prices = PRICES[:321] * [0.99, 0.5, 0.99]
    for column, row in enumerate([317, 318, 319]):
        prices.iloc[row, column] *= 1.02
    desk.deliver(prices[317:])
    desk.run()
    assert_true_returns(desk, prices)


def test_a_revision_that_removes_a_jump_is_no_new_basis(tmp_path):
    wrong = PRICES[:320].copy()
    wrong.iloc[316:, 0] /= 2
    desk = quick_desk(tmp_path, wrong)
    desk.run()
    desk.deliver(PRICES)
    desk.run()
    assert_true_returns(desk)


def test_two_files_that_disagree_are_flagged(tmp_path):
    desk = quick_desk(tmp_path)
    desk.deliver(PRICES[["AAA"]][100:101] + 0.5, "prices_other.csv")
    desk.run()
    assert desk.rows("SELECT date, kind FROM data_issues") == [(DAYS[100], "conflicting-duplicate")]


def test_an_unchanged_file_is_not_read_again(desk, monkeypatch):
    def refuse(*_):
        raise AssertionError("A delivery was loaded twice.")

    monkeypatch.setattr("tailwatch.warehouse.series.stage", refuse)
    desk.run()
    assert desk.value("SELECT count(*) FROM deliveries") == 320 * 3


def test_a_history_halved_for_a_split_is_a_warning_about_quantities(desk):
    desk.deliver(PRICES.assign(AAA=PRICES["AAA"] / 2)[300:])
    desk.run()
    assert_true_returns(desk)
    assert desk.rows("SELECT asset, kind, severity FROM data_issues") == [
        ("AAA", "new-basis", "warning")
    ]
