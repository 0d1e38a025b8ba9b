import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import market

RETURNS = market(600, 6)
BOOKS = {"long": np.full(6, 1 / 6), "long-short": np.array([1, -1, 1, -1, 1, -1]) / 3}


def test_independent_normal_draws_have_the_textbook_error():
    n_draws, quantile = 400_000, stats.norm.ppf(0.99)
    sample = Sample(np.random.default_rng(0).standard_normal(n_draws), np.arange(n_draws))
    expected = np.sqrt(0.01 * 0.99 / n_draws) / stats.norm.pdf(quantile)
    assert sample.simulation_error(0.99).var == pytest.approx(expected, rel=0.06)


def stated_over_true(name, horizon, book):
    """For VaR and ES: the error stated, over the spread between seeds."""
    fit = PRESETS[name].model.fit(Window(RETURNS))
    figures, errors = [], []
    for seed in range(80):
        outlook = next(fit.outlooks(RETURNS, 1, Draws(4000, (seed,))))
        sample = outlook.predict(BOOKS[book], horizon).distribution
        error = sample.simulation_error(0.975)
        figures.append([sample.value_at_risk(0.975), sample.expected_shortfall(0.975)])
        errors.append([error.var, error.es])
    stated = np.sqrt(np.mean(np.square(errors), axis=0))
    return stated / np.std(figures, axis=0, ddof=1)


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize(("name", "horizon"), [("dcc-t", 1), ("dcc-t", 5), ("fhs", 5)])
def test_the_error_is_the_spread_over_seeds(name, horizon, book):
    assert stated_over_true(name, horizon, book) == pytest.approx(1, rel=0.25)


@pytest.mark.parametrize("name", ["hs", "ewma", "fhs", "portfolio-ngarch"])
def test_a_forecast_that_draws_nothing_has_no_error(name):
    fit = PRESETS[name].model.fit(Window(RETURNS))
    prediction = next(fit.outlooks(RETURNS, 1, Draws(500, (0,)))).predict(BOOKS["long"])
    assert prediction.distribution.simulation_error(0.99) is None
