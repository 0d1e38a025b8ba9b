"""A desk that is fed night by night, held to one that is built from the last night's file."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.publish.render import Rendered
from tests.desks import TrialDesk, assert_same, contents, quick_desk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")
ASSETS = ["AAA", "BBB", "CCC", "DDD", "EEE"]
BOOKS = '[portfolios.one]\npositions = "one.csv"\n[portfolios.two]\npositions = "two.csv"\n'
FILES = {"one": "asset,weight\nAAA,0.7\nBBB,0.3\n", "two": "asset,weight\nCCC,0.6\nDDD,-0.2\n"}
FIRST_NIGHT, N_NIGHTS = 312, 6
ROUNDING = 3e-6  # of a return between two prices that may each be stored a millionth astray


def nightly_tables(generator):
    """The vendor's whole table on each night. Each night brings one event of every kind."""
    prices = simulated_prices(assets=ASSETS, seed=generator.integers(1000)) * [1, 0.03, 5, 0.2, 1]
    for end in range(FIRST_NIGHT, FIRST_NIGHT + N_NIGHTS):
        paying, splitting, revised, late = generator.permutation(len(ASSETS))[:4]
        prices.iloc[: end - 1, paying] *= 1 - generator.uniform(0.001, 0.02)
        prices.iloc[:, splitting] /= generator.choice([1, 1, 2, 0.2])
        prices.iloc[end - generator.integers(2, 12), revised] *= generator.uniform(0.97, 1.03)
        table = prices[:end].copy()
        if end < FIRST_NIGHT + N_NIGHTS - 1:
            table.iloc[-generator.integers(1, 3) :, late] = np.nan
        yield table


def desk_on(folder, table, written):
    desk = quick_desk(folder, table, BOOKS, **FILES)
    table.to_csv(folder / "prices.csv", float_format=written)
    return desk


def assert_alike(fed, rebuilt, query, **tolerance):
    found, expected = (each.table(f"{query} ORDER BY ALL") for each in (fed, rebuilt))
    assert len(expected)
    pd.testing.assert_frame_equal(found, expected, obj=query, **tolerance)


@pytest.mark.parametrize(
    ("seed", "written", "name"),
    [(1, None, "prices.csv"), (2, "%.2f", "prices.csv"), (3, "%.7g", "prices_{}.csv")],
)
def test_nights_of_revisions_splits_and_late_prices_end_as_a_rebuild(tmp_path, seed, written, name):
    first, *later = nightly_tables(np.random.default_rng(seed))
    fed = desk_on(tmp_path / "fed", first, written)
    fed.run()
    for table in later:
        table.to_csv(fed.folder / name.format(len(table)), float_format=written)
        fed.run()
    rebuilt = desk_on(tmp_path / "rebuilt", later[-1], written)
    rebuilt.run()
    assert_alike(fed, rebuilt, "SELECT asset, date, price FROM prices", rtol=1e-12)
    assert_alike(fed, rebuilt, "SELECT asset, date, simple_return, days FROM returns", atol=1e-12)
    checks = "SELECT * FROM store.data_issues WHERE source IS NULL"
    assert fed.rows(f"{checks} ORDER BY ALL") == rebuilt.rows(f"{checks} ORDER BY ALL")
    outcomes = "SELECT DISTINCT portfolio, as_of, horizon, date, realised FROM outcomes"
    assert_alike(fed, rebuilt, outcomes, atol=ROUNDING, rtol=0)
    # Issued forecasts stand until they are restated.
    fed.run("--restate-from", first.index[0].date())
    forecasts = "SELECT portfolio, as_of, horizon, confidence, var, es FROM forecasts"
    assert_alike(fed, rebuilt, forecasts, rtol=1e-9)


@pytest.mark.parametrize(("written", "digit"), [("%.2f", 0), ("%.4f", 1e-4), ("%.6f", 1e-6)])
def test_dividends_and_noise_add_one_days_rows_and_reopen_no_other_book(tmp_path, written, digit):
    prices = simulated_prices(assets=ASSETS) * [1, 0.03, 5, 0.2, 1]
    desk = desk_on(tmp_path, prices[:320], written)
    desk.run()
    delivered = "SELECT asset, date, value FROM deliveries ORDER BY date, asset"
    with Desk(tmp_path).warehouse.draft() as db:  # a mark that settling them again would remove
        db.execute("UPDATE store.outcomes SET model_priced = 7 WHERE portfolio = 'two'")
    marked = "SELECT count(*) FROM store.outcomes WHERE model_priced = 7"
    before, n_marked = desk.rows(delivered), desk.value(marked)
    prices.iloc[:320, :2] *= 0.996
    noise = digit * np.random.default_rng(0).integers(-1, 2, (321, len(ASSETS)))
    rounded = prices[:321].map(lambda price: float(written % price))
    (rounded + noise).to_csv(tmp_path / "prices.csv", float_format=written)
    desk.run()
    assert desk.rows(delivered)[: -len(ASSETS)] == before
    assert desk.value("SELECT count(*) FROM store.prices") == 321 * len(ASSETS)
    assert desk.value(marked) == n_marked > 0
    found = desk.rows("SELECT asset, kind FROM data_issues WHERE kind <> 'stale' ORDER BY ALL")
    assert found == [("AAA", "new-basis"), ("BBB", "new-basis")]


def test_older_prices_follow_a_rounded_dividend_by_the_ratio_that_all_its_days_share(tmp_path):
    prices = simulated_prices(assets=ASSETS) / 10
    desk = desk_on(tmp_path, prices[:320], "%.2f")
    desk.run()
    (prices[200:321] * 0.994).to_csv(tmp_path / "prices.csv", float_format="%.2f")
    desk.run()
    oldest = desk.table("SELECT price FROM prices ORDER BY date, asset LIMIT 5")["price"]
    # One day's prices would give the ratio only to 0.001.
    assert oldest.to_numpy() == pytest.approx(0.994 * prices.iloc[0].round(2).to_numpy(), rel=3e-4)


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM store.returns WHERE day(date) = 7",
        "UPDATE store.returns SET simple_return = 0.5, days = 2 WHERE asset = 'AAA'",
        "INSERT INTO store.returns VALUES ('2019-01-05', 'AAA', 1, 1), ('2019-01-07', 'Z', 1, 1)",
        "INSERT INTO store.returns VALUES ('2019-01-01', 'AAA', 1, 1)",
        "DELETE FROM store.files; DELETE FROM store.fits",
    ],
)
def test_what_is_kept_between_nights_may_be_lost_or_wrong(pair, tmp_path, damage):
    before, expected = pair
    desk = TrialDesk(Path(shutil.copytree(before, tmp_path / "desk", symlinks=True)))
    with Desk(desk.folder).warehouse.draft() as db:
        db.execute(damage)
    desk.run()
    assert_same(contents(desk), expected)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """A desk before its night, and its views after it."""
    folder, prices = tmp_path_factory.mktemp("kept"), simulated_prices(assets=ASSETS)
    desk = desk_on(folder / "desk", prices[:310], None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        desk.run()
        desk.deliver(prices[:311])
        shutil.copytree(desk.folder, folder / "before", symlinks=True)
        desk.run()
    return folder / "before", contents(desk)
