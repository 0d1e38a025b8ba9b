import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import market, named

RETURNS, WEIGHTS = market(1030, 3), np.array([0.7, -0.2, 0.3])
HISTORY = RETURNS @ WEIGHTS


def outlooks(name, returns=RETURNS):
    fit = PRESETS[name].model.fit(Window(returns[:1000]))
    return list(fit.outlooks(returns, 31, Draws(1, (0,))))


def test_historical_var_is_the_sixth_worst_of_the_last_500_days():
    distribution = outlooks("hs")[-1].predict(WEIGHTS).distribution
    assert distribution.value_at_risk(0.99) == pytest.approx(-np.sort(HISTORY[-500:])[5])


def test_a_gap_costs_no_day_and_touches_only_those_who_hold_the_asset():
    returns = RETURNS.copy()
    returns[-1, 0] = np.nan
    outlook = outlooks("hs", returns)[-1]
    held = outlook.predict(WEIGHTS).distribution.returns
    np.testing.assert_allclose(held[:-1], HISTORY[-500:-1])
    assert np.isfinite(held[-1])
    np.testing.assert_allclose(
        outlook.predict(np.eye(3)[1]).distribution.returns, RETURNS[-500:, 1]
    )


def test_ewma_matches_pandas():
    variance = pd.Series(HISTORY**2).ewm(alpha=0.06, adjust=False).mean().iloc[-1]
    distribution = outlooks("ewma")[-1].predict(WEIGHTS).distribution
    assert distribution.value_at_risk(0.99) == pytest.approx(2.326348 * np.sqrt(variance))


def test_filtered_simulation_matches_one_built_on_arch():
    peer = arch_model(100 * HISTORY, o=1).fit(
        last_obs=1000, disp="off", backcast=1e4 * HISTORY.var()
    )
    volatility = np.sqrt(peer.forecast(horizon=1).variance.iloc[-1, 0])
    outcomes = (peer.params["mu"] + volatility * np.sort(peer.std_resid[:1000])) / 100
    prediction = outlooks("fhs")[-1].predict(WEIGHTS)
    assert prediction.distribution.value_at_risk(0.99) == pytest.approx(-outcomes[10], rel=0.005)
    assert named(prediction.parameters)["beta"] == pytest.approx(peer.params["beta[1]"], abs=0.002)


def test_repeated_weights_are_fitted_once_on_the_window_alone(monkeypatch):
    lengths, fit = [], Margin.fit
    monkeypatch.setattr(Margin, "fit", lambda self, x: lengths.append(len(x)) or fit(self, x))
    for outlook in outlooks("fhs"):
        outlook.predict(WEIGHTS.copy())
        outlook.predict(-WEIGHTS)
    assert lengths == [1000, 1000]
