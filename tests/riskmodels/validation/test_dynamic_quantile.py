import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from tailwatch.riskmodels.validation.dynamic_quantile import dynamic_quantile
from tailwatch.riskmodels.validation.track import Track
from tests.riskmodels.simulation import gjr_series


def track(realised, var, tail):
    return Track(tail, realised, var, var, var, var)


def rejected(tracks):
    return np.mean([dynamic_quantile(each, 1).verdict == "reject" for each in tracks])


@pytest.mark.parametrize("moves", [0.3, 0.0])
def test_the_statistic_is_that_of_least_squares(moves):
    random = np.random.default_rng(1)
    realised, var = random.standard_normal(400), 1.6 + moves * random.uniform(-1, 1, 400)
    realised[[0, 2, 3, 4, 398, 399]] = -9
    hits = (realised < -var) - 0.05
    columns = [np.ones(396), *(hits[4 - lag : -lag] for lag in (1, 2, 3, 4))]
    fitted = sm.OLS(hits[4:], np.column_stack(columns + [var[4:]] * bool(moves))).fit().fittedvalues
    found = dynamic_quantile(track(realised, var, 0.05), 1).statistic
    assert found == pytest.approx(fitted @ fitted / (0.05 * 0.95))


@pytest.mark.parametrize(("n_days", "tail"), [(250, 0.01), (500, 0.05)])
def test_a_right_model_whose_var_answers_its_breaches_is_rejected_one_time_in_twenty(n_days, tail):
    shocks = np.random.default_rng(1).standard_normal((n_days, 1000))
    returns = gjr_series(shocks, mu=0.0)
    var = returns / shocks * stats.norm.isf(tail)
    tracks = (track(*pair, tail) for pair in zip(returns.T, var.T, strict=True))
    # Three standard errors, of these samples and of the simulated p-values together.
    assert rejected(tracks) == pytest.approx(0.05, abs=0.025)


def test_a_var_with_the_right_count_that_ignores_volatility_is_rejected():
    shocks = np.random.default_rng(1).standard_normal((2000, 100))
    returns = gjr_series(shocks, alpha=0.05, beta=0.85, gamma=0.15)
    tracks = (track(each, np.full(2000, -np.quantile(each, 0.05)), 0.05) for each in returns.T)
    assert rejected(tracks) > 0.9
