import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tailwatch.riskmodels.models.common_shock import CommonShock
from tailwatch.riskmodels.models.house import House, average
from tailwatch.riskmodels.models.track_record import Calibration
from tailwatch.riskmodels.risk.distribution import PROBABILITIES, Normal, Sample
from tailwatch.riskmodels.risk.summary import Summary
from tests.riskmodels.simulation import market, unit_t

pytestmark = pytest.mark.filterwarnings("error")
LEVELS = (0.5, 0.95, 0.975, 0.99, 0.999, 0.9999)
LONG = np.ones(1)


def normal(volatility, mean=0.0):
    return Summary.of(Normal(mean, volatility), LEVELS)


def record_of(surprises, is_optimised=False):
    surprises = np.asarray(surprises, dtype=float)
    return Calibration().record(0.01 * surprises, np.full(len(surprises), 0.01), is_optimised)


def test_the_average_of_normal_quantiles_is_the_normal_between_them():
    found = average([normal(0.01, 0.002), normal(0.03)])
    assert found.var[2] == pytest.approx(0.02 * 1.959964 - 0.001)
    assert found.es[2] == pytest.approx(0.02 * 2.337803 - 0.001)
    assert found.volatility == pytest.approx(0.02)
    assert found.quantiles == pytest.approx(stats.norm.ppf(PROBABILITIES, 0.001, 0.02))
    assert found.errors is None


def test_the_error_of_the_average_is_its_spread_over_seeds():
    generator, found = np.random.default_rng(0), []
    for _ in range(200):
        samples = [Sample(generator.normal(0, scale, 4000), np.arange(4000)) for scale in (1, 2)]
        found.append(average([Summary.of(sample, (0.95,)) for sample in samples]))
    spread = np.std([[each.var, each.es] for each in found], axis=0)
    assert np.mean([each.errors for each in found], axis=0) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize(("is_optimised", "factor"), [(False, 1.0), (True, 1.2)])
def test_with_no_record_only_an_optimised_portfolio_is_raised(horizon, is_optimised, factor):
    found = House().forecast([normal(0.01)], LONG, horizon, 0.0, record_of([], is_optimised))
    assert found.summary.var[2] == pytest.approx(factor * 0.01959964)


def test_the_record_repairs_a_forecast_that_is_too_small_and_too_thin():
    realised = 0.0125 * unit_t(np.random.default_rng(0), 6, 12_000)
    forecast, volatilities = normal(0.01), np.full(len(realised), 0.01)
    var = [
        House()
        .forecast(
            [forecast],
            LONG,
            1,
            0.0,
            Calibration().record(realised[:day], volatilities[:day], is_optimised=True),
        )
        .summary.var[3]
        for day in range(1000, len(realised), 10)
    ]
    truth = stats.t(6, scale=0.0125 * np.sqrt(4 / 6))
    assert truth.cdf(-forecast.var[3]) > 0.03
    assert 0.008 < truth.cdf(-np.array(var)).mean() < 0.014


def test_the_record_leaves_a_right_forecast_nearly_alone():
    generator = np.random.default_rng(0)
    records = [record_of(generator.standard_normal(1000)) for _ in range(200)]
    var = [House().forecast([normal(1.0)], -LONG, 1, 0.0, each).summary.var[3] for each in records]
    assert stats.norm.sf(var).mean() == pytest.approx(0.01, abs=0.001)


def test_days_that_say_nothing_are_left_out_of_the_record():
    realised = np.array([0.02, np.nan, 0.0, 0.01, 0.01, -0.01])
    volatilities = np.array([0.01, 0.01, 0.01, 0.0, np.nan, 0.01])
    found = Calibration().record(realised, volatilities, False)
    assert len(found.residuals) == 2
    assert found.scale == pytest.approx(np.sqrt((50 + 0.99 * 4 + 1) / (50 + 0.99 + 1)))


def test_one_bad_print_cannot_rule_the_record():
    usual = np.random.default_rng(0).standard_normal(500)
    before, after = (
        House().forecast([normal(0.01)], LONG, 1, 0.0, record_of(each)).summary.es[2]
        for each in (usual, [*usual, -5000.0])
    )
    assert before < after < 1.25 * before


def test_a_short_record_never_thins_a_tail_that_it_cannot_see():
    forecast = normal(0.01)
    found = record_of([-0.5, 0.5] * 100).reshape(forecast)
    assert found.var[3] < forecast.var[3]
    assert found.var[4:] == pytest.approx(forecast.var[4:])
    assert found.es[4:] == pytest.approx(forecast.es[4:])


@given(st.lists(st.floats(-50, 50), max_size=300), st.floats(-0.2, 1.0), st.sampled_from([1, 5]))
def test_the_forecast_is_one_distribution(surprises, excess, horizon):
    members = [normal(0.01), Summary.of(Sample(market(500, 1)[:, 0]), LEVELS)]
    found = House().forecast(members, LONG, horizon, excess, record_of(surprises)).summary
    assert (np.diff(found.quantiles) >= 0).all()
    assert (found.es >= found.var).all()
    assert (np.diff(found.es) >= -1e-15).all()
    at_tails = np.interp(1 - np.array(LEVELS), PROBABILITIES, found.quantiles)
    assert found.var == pytest.approx(-at_tails)


def test_only_a_book_with_shorts_can_lose_more_than_it_holds():
    long, mixed = (
        House().forecast([normal(0.28)], np.array(weights), 250, 0.0, record_of([], True)).summary
        for weights in ([0.5, 0.3], [1.0, -0.2])
    )
    assert long.es[3] == pytest.approx(0.8)
    assert mixed.es[3] > 0.8


def test_the_common_shock_matches_one_written_in_pandas():
    returns = pd.DataFrame(market(250, 5))
    returns.iloc[:40, 0] = returns.iloc[100, 1:3] = returns.iloc[150] = np.nan
    variances = (returns**2).ewm(alpha=0.06, ignore_na=True).mean().shift()
    squares = (returns.clip(upper=0) ** 2 / variances).clip(upper=9)
    falls = ((2 * squares.mean(axis=1) - 1) * (1 - 1 / squares.count(axis=1))).fillna(0)
    expected = 0.2 * falls.ewm(alpha=0.3, adjust=False).mean()
    found = [CommonShock().excess(returns.to_numpy()[: day + 1]) for day in range(250)]
    assert found == pytest.approx(expected.to_numpy())


def test_a_fall_of_all_assets_raises_the_risk_and_a_bad_print_in_one_hardly_does():
    calm = np.random.default_rng(0).normal(0, 0.01, (300, 30))
    days = {"none": calm[0], "all": np.full(30, -0.03), "one": np.r_[-0.99, calm[0, 1:]]}
    shock = CommonShock()
    excess = {name: shock.excess(np.r_[calm, [day]]) for name, day in days.items()}
    assert shock.scale(excess["all"], 1) > 1.25 > 1.06 > shock.scale(excess["all"], 30) > 1
    assert 0 < excess["one"] - excess["none"] < 0.04
    assert shock.excess(calm[:, :1]) == shock.excess(np.zeros((50, 3))) == 0
