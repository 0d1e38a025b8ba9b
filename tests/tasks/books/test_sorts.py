"""Fifths sorted on beta, coskewness and cokurtosis, as an ordinary portfolio."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailwatch.tasks.books.sorts import comoments
from tests.desks import quick_desk

NAMES = [f"S{place}" for place in range(10)]
SORTED = '[portfolios.sorted]\nweights = "beta"\n'


def prices_with_betas(n_days=300, reverse_from=None):
    """Betas rise from S0 to S9. 2020 starts on row 261."""
    rng = np.random.default_rng(0)
    betas = np.tile(np.linspace(0.2, 2.0, 10), (n_days, 1))
    if reverse_from:
        betas[reverse_from:] = 3 * betas[reverse_from:, ::-1]
    returns = betas * rng.normal(0, 0.01, (n_days, 1)) + rng.normal(0, 0.002, (n_days, 10))
    dates = pd.bdate_range("2019-01-01", periods=n_days, name="date")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, NAMES)


def last_weights(desk):
    last = "as_of = (SELECT max(as_of) FROM weights)"
    return dict(desk.rows(f"SELECT asset, weight FROM weights WHERE {last}"))


def test_comoments_agree_with_regression_and_with_the_moments_of_the_index_itself():
    rng = np.random.default_rng(0)
    index = rng.gamma(2.0, size=400)
    other = 0.5 * index + rng.standard_normal(400)
    other[:50] = np.nan
    returns = np.column_stack([3 * index, other])
    slope = stats.linregress(index[50:], other[50:]).slope
    assert comoments(returns, index, "beta") == pytest.approx([3, slope])
    assert comoments(returns, index, "coskewness")[0] == pytest.approx(stats.skew(index))
    kurtosis = stats.kurtosis(index, fisher=False)
    assert comoments(returns, index, "cokurtosis")[0] == pytest.approx(kurtosis / 3)


def test_high_minus_low_is_reported_and_ignores_what_came_after_the_sort(tmp_path):
    desk = quick_desk(tmp_path, prices_with_betas(330, reverse_from=262), SORTED)
    desk.run()
    assert last_weights(desk) == {"S0": -0.5, "S1": -0.5, "S8": 0.5, "S9": 0.5}
    assert "high minus low fifth by beta" in next(tmp_path.glob("out/*/sorted.html")).read_text()


def test_a_new_year_sorts_again(tmp_path, no_reports):
    settings = f'{SORTED}fifth = "high"\n[schedule]\nstart = 2020-12-28\n'
    desk = quick_desk(tmp_path, prices_with_betas(526, reverse_from=262), settings)
    desk.run()
    held = "SELECT DISTINCT year(as_of), asset FROM weights ORDER BY ALL"
    assert desk.rows(held) == [(2020, "S8"), (2020, "S9"), (2021, "S0"), (2021, "S1")]


def test_a_fifth_by_value_leaves_out_the_index(tmp_path, no_reports):
    values = f"date,{','.join(NAMES)}\n" + "".join(
        f"2018-12-{day},{','.join(str(100 * size) for size in range(1, 11))}\n" for day in (27, 28)
    )
    settings = f'{SORTED}fifth = "high"\nwithin = "value"\nmarket_index = "S9"\n'
    data = 'market_values = "values.csv"'
    desk = quick_desk(tmp_path, prices_with_betas(265), settings, data, values=values)
    desk.run()
    assert last_weights(desk) == pytest.approx({"S7": 8 / 17, "S8": 9 / 17})


@pytest.mark.parametrize(
    ("n_assets", "settings", "message"),
    [
        (4, SORTED, "needs 5 assets with a year of prices"),
        (10, SORTED + 'market_index = "S10"', '"S10" has no prices'),
        (10, '[portfolios.equal]\nweights = "equal"\nfifth = "low"', '"fifth" applies only with'),
    ],
)
def test_what_cannot_be_sorted_is_refused(tmp_path, n_assets, settings, message):
    outcome = quick_desk(tmp_path, prices_with_betas().iloc[:, :n_assets], settings).try_run()
    assert outcome.status == 2
    assert message in outcome.err
