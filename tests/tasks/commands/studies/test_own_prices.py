"""Studies on other prices than the papers', and their shared parts."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tailwatch.errors import InputError
from tailwatch.riskmodels.risk.distribution import PROBABILITIES
from tailwatch.tasks.commands.studies.low import monthly_excess
from tailwatch.tasks.commands.studies.panel import Choices, read_panel
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.run import STUDIES
from tailwatch.tasks.commands.studies.sample import choose_sample
from tailwatch.tasks.commands.studies.zhang_maringer import pooled_quantiles
from tailwatch.tasks.desk.folder import Desk
from tests.desks import TrialDesk, simulated_prices

TEN = tuple("ABCDEFGHIJ")


@pytest.mark.parametrize(
    ("arguments", "assets", "message"),
    [
        (["lay"], "AB", 'Did you mean "lai"?'),
        (["lai"], "AB", "needs 1,250 days of returns"),
        (["lai"], TEN, "at most 4 assets, and there are 10. Choose some, as in: --only A,B,C"),
        (["lai", "--only", "A,Z"], "AB", '"Z" has no prices'),
        (["low"], "ABC", "needs 180 months of returns"),
        (["cerrato"], TEN, "The first 250 days serve only the sort"),
        (["jin-lehnert"], "ABC", "at least 10 assets, and there are 3"),
        (["jin-lehnert", "--size-column", "size"], TEN, 'no column "size"'),
        (["lai", "--prices", "absent.csv"], "AB", 'No file matches "absent.csv"'),
    ],
)
def test_prices_that_cannot_serve_are_refused(tmp_path, arguments, assets, message):
    desk = TrialDesk.make(tmp_path, simulated_prices(assets=tuple(assets)))
    outcome = desk.command("study", *arguments, "--direct")
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "studies").exists()


def test_other_prices_replace_an_earlier_study_and_leave_the_desk_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("tailwatch.tasks.publish.render.render_pdf", lambda page: b"")
    desk = TrialDesk.make(tmp_path)
    part = TrialDesk(tmp_path / "studies" / "lai-short" / "pair-1")
    for seed in (0, 1):
        prices = simulated_prices(530, ("A", "B"), seed)
        for asset in prices:
            desk.deliver(prices[[asset]], f"{asset}.csv")
        files = (tmp_path / "A.csv", tmp_path / "B.csv")
        outcome = desk.command("study", "lai", "--prices", *files, "--short", "--direct")
        assert outcome.status == 0, outcome.err
        last = "SELECT realised FROM outcomes WHERE portfolio = 'long-1' ORDER BY date DESC"
        assert part.value(last) == pytest.approx(prices.pct_change().iloc[-1].mean())
    assert not (tmp_path / "warehouse.duckdb").exists()


def test_gaps_and_late_listings_stay_missing(tmp_path):
    prices = simulated_prices()
    prices.iloc[:40, 0] = prices.iloc[100:103, 1] = np.nan
    TrialDesk.make(tmp_path, prices)
    found = read_panel(Desk(tmp_path), Choices()).prices()
    np.testing.assert_allclose(found, prices, rtol=1e-9)


def test_daily_prices_become_whole_months_less_the_riskless_return(tmp_path):
    prices = simulated_prices(75, ("A", "RF"))  # ends in the middle of April
    TrialDesk.make(tmp_path, prices)
    ends = prices.loc[["2019-01-31", "2019-02-28", "2019-03-29"]].pct_change()
    found = monthly_excess(read_panel(Desk(tmp_path), Choices()))["A"].pct_change()
    np.testing.assert_allclose(found, ends["A"] - ends["RF"])


@pytest.mark.parametrize(
    ("first", "until", "last"),
    [
        ("1990-01-01", None, "2004-12-03"),
        ("2000-01-01", None, "2015-12-31"),
        ("1990-01-01", date(2010, 6, 1), "2010-06-01"),
    ],
)
def test_the_papers_dates_are_taken_only_where_they_are_covered(first, until, last):
    prices = pd.DataFrame(1.0, pd.bdate_range(first, "2015-12-31"), list(TEN))
    sample = choose_sample(Paper.read("jin-lehnert", False), prices, until)
    assert (len(sample.tested), len(sample.prices)) == (1000, 2501)
    assert sample.tested[-1] == pd.Timestamp(last)


def test_an_asset_that_lists_after_the_sample_does_not_count():
    prices = pd.DataFrame(1.0, pd.bdate_range("1990-01-01", "2015-12-31"), list(TEN))
    prices.loc[:"2010", "A"] = np.nan
    with pytest.raises(InputError, match="up to 2004-12-03 only 9 have prices"):
        choose_sample(Paper.read("jin-lehnert", False), prices, None)


def test_pooled_forecasts_are_a_mixture():
    forecasts = np.outer([1.0, 3.0], stats.norm.ppf(PROBABILITIES))
    exact = optimize.brentq(lambda x: stats.norm.cdf([x, x / 3]).mean() - 0.05, -9, 0)
    assert pooled_quantiles(forecasts, np.array([0.05])) == pytest.approx([exact], rel=0.01)


@pytest.mark.parametrize("name", STUDIES)
def test_published_rows_fill_their_tables(name):
    for table in Paper.read(name, False).published["tables"].values():
        for rows in (each for each in table.values() if isinstance(each, dict)):
            assert {len(row) for row in rows.values()} == {len(table["columns"])}
