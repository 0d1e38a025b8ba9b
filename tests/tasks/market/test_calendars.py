from datetime import date

import exchange_calendars
import numpy as np
import pandas as pd
import pytest

from tests.desks import EQUAL, notices_on, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices()
DAYS = [day.date() for day in PRICES.index]


def forecast_days(desk, portfolio="equal"):
    rows = desk.rows(f"SELECT DISTINCT as_of FROM forecasts WHERE portfolio = '{portfolio}'")
    return sorted(day for (day,) in rows)


def two_markets(until):
    prices = simulated_prices(700, ("DE1", "DE2", "US1", "US2"), start="2021-01-04")[:until]
    for exchange, columns in {"XETR": ["DE1", "DE2"], "XNYS": ["US1", "US2"]}.items():
        closed = ~prices.index.isin(exchange_calendars.get_calendar(exchange).sessions)
        prices.loc[closed, columns] = np.nan
    return prices.dropna(how="all")


def test_a_holiday_in_one_market_is_no_fault_and_holds_nothing_back(tmp_path):
    desk = quick_desk(tmp_path, two_markets("2023-07-04"), model="dcc-t")
    assert "Warning" not in desk.run().err
    assert forecast_days(desk)[-1] == date(2023, 7, 4)
    assert desk.value("SELECT count(*) FROM data_issues WHERE severity = 'warning'") == 0
    assert desk.value("SELECT count(*) FROM weights WHERE as_of = '2023-07-04'") == 4


def test_the_same_market_missing_on_an_ordinary_day_is_late(tmp_path):
    prices = two_markets("2023-07-12")
    prices.iloc[-1, 2:] = np.nan
    desk = quick_desk(tmp_path, prices)
    desk.run()
    assert forecast_days(desk)[-1] == date(2023, 7, 11)


def test_an_exchanges_calendar_sets_the_days(tmp_path):
    prices = two_markets("2023-07-12")
    desk = quick_desk(tmp_path, prices, data='calendar = "XNYS"')
    desk.run()
    assert forecast_days(desk)[-7:-5] == [date(2023, 7, 3), date(2023, 7, 5)]
    booked = desk.value(
        "SELECT simple_return FROM returns WHERE asset = 'DE1' AND date = '2023-07-05'"
    )
    assert booked == pytest.approx(prices["DE1"]["2023-07-05"] / prices["DE1"]["2023-07-03"] - 1)


def test_an_unknown_exchange_is_refused(tmp_path):
    outcome = quick_desk(tmp_path, data='calendar = "XNYSE"').try_run()
    assert outcome.status == 2
    assert 'data.calendar: "XNYSE"' in outcome.err


def test_a_seven_day_asset_books_its_weekend_on_monday_beside_shares(tmp_path):
    daily = simulated_prices(460).set_axis(pd.date_range("2019-01-01", periods=460, name="date"))
    alone = quick_desk(tmp_path / "alone", daily)
    alone.run()
    assert {day.weekday() for day in forecast_days(alone)} == set(range(7))
    daily.loc[daily.index.day_of_week > 4, ["BBB", "CCC"]] = np.nan
    mixed = quick_desk(tmp_path / "mixed", daily)
    mixed.run()
    assert {day.weekday() for day in forecast_days(mixed)} == set(range(5))
    monday = mixed.value(
        "SELECT simple_return FROM returns WHERE asset = 'AAA' AND date = '2020-03-09'"
    )
    assert monday == pytest.approx(daily["AAA"]["2020-03-09"] / daily["AAA"]["2020-03-06"] - 1)


def test_monthly_prices_meet_although_vendors_date_them_differently(tmp_path):
    ends = pd.date_range("1990-01-31", periods=330, freq="ME", name="date")
    desk = quick_desk(tmp_path, PRICES[["AAA", "BBB"]].set_axis(ends))
    trading_ends = pd.date_range("1990-01-31", periods=330, freq="BME", name="date")
    desk.deliver(PRICES[["CCC"]].set_axis(trading_ends), "prices_other.csv")
    desk.run()
    assert forecast_days(desk) == [day.date() for day in ends[250:]]
    realised = desk.table("SELECT DISTINCT date, realised FROM outcomes ORDER BY date")["realised"]
    assert list(realised) == pytest.approx(list(PRICES.pct_change().mean(axis=1)[251:]))
    assert "month" in notices_on(desk, ends[-1].date())["period"]


def test_a_file_of_returns_gives_those_returns(tmp_path):
    returns = PRICES.pct_change()[1:]
    desk = quick_desk(tmp_path, 100 * returns)
    settings = desk.folder / "tailwatch.toml"
    declared = '[{ path = "prices.csv", returns = "percent" }]'
    settings.write_text(settings.read_text().replace('["prices*.csv"]', declared))
    desk.run()
    stored = desk.table("FROM returns").pivot(index="date", columns="asset", values="simple_return")
    assert stored.to_numpy() == pytest.approx(returns.to_numpy())


def test_a_late_delivery_holds_back_only_the_portfolios_that_need_it(tmp_path):
    portfolios = f'{EQUAL}[portfolios.other]\npositions = "other.csv"\n'
    files = {"other": "asset,weight\nAAA,0.05\nBBB,0.95\n"}
    partial = PRICES.copy()
    partial.iloc[-1, 0] = np.nan
    desk = quick_desk(tmp_path / "late", partial, portfolios, **files)
    desk.run()
    assert forecast_days(desk)[-1] == DAYS[-2]
    assert forecast_days(desk, "other")[-1] == DAYS[-1]
    assert desk.value("SELECT max(date) FROM outcomes WHERE portfolio = 'equal'") == DAYS[-2]
    assert "AAA, 33.33%" in notices_on(desk, DAYS[-2])["late-prices"]

    desk.deliver(PRICES)
    desk.run()
    whole = quick_desk(tmp_path / "whole", PRICES, portfolios, **files)
    whole.run()
    sql = "SELECT as_of, var FROM forecasts WHERE portfolio = 'equal' ORDER BY ALL"
    assert desk.rows(sql) == whole.rows(sql)
    assert "late-prices" not in notices_on(desk, DAYS[-2])


def test_a_day_on_which_most_assets_are_late_is_held_back_and_said(tmp_path):
    partial = PRICES.copy()
    partial.iloc[-1, 1:] = np.nan
    desk = quick_desk(tmp_path, partial)
    assert f"{DAYS[-1]} is held back" in desk.run().err
    assert forecast_days(desk)[-1] == DAYS[-2]


def test_markets_that_close_apart_are_named_and_can_be_corrected(tmp_path):
    # News comes in two halves of a day. The east closes between them.
    rng = np.random.default_rng(0)
    night, day = 0.007 * rng.standard_normal((2, 1500))
    west, east = night + day, night + np.roll(day, 1)
    returns = np.column_stack([east, east, west, west]) + 0.002 * rng.standard_normal((1500, 4))
    dates = pd.bdate_range("2015-01-01", periods=1500, name="date")
    prices = pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, ["E1", "E2", "W1", "W2"])
    volatility = {}
    for synchronise in ("false", "true"):
        desk = quick_desk(tmp_path / synchronise, prices, data=f"synchronise = {synchronise}")
        desk.run()
        message = notices_on(desk, dates[-1].date())["closing-times"]
        assert "E1 and E2 follow those of W1 and W2" in message
        volatility[synchronise] = desk.value("SELECT avg(volatility) FROM forecasts")
    # At one moment the book moves by all the day's news; by the closes, by √(3/4) of it.
    at_one_moment = np.sqrt(2 * 0.007**2 + 0.001**2)
    assert volatility["false"] < 0.9 * at_one_moment
    assert volatility["true"] == pytest.approx(at_one_moment, rel=0.07)


def test_one_market_open_on_the_desks_holiday_holds_nothing_back(tmp_path):
    prices = two_markets("2023-07-04").assign(US3=lambda table: table["US1"] + table["US2"])
    desk = quick_desk(tmp_path, prices.drop(columns="DE2"))
    assert "held back" not in desk.run().err
    assert forecast_days(desk)[-1] == date(2023, 7, 3)


@pytest.mark.parametrize(
    ("data", "days_on"),
    [('assets = "assets.csv"', 8), ('calendar = "XSES"', 8), ('calendar = "XSES"', -20)],
)
def test_a_calendar_that_ends_brings_a_warning_and_stops_nothing(tmp_path, data, days_on):
    end = type(exchange_calendars.get_calendar("XSES")).bound_max()
    dates = pd.bdate_range(end=end + pd.Timedelta(days=days_on), periods=268, name="date")
    prices = PRICES[:268].set_axis(dates)
    prices.iloc[-1, 2] = np.nan
    desk = quick_desk(
        tmp_path,
        prices,
        '[portfolios.equal]\npositions = "held.csv"\n',
        data,
        held="asset,weight\nAAA,0.5\nBBB,0.5\n",
        assets="asset,exchange\nCCC,XSES\n",
    )
    assert f"The calendar of XSES ends on {end.date()}" in desk.run().err
    assert forecast_days(desk)[-1] == dates[-1].date()
