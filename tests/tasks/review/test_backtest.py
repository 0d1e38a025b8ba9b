import numpy as np
import pytest
from scipy import stats

from tailwatch.tasks.review.validate.backtest import store_backtests
from tests.reports.warehouses import DAYS, add_forecasts, new_warehouse

EVERYTHING = "FROM backtests ORDER BY ALL"


@pytest.fixture
def db(tmp_path):
    with new_warehouse(tmp_path) as db:
        yield db


def returns_with_crashes(n_days, crashes):
    realised = np.zeros(n_days)
    realised[crashes] = -0.05
    return realised


def test_a_year_with_no_breach(db):
    store_backtests(db, add_forecasts(db, np.zeros(250), levels=[0.99]), seed=1)
    assert db.rows("SELECT test, verdict FROM backtests ORDER BY test") == [
        ("acerbi-szekely-ridge", "not testable"),
        ("acerbi-szekely-z2", "not testable"),
        ("christoffersen-combined", "not testable"),
        ("christoffersen-independence", "not testable"),
        ("du-escanciano", "not testable"),
        ("dynamic-quantile", "not testable"),
        ("kupiec", "reject"),
        ("ljung-box", "not testable"),
        ("mcneil-frey", "not testable"),
        ("mean", "not testable"),
        ("traffic-light", "green"),
    ]
    (stored,) = db.rows("SELECT statistic, p_value FROM backtests WHERE test = 'kupiec'")
    assert stored == pytest.approx((5.02517, 0.024982), rel=2e-5)
    assert db.rows("SELECT DISTINCT days, expected, is_recent, is_whole FROM backtests") == [
        (250, 2.5, True, True)
    ]


def test_a_long_record_is_tested_whole_and_on_its_last_250_days(db):
    realised = returns_with_crashes(4016, [*range(0, 2130, 10), 3765, 3766, 4015])
    store_backtests(db, add_forecasts(db, realised, levels=[0.95]), seed=1)
    recent, whole = db.rows(
        """SELECT days, breaches, is_recent, is_whole, statistic, p_value FROM backtests
        WHERE test = 'kupiec' ORDER BY days"""
    )
    assert recent[:4] == (250, 2, True, False)
    assert whole[:4] == (4016, 216, False, True)
    assert whole[4:] == pytest.approx((1.18325, 0.276694), rel=2e-5)


@pytest.mark.parametrize("n_days", [0, 1, 19])
def test_a_short_record_is_stored_as_not_testable(db, n_days):
    store_backtests(db, add_forecasts(db, np.full(n_days, 0.001)), seed=1)
    assert db.rows(
        "SELECT days, verdict, reason, statistic, p_value, count(*) FROM backtests GROUP BY ALL"
    ) == [(n_days, "not testable", "fewer than 20 days", None, None, 3 * 11)]


def test_each_series_gets_the_breaches_of_its_own_outcomes(db):
    realised = np.random.default_rng(1).normal(0, 0.012, 200)
    as_of = add_forecasts(db, realised)
    add_forecasts(db, realised, model="hs", volatility=0.007)
    add_forecasts(db, -realised, portfolio="short")
    add_forecasts(db, realised[:100], portfolio="closed")
    store_backtests(db, as_of, seed=1)
    series = "portfolio, model, confidence"
    assert db.rows(f"SELECT DISTINCT {series}, breaches FROM backtests ORDER BY ALL") == db.rows(
        f"""SELECT {series}, count(*) FILTER (breach) FROM outcomes WHERE portfolio <> 'closed'
        GROUP BY ALL ORDER BY ALL"""
    )


def test_shortfall_is_tested_on_each_days_own_volatility(db):
    random = np.random.default_rng(1)
    volatility = random.uniform(0.005, 0.02, 241)
    realised = random.normal(0, 1.3 * volatility[:-1])
    store_backtests(db, add_forecasts(db, realised, volatility=volatility, levels=[0.975]), seed=1)
    shocks = realised / volatility[:-1]
    expected = stats.ttest_1samp(shocks[shocks < -1.959964] + 2.337803, 0).statistic
    stored = db.value("SELECT statistic FROM backtests WHERE test = 'mcneil-frey'")
    assert stored == pytest.approx(expected, abs=1e-4)


def test_a_past_day_knows_nothing_of_later_outcomes(db):
    add_forecasts(db, returns_with_crashes(100, [59, 60]))
    store_backtests(db, DAYS[60], seed=1)
    assert db.rows("SELECT DISTINCT days, breaches FROM backtests") == [(60, 1)]


def test_storing_a_day_again_replaces_it_and_leaves_other_days(db):
    as_of = add_forecasts(db, np.random.default_rng(1).normal(0, 0.012, 300))
    for day in (DAYS[280], as_of):
        store_backtests(db, day, seed=1)
    before = db.rows(EVERYTHING)
    store_backtests(db, as_of, seed=1)
    assert db.rows(EVERYTHING) == before


def test_a_day_with_no_forecast_stores_nothing(db):
    store_backtests(db, DAYS[0], seed=1)
    assert db.rows(EVERYTHING) == []
