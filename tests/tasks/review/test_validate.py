import numpy as np
import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.portfolios import PnlSource
from tailwatch.tasks.ingest.pnl import read_pnl
from tailwatch.tasks.review.validate.backtest import store_backtests
from tailwatch.tasks.review.validate.league import store_league
from tailwatch.tasks.review.validate.regulatory import store_regulatory_counts
from tailwatch.warehouse.forecasts import number_dates
from tests.desks import EQUAL, QUICK, TrialDesk, notices_on, quick_desk, simulated_prices
from tests.reports import warehouses
from tests.reports.warehouses import add_book, add_forecasts, new_warehouse

PRICES = simulated_prices(300)
DAYS = [stamp.date() for stamp in PRICES.index]
WITH_PNL = EQUAL + 'nav = 1_000_000\npnl = "pnl.csv"\n'
ACTUAL = (
    "SELECT days, missing_days, breaches_99, reason FROM regulatory_counts WHERE pnl = 'actual'"
)


def pnl_file(amounts):
    return "date,pnl\n" + "".join(f"{day},{amount}\n" for day, amount in amounts.items())


def test_the_league_shares_days_and_a_day_with_no_var_is_a_breach(tmp_path):
    realised = np.zeros(300)
    realised[[10, 100, 200]] = -0.05
    with new_warehouse(tmp_path) as db:
        as_of = add_forecasts(db, realised)
        add_forecasts(db, realised, model="hs", volatility=0.03)
        add_forecasts(db, 0 * realised, portfolio="calm")
        add_book(db, warehouses.DAYS[0], {})
        number_dates(db, warehouses.DAYS[:301])
        gone = warehouses.DAYS[200:204]
        db.execute("DELETE FROM store.forecasts WHERE model = 'hs' AND as_of IN $gone", gone=gone)
        tested = store_backtests(db, as_of, 1)
        store_league(db, as_of, tested, "dcc-t", 1)
        store_regulatory_counts(db, as_of, tested, ())

        assert db.rows("SELECT DISTINCT days FROM league WHERE portfolio = 'core'") == [(296,)]
        assert db.rows(
            """SELECT model, days, missing_days, breaches_99 FROM regulatory_counts
            WHERE portfolio = 'core' ORDER BY model"""
        ) == [("dcc-t", 250, 0, 2), ("hs", 250, 4, 4)]
        gaps = np.array([2 / 296, 0]) - 0.01
        (errors,) = db.rows(
            "SELECT bias, rmse FROM coverage_errors WHERE model = 'dcc-t' AND confidence = 0.99"
        )
        assert errors == pytest.approx((gaps.mean(), np.sqrt(np.mean(gaps**2))))


def test_issued_forecasts_are_tested_apart_and_restating_clears_what_it_outdates(tmp_path):
    models = '[models]\nrun = ["dcc-gaussian", "garch-dcc-t", "hs"]\nheadline = "dcc-t"\n'
    desk = TrialDesk.make(tmp_path, PRICES, QUICK + models + EQUAL)
    desk.run("--as-of", DAYS[-3])
    assert desk.rows("FROM issued_backtests") == []
    desk.run()
    last = f"as_of = '{DAYS[-1]}'"
    assert desk.rows("SELECT DISTINCT days FROM issued_backtests") == [(1,)]
    assert desk.rows(f"SELECT DISTINCT days FROM backtests WHERE {last}") == [(49,)]
    assert desk.rows(
        f"""SELECT rival, days, reason FROM copula_comparisons
        WHERE {last} AND model = 'dcc-t' ORDER BY rival"""
    ) == [("dcc-gaussian", 49, None), ("garch-dcc-t", 0, "their margins differ")]

    before = {view: desk.rows(f"FROM {view}") for view in ("log_scores", "model_health")}
    desk.deliver(simulated_prices(300, seed=1))
    desk.run("--restate-from", DAYS[250])
    for view in ("backtests", "league", "regulatory_counts", "copula_comparisons"):
        assert desk.rows(f"SELECT DISTINCT as_of FROM {view}") == [(DAYS[-1],)]
    assert desk.rows("FROM issued_backtests") == []
    for view, rows in before.items():
        after = desk.rows(f"FROM {view}")
        assert len(after) == len(rows)
        assert set(after) != set(rows)


def test_actual_profit_and_loss_is_counted_again_when_its_file_changes(tmp_path):
    amounts = dict.fromkeys(DAYS[-30:], 3000) | {DAYS[-5]: -200_000}
    del amounts[DAYS[-9]]
    desk = quick_desk(tmp_path, PRICES, WITH_PNL, pnl=pnl_file(amounts))
    desk.run()
    assert desk.rows(ACTUAL) == [(30, 1, 2, "fewer than 250 days")]

    (tmp_path / "pnl.csv").write_text(pnl_file({day: x / 1e6 for day, x in amounts.items()}))
    desk.run()
    ((_, _, breaches, reason),) = desk.rows(ACTUAL)
    assert breaches is None
    assert "tiny beside VaR" in reason

    (tmp_path / "pnl.csv").unlink()
    desk.run()
    assert "pnl.csv" in notices_on(desk, DAYS[-1])["pnl-unread"]
    assert desk.command("check").status == 2


def test_a_european_file_is_read_by_its_named_column(tmp_path):
    text = "Datum;NAV;GuV\n13.01.2020;5,0;-1.234,50\n14.01.2020;6,0;\n15.01.2020;7,0;0\n"
    (tmp_path / "pnl.csv").write_text(text)
    amounts, _ = read_pnl(tmp_path, PnlSource(path="pnl.csv", column="GuV"))
    assert {day.day: amount for day, amount in amounts.items()} == {13: -1234.5, 15: 0.0}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("date,a,b\n2020-01-02,1,2\n2020-01-03,3,4\n", 'column = "NAME"'),
        ("date,pnl\n2020-01-02,1\n2020-01-02,3\n", "comes twice"),
        ("date,pnl\n2020-01-02,1.5%\n2020-01-03,-2%\n", "percentage"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, complaint):
    (tmp_path / "pnl.csv").write_text(text)
    with pytest.raises(InputError, match=complaint):
        read_pnl(tmp_path, PnlSource(path="pnl.csv"))
