import numpy as np
import pandas as pd
import pytest
from scipy import stats
from skfolio.datasets import load_sp500_dataset

from tailwatch.riskmodels.common.herds import find_herds
from tailwatch.riskmodels.common.surprises import Surprise
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import market

JOINT, DRAWS = PRESETS["joint"].model, Draws(4000, (1,))


def next_day(returns, n_window, ranges=None):
    fit = JOINT.fit(Window(returns[:n_window], None, None if ranges is None else ranges[:n_window]))
    return next(fit.given(ranges).outlooks(returns, 1, DRAWS)).scenarios().returns


def test_herds_are_the_assets_that_share_a_factor_and_their_mirror_images():
    noise = np.random.default_rng(0).normal(size=(12, 800))
    shares, bonds = noise[10], noise[11] - 0.4 * noise[10]
    residuals = noise[:10].copy()
    residuals[:5] += shares
    residuals[5] = 0.1 * noise[5] - shares
    residuals[6:8] += 2 * bonds
    residuals[8:] += 0.5 * np.roll(shares, 1)  # too loosely tied to be a herd
    residuals[4, :500] = np.nan
    herds = list(find_herds(residuals))
    assert [members.tolist() for members, _ in herds] == [[0, 1, 2, 3, 4, 5], [6, 7]]
    assert np.sign(herds[0][1]).tolist() == [1, 1, 1, 1, 1, -1]


def test_a_surprise_follows_its_recursion_and_dies_away():
    surprise = Surprise(0.5, 0.8)
    factors = surprise.factors(np.array([[6.0, np.nan, 0.0]]))
    np.testing.assert_allclose(factors, [[1.0, 1.5, 1.4, 1.22]])
    assert surprise.ahead(np.array(1.5), 2) == pytest.approx(1.32)


def test_members_that_stray_make_the_others_riskier_and_leave_outsiders_alone():
    calm = np.column_stack([market(603, 12), market(603, 1, seed=5)])
    wild = calm.copy()
    wild[-3:, 2:12] += 0.03 * (-1.0) ** np.arange(10)
    pair = np.array([1.0, -1.0, *np.zeros(11)])
    before, after = next_day(calm, 600), next_day(wild, 600)
    assert (after @ pair).std() > 1.3 * (before @ pair).std()
    assert after[:, 12].std() == pytest.approx(before[:, 12].std(), rel=0.03)


def test_the_market_keeps_the_skew_that_it_has_shown():
    generator = np.random.default_rng(0)
    common = (4 - generator.gamma(4, size=(1500, 1))) / 2  # skewness -1
    returns = 0.01 * (0.5 * common + generator.normal(size=(1500, 30)))
    seen = stats.skew(returns.mean(axis=1))
    assert stats.skew(next_day(returns, 1500).mean(axis=1)) == pytest.approx(seen, abs=0.2)


def test_a_wide_range_raises_its_own_asset_only_and_no_ranges_change_nothing():
    returns = market(601, 3)
    ranges = np.full(returns.shape, np.nan)
    np.testing.assert_array_equal(next_day(returns, 600, ranges), next_day(returns, 600))
    ranges[:, :2] = 0.02
    wide = ranges.copy()
    wide[-1, 0] = 0.08
    ratios = next_day(returns, 600, wide).std(axis=0) / next_day(returns, 600, ranges).std(axis=0)
    assert ratios[0] > 1.2
    np.testing.assert_allclose(ratios[1:], 1.0, atol=0.03)


def test_shares_that_nobody_holds_hardly_move_bonds_and_gold_in_a_crash(reference):
    def read(name):
        return pd.read_csv(reference / "data" / name, index_col=0, parse_dates=True)

    def var(prices):
        returns = prices.pct_change()[:"2020-03-31"]
        n_days = len(returns["2020-02-01":])
        returns = returns.to_numpy()[-1500 - n_days :]
        weights = np.array([0.8, 0.2, *np.zeros(prices.shape[1] - 2)])
        outlooks = JOINT.fit(Window(returns[:1500])).outlooks(returns, n_days, Draws(10_000, (1,)))
        return np.array(
            [each.predict(weights).distribution.value_at_risk(0.99) for each in outlooks]
        )

    held = read("multi_asset_prices_2005_2025.csv")[["IEF", "GLD"]].dropna()
    shares = read("us50_prices_2001_2022.csv.gz").iloc[:, :20]
    moved = np.abs(var(held.join(shares).dropna()) / var(held) - 1)
    assert np.median(moved) < 0.06
    assert moved.max() < 0.15


def test_paths_after_a_crash_do_not_explode():
    returns = load_sp500_dataset().loc[:"2020-03-17"].pct_change().to_numpy()[-1530:]
    outlook = next(JOINT.fit(Window(returns[:1500], None)).outlooks(returns, 1, DRAWS))
    one, month = (outlook.scenarios(days).returns for days in (1, 20))
    # Volatility that is this high does not rise.
    assert (np.log1p(month).std(axis=0) < np.sqrt(20) * np.log1p(one).std(axis=0)).all()
    tails = [np.sort(each.mean(axis=1))[-40:].mean() for each in (one, month)]
    assert tails[1] < np.sqrt(20) * tails[0]
