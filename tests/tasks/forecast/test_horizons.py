import pytest

from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")

PRICES = simulated_prices(400)
DAYS = [day.date() for day in PRICES.index]


def settings(start=320, horizons="[1, 10]"):
    return f"{QUICK}{EQUAL}[schedule]\nstart = {DAYS[start]}\n[risk]\nhorizons = {horizons}\n"


def days_of(desk, where):
    rows = desk.rows(f"SELECT DISTINCT as_of FROM forecasts WHERE {where} ORDER BY as_of")
    return [DAYS.index(day) for (day,) in rows]


def test_a_run_forecasts_its_own_date_and_backtests_only_dates_that_do_not_overlap(tmp_path):
    desk = TrialDesk.make(tmp_path, PRICES[:344], settings())
    desk.run()
    desk.deliver(PRICES[:367])
    desk.run()
    for model in ("house", "dcc-t", "deco-t", "portfolio-ngarch", "fhs", "ewma", "hs"):
        found = days_of(desk, f"horizon = 10 AND model = '{model}'")
        assert found == [320, 330, 340, 343, 350, 360, 366]
    assert days_of(desk, "NOT in_backtest") == [343, 366]
    assert desk.rows(
        f"SELECT DISTINCT horizon, days FROM backtests WHERE as_of = '{DAYS[366]}' ORDER BY ALL"
    ) == [(1, 46), (10, 4)]
    held = (PRICES.iloc[353] / PRICES.iloc[343]).mean() - 1
    assert desk.rows("SELECT DISTINCT date, realised FROM outcomes WHERE NOT in_backtest") == [
        (DAYS[353], pytest.approx(held))
    ]


def test_a_new_start_moves_the_dates_that_are_backtested(tmp_path):
    desk = TrialDesk.make(tmp_path, PRICES[:350], settings())
    desk.run()
    desk.configure(settings(start=315))
    desk.run()
    assert days_of(desk, "horizon = 10 AND in_backtest") == [315, 325, 335, 345]
    assert desk.rows("SELECT DISTINCT days FROM backtests WHERE horizon = 10") == [(3,)]


def test_a_horizon_added_later_changes_no_other_and_is_backfilled_alike(tmp_path):
    always = TrialDesk.make(tmp_path / "always", PRICES[:350], settings(horizons="[5, 20]"))
    always.run()
    added = TrialDesk.make(tmp_path / "added", PRICES[:350], settings(horizons="20"))
    added.run()
    added.configure(settings(horizons="[1, 5, 20]"))
    added.run()
    everything = "FROM forecasts ORDER BY ALL"
    assert added.rows(everything) == always.rows(everything)


def test_only_a_forecast_made_on_its_day_is_issued(tmp_path):
    desk = TrialDesk.make(tmp_path, PRICES[:330], settings())
    for n_days in (330, 331, 335):
        desk.deliver(PRICES[:n_days])
        desk.run()
    assert days_of(desk, "issued") == [329, 330, 334]
    assert desk.value("SELECT count(DISTINCT as_of) FROM outcomes WHERE issued") == 2

    desk.configure(settings(horizons="[1, 3]"))
    desk.run("--as-of", DAYS[330])
    assert days_of(desk, "horizon = 3") == [320, 323, 326, 329, 330]
    assert days_of(desk, "horizon = 3 AND issued") == []
    desk.run("--restate-from", DAYS[330])
    assert days_of(desk, "issued") == [329, 334]
