import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import equicorrelation, gjr_series, kinds, market


def outlook_of(name, returns, draws=None):
    fit = PRESETS[name].model.fit(Window(returns))
    return next(fit.outlooks(returns, 1, draws or Draws(20_000, (0,))))


@pytest.mark.parametrize("name", ["constant-t", "dcc-t", "deco-t"])
def test_forecast_matches_the_process_that_made_the_data(name):
    law = stats.multivariate_t(shape=equicorrelation(3, 0.5) * 4 / 6, df=6, seed=0)
    shocks, weights = law.rvs(10_000), np.array([0.6, 0.5, -0.3])
    shocks[-1] = [-3.0, 0.0, 1.0]  # so that the assets' volatilities differ
    history = gjr_series(shocks, phi=0.1)
    calm, unit = (gjr_series(np.r_[shocks, [[z] * 3]], phi=0.1)[-1] for z in (0.0, 1.0))
    truth = np.expm1(calm + (unit - calm) * law.rvs(400_000)) @ weights
    forecast = outlook_of(name, np.expm1(history)).predict(weights).distribution
    var = -np.quantile(truth, 0.025)
    assert forecast.value_at_risk(0.975) == pytest.approx(var, rel=0.07)
    assert forecast.expected_shortfall(0.975) == pytest.approx(-truth[truth < -var].mean(), 0.07)


def test_scenarios_are_made_once_and_are_what_predict_measures():
    outlook = outlook_of("dcc-t", market(300, 3), Draws(501, (0,)))
    scenarios, weights = outlook.scenarios(), np.array([0.5, -0.2, 0.1])
    assert outlook.scenarios() is scenarios
    assert scenarios.returns.shape == (501, 3)
    np.testing.assert_array_equal(
        outlook.predict(weights).distribution.returns, scenarios.returns @ weights
    )
    other = outlook_of("dcc-t", market(300, 3), Draws(501, (1,)))
    assert not np.array_equal(other.scenarios().returns, scenarios.returns)


@pytest.mark.parametrize("name", ["constant-gaussian", "dcc-t"])
def test_an_asset_hedges_its_own_copy(name):
    returns = market(400, 3)[:, [0, 1, 2, 0]]
    assert kinds(PRESETS[name].model.fit(Window(returns)).notes) == ["correlation-repaired"]
    outlook = outlook_of(name, returns)
    hedged, bare = (outlook.predict(np.array([1, 0, 0, w])).distribution for w in (-1.0, 0.0))
    assert hedged.value_at_risk(0.99) < 1e-3 * bare.value_at_risk(0.99)


def test_a_short_in_a_wild_asset_has_a_settled_expected_shortfall():
    returns = np.expm1(0.03 * np.random.default_rng(0).standard_t(2.5, (1500, 1)))
    outlooks = [outlook_of("dcc-t", returns, Draws(200_000, (seed,))) for seed in range(4)]
    shortfalls = [o.predict(-np.ones(1)).distribution.expected_shortfall(0.99) for o in outlooks]
    assert max(shortfalls) < 1.1 * min(shortfalls)
    assert all(outlook.scenarios().returns.min() > -1 for outlook in outlooks)


def test_a_note_and_a_parameter_name_their_asset():
    returns = market(300, 3)
    returns[:, 1] = 0.0
    fit = PRESETS["deco-t"].model.fit(Window(returns))
    assert [note.asset for note in fit.notes if note.kind == "constant-series"] == [1]
    assert [p.asset for p in fit.parameters if p.name == "gamma"] == [0, 2]
