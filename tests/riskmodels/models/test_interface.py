"""What every preset promises."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS
from tailwatch.riskmodels.models.interface import JointOutlook, Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.storage import dump_fit, load_fit
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import market

# Presets that differ only in a copula's family share all that is tested here, so a few stand for
# them. Every family has its own suite under copulas/.
STAND_INS = {"gas-t", "gas-sector-skew-t", "constant-skew-t", "clayton", "clayton-mixture"}
ALIKE = {row.name for row in COPULA_ROWS} - STAND_INS - {"d-vine-t", "truncated-r-vine"}
NAMES = [name for name in PRESETS if name not in ALIKE]

pytestmark = [pytest.mark.parametrize("name", NAMES), pytest.mark.filterwarnings("error")]

RETURNS = market(420, 5)
GAPPY = RETURNS.copy()
GAPPY[:150, 1] = GAPPY[[200, 399, 405], 2] = GAPPY[410] = np.nan
PANELS = {"whole": RETURNS, "gaps": GAPPY}
WEIGHTS = np.array([0.4, 0.3, 0.2, -0.1, 0.1])
DRAWS = Draws(1001, (1, 2))


def narrowed(name, returns):
    """As many of the assets as the preset takes; five if a vine or its margins are slow."""
    most = 5 if name == "gas-t" else PRESETS[name].most_assets
    return returns if most is None else returns[:, : min(most, 5)]


def fit_on(name, returns):
    groups = tuple("ab"[asset % 2] for asset in range(returns.shape[1]))
    return PRESETS[name].model.fit(Window(returns, groups))


@cache
def fitted(name, panel="whole"):
    return fit_on(name, narrowed(name, PANELS[panel])[:400])


def quantiles(outlook, n_assets):
    return outlook.predict(WEIGHTS[:n_assets]).distribution.quantiles()


def forecasts(fit, returns, n_days, draws=DRAWS):
    outlooks = fit.outlooks(returns, n_days, draws)
    found = np.array([quantiles(outlook, returns.shape[1]) for outlook in outlooks])
    assert len(found) == n_days
    assert np.isfinite(found).all()
    return found


@pytest.fixture
def whole(name):
    return narrowed(name, RETURNS)


@pytest.mark.parametrize("panel", PANELS)
def test_single_nights_have_the_bits_of_a_backfill(name, panel):
    fit, returns = fitted(name, panel), narrowed(name, PANELS[panel])
    backfill = forecasts(fit, returns, 21)
    nights = [forecasts(fit, returns[:n_seen], 1)[0] for n_seen in range(400, 421)]
    np.testing.assert_array_equal(nights, backfill)


def test_a_change_reaches_its_own_day_and_no_earlier_one(name, whole):
    changed = whole.copy()
    changed[410:] = -0.08
    before, after = forecasts(fitted(name), whole, 21), forecasts(fitted(name), changed, 21)
    np.testing.assert_array_equal(before[:11], after[:11])
    assert after[11, 0] < before[11, 0] or "ConstantVariance" in repr(PRESETS[name].model)


def test_the_layout_of_the_returns_in_memory_changes_nothing(name, whole):
    columns = np.asfortranarray(whole)
    np.testing.assert_array_equal(
        forecasts(fit_on(name, columns[:400]), columns, 3), forecasts(fitted(name), whole, 3)
    )


def test_a_stored_or_pickled_fit_gives_the_same_bits(name, whole):
    fit = fitted(name)
    for copy in (load_fit(dump_fit(fit)), pickle.loads(pickle.dumps(fit))):
        assert (copy.parameters, copy.notes) == (fit.parameters, fit.notes)
        np.testing.assert_array_equal(forecasts(copy, whole, 3), forecasts(fit, whole, 3))


def test_outlooks_can_be_used_late_in_any_order_and_from_threads(name, whole):
    outlooks = list(fitted(name).outlooks(whole, 21, DRAWS))[::-1]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda outlook: quantiles(outlook, whole.shape[1]), outlooks * 2))
    np.testing.assert_array_equal(found, list(forecasts(fitted(name), whole, 21)[::-1]) * 2)


def test_an_outlook_before_the_refit_date_is_refused(name, whole):
    with pytest.raises(ValueError, match="before the refit date"):
        fitted(name).outlooks(whole, 22, DRAWS)


def test_the_specification_describes_itself(name, whole):
    model = PRESETS[name].model
    assert isinstance(next(fitted(name).outlooks(whole, 1, DRAWS)), JointOutlook) == model.joint
    assert model.needs_groups == ("grouped" in name or "sector" in name or "block-dcc" in name)
    assert " at 0x" not in repr(model)
    assert [repr(preset.model) for preset in PRESETS.values()].count(repr(model)) == 1


def test_cash_has_no_risk(name, whole):
    prediction = next(fitted(name).outlooks(whole, 1, DRAWS)).predict(np.zeros(whole.shape[1]))
    assert prediction.distribution.value_at_risk(0.99) == 0.0
    assert prediction.distribution.expected_shortfall(0.99) == 0.0
    assert prediction.notes == ()


def test_a_crash_after_calm_days_is_a_breach_of_a_calm_var(name):
    returns = np.r_[np.random.default_rng(0).normal(0, 0.005, (500, 2)), [[-0.1, -0.1]]]
    eve, _ = fit_on(name, returns[:500]).outlooks(returns, 2, DRAWS)
    var = eve.predict(np.full(2, 0.5)).distribution.value_at_risk(0.99)
    assert var == pytest.approx(2.326 * 0.005 / np.sqrt(2), rel=0.35)


AWKWARD = {
    "one asset": RETURNS[:, :1],
    "two assets": RETURNS[:, :2],
    "only copies": RETURNS[:, [0, 0]],
    "some copies": RETURNS[:, [0, 0, 1, 2, 2]],
    "a constant price": np.c_[RETURNS[:, :2], np.zeros(420)],
    "a total loss": np.r_[RETURNS[:300], [[-1, 0, 0, 0, 0]], RETURNS[300:]],
    "more assets than days": market(115, 130),
}


@pytest.mark.parametrize("panel", AWKWARD)
def test_awkward_panels_give_sound_forecasts(name, panel):
    returns = narrowed(name, AWKWARD[panel])
    weights = np.full(returns.shape[1], 1 / returns.shape[1])
    typical = np.median(np.abs(returns @ weights))
    for outlook in fit_on(name, returns[:-3]).outlooks(returns, 4, DRAWS):
        distribution = outlook.predict(weights).distribution
        assert typical < distribution.value_at_risk(0.99) <= distribution.expected_shortfall(0.99)
        assert distribution.expected_shortfall(0.99) < 1
