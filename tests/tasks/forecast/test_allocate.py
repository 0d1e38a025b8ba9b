import io

import numpy as np
import pandas as pd
import pytest

from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.tasks.forecast.allocate import choice
from tests.desks import notices_on, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
PRICES = simulated_prices(310, ("AAA", "BBB", "CCC", "DDD"))
DAYS = [day.date() for day in PRICES.index]
ASSETS = "asset,sector\nAAA,Tech\nBBB,Tech\nCCC,Oil\nDDD,Oil\n"
HELD = '[portfolios.held]\npositions = "held.csv"\nnav = 1_000_000\n'


def desk_with(folder, rules, prices=PRICES, optimise="min-es", before=""):
    portfolios = f'{before}[portfolios.best]\noptimise = "{optimise}"\n{rules}\n'
    files = {"assets": ASSETS, "held": "asset,weight\nAAA,0.1\nCCC,0.3\nDDD,0.5\nGONE,0.05\n"}
    return quick_desk(folder, prices, portfolios, 'assets = "assets.csv"', "hs", **files)


def run(*arguments, **options):
    desk = desk_with(*arguments, **options)
    desk.run()
    return desk


def weights(desk):
    table = desk.table("FROM weights WHERE portfolio = 'best'")
    table = table.pivot(index="as_of", columns="asset", values="weight")
    return table.reindex(columns=table.columns.union(PRICES.columns)).fillna(0.0)


def trades(table):
    """Against what the day before had drifted to."""
    returns = PRICES.pct_change().loc[table.index]
    grown = table.shift() * (1 + returns)
    return (table - grown.div(1 + (table.shift() * returns).sum(axis=1), axis=0))[1:]


MANDATE = """min_weight = -0.2
max_weight = 0.7
bounds = { "sector:*" = [0.35, 0.65], DDD = [-0.3, -0.05] }
max_gross = 1.15
max_turnover = 0.03
cost = 0.0002
"""


@pytest.mark.parametrize("optimise", ["min-es", "min-variance"])
def test_every_constraint_holds_on_every_day(tmp_path, optimise):
    table = weights(run(tmp_path, MANDATE, optimise=optimise))
    slack = 1e-7
    assert table.sum(axis=1).to_numpy() == pytest.approx(1)
    assert table.max(axis=None) <= 0.7
    assert table["DDD"].between(-0.3, -0.05).all()
    assert (table["AAA"] + table["BBB"]).between(0.35 - slack, 0.65 + slack).all()
    assert table.abs().sum(axis=1).max() <= 1.15 + slack
    assert 0.001 < trades(table).abs().sum(axis=1).max() <= 0.03 + slack


def test_nights_give_the_weights_and_record_of_one_backfill(tmp_path):
    rules = f"{MANDATE}rebalance_every = 3"
    backfill, nightly = run(tmp_path / "a", rules), run(tmp_path / "b", rules, PRICES[:299])
    for end in (300, 301, 302, 303, 310):
        nightly.deliver(PRICES[:end])
        nightly.run()
    pd.testing.assert_frame_equal(weights(nightly), weights(backfill), atol=1e-8)
    sql = "FROM track_records ORDER BY ALL"
    pd.testing.assert_frame_equal(nightly.table(sql), backfill.table(sql), atol=1e-8)


def test_weights_drift_between_rebalancings_and_a_broken_bound_is_shown(tmp_path):
    desk = run(tmp_path, "max_weight = 0.3\nrebalance_every = 20")
    table = weights(desk)
    traded = trades(table).abs().sum(axis=1) > 1e-12
    assert list(traded[traded].index) == list(PRICES.index[[270, 290]])
    beyond = {day.date() for day in table.index[table.max(axis=1) > 0.3 + 1e-7]}
    assert (
        {day for (day,) in desk.rows("SELECT as_of FROM notices WHERE kind = 'drift'")}
        == beyond
        != set()
    )
    assert (
        desk.value(
            "SELECT count(*) FROM track_records WHERE strategy = 'optimised' AND turnover > 1e-12"
        )
        == 2
    )


def test_starting_from_a_held_book_gives_its_trades_their_cost_and_the_es_saved(tmp_path):
    rules = 'start_from = "held"\nuntradable = ["CCC"]\nmax_turnover = 0.2\ncost = 0.001'
    desk = run(tmp_path, rules, before=HELD)
    last = weights(desk).iloc[-1]
    assert (last["CCC"], last["GONE"], last.sum()) == pytest.approx((0.3, 0.05, 0.95))
    turnover, cost, saved = desk.rows(
        "SELECT turnover, cost_amount, es_saved FROM trade_lists WHERE portfolio = 'held'"
    )[0]
    assert (turnover, cost) == pytest.approx((0.2, 200))
    assert saved > 0
    listed = pd.read_csv(io.StringIO(desk.command("trades", "best").out), index_col="asset")
    assert listed.loc["DDD", "side"] == "sell"
    assert listed.loc["DDD", "quantity"] == 100_000 // PRICES["DDD"].iloc[-1]


@pytest.mark.parametrize("optimise", ["min-var", "max-omega", "min-es"])
def test_whole_lots_stay_within_the_budget(tmp_path, optimise):
    rules = "nav = 100_000\nlot_size = 50\nrebalance_every = 59\nhorizon = 5\nmax_weight = 0.5\n"
    table = weights(run(tmp_path, f'{rules}expected_returns = "model"', optimise=optimise))
    for row in (0, -1):
        prices = PRICES.loc[table.index[row]]
        lots = table.iloc[row] * 100_000 / prices / 50
        assert lots.to_numpy() == pytest.approx(lots.round().to_numpy())
        assert 0 <= 100_000 * (1 - table.iloc[row].sum()) < 50 * prices.max()


def test_a_target_return_is_met_with_the_users_expectations(tmp_path):
    rules = "expected_returns = { DDD = 0.001, CCC = 0.0005 }\ntarget_return = 0.0007"
    desk = run(tmp_path, rules, optimise="min-variance")
    assert (weights(desk) @ [0, 0, 0.0005, 0.001]).to_numpy() == pytest.approx(0.0007)
    frontier = desk.table("FROM frontiers WHERE point IS NOT NULL ORDER BY point")
    assert frontier["es"].is_monotonic_increasing
    assert frontier["expected_return"].iloc[-1] == pytest.approx(0.001)


def test_a_target_beyond_reach_may_give_way_to_the_nearest(tmp_path):
    rules = "expected_returns = { DDD = 0.001, CCC = 0.0005 }\ntarget_return = 0.01\n"
    desk = run(tmp_path, rules + 'target_too_high = "nearest"\nmax_weight = 0.6')
    assert (weights(desk) @ [0, 0, 0.0005, 0.001]).to_numpy() == pytest.approx(0.0008, rel=1e-5)


def test_equal_es_has_equal_contributions_on_other_scenarios(tmp_path):
    desk = desk_with(tmp_path, "rebalance_every = 59", optimise="equal-es")
    settings = tmp_path / "tailwatch.toml"
    settings.write_text(settings.read_text().replace("scenarios = 500", "scenarios = 40000"))
    desk.run()
    shares = desk.table("SELECT es_share FROM contributions WHERE confidence = 0.975")["es_share"]
    assert list(shares) == pytest.approx([0.25] * 4, abs=0.02)


def test_the_record_trades_a_day_late_and_pays_its_costs(tmp_path):
    desk = run(tmp_path, "cost = 0.0001")
    table, returns = weights(desk), PRICES.pct_change()
    late = (table.shift(2) * (1 + returns.shift())).dropna()
    gross = (late * returns.loc[late.index]).sum(axis=1) / late.sum(axis=1)
    record = desk.table("FROM track_records WHERE strategy = 'optimised' ORDER BY date")
    assert list(record["gross_return"]) == pytest.approx(list(gross))
    assert (record["net_return"] <= record["gross_return"] + 1e-15).all()
    wealth = desk.value(
        "SELECT wealth FROM performance WHERE strategy = 'optimised' AND period = 'all'"
    )
    assert wealth == pytest.approx(
        np.prod((1 + gross.to_numpy()) * (1 - 0.0001 * record["turnover"]))
    )


def test_on_a_day_when_the_solver_fails_the_last_weights_stay(tmp_path, monkeypatch):
    solve = choice.Problem.of.__func__

    def fail_on_a_refit(cls, rules, block, book, scenarios, is_held):
        if book.as_of == DAYS[300]:
            raise AllocationError("The solver found no optimal weights.")
        return solve(cls, rules, block, book, scenarios, is_held)

    monkeypatch.setattr(choice.Problem, "of", classmethod(fail_on_a_refit))
    desk = run(tmp_path, "")
    traded = trades(weights(desk)).abs().sum(axis=1)
    assert [day.date() for day in traded.index[traded < 1e-12]] == [DAYS[300]]
    assert "the last ones stay" in notices_on(desk, DAYS[300])["weights-kept"]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (
            'bounds = { "sector:*" = [0, 0.4] }',
            "the bounds on sector:Tech, the bounds on sector:Oil",
        ),
        (
            'max_weight = 0.3\nbounds = { "sector:Oil" = [0.7, 1] }',
            "sector:Oil, the bounds on single",
        ),
        ('bounds = { "sector:Gas" = [0, 0.4] }', '"sector:Gas" is no asset with prices'),
        ("max_weight = 25", "write 0.25 for 25%"),
        ("target_return = 0.001", "needs expected_returns"),
        ("lot_size = 100", 'needs "nav"'),
        ('start_from = "best"', "is not a held portfolio"),
    ],
)
def test_a_mandate_that_cannot_work_is_explained(tmp_path, rules, cause):
    outcome = desk_with(tmp_path, rules).try_run()
    assert outcome.status == 2
    assert cause in outcome.err
