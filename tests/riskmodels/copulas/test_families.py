"""What every named copula promises, on days with gaps."""

import numpy as np
import pytest

from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.storage import dump_fit, load_fit
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import market

pytestmark = [
    pytest.mark.parametrize("row", COPULA_ROWS, ids=lambda row: row.name),
    pytest.mark.filterwarnings("error"),
]

DRAWS = Draws(301, (1,))


def fit_on(row, returns):
    model = CopulaModel(PRESETS["dcc-t"].model.margin, row.copula)
    return model.fit(Window(returns, ("a",) * returns.shape[1]))


def test_a_stored_fit_on_one_night_has_the_bits_of_a_backfill(row):
    returns = market(310, 2 if row.copula.most_assets == 2 else 3)
    returns[:40, 0] = returns[[100, 303], 1] = returns[305] = np.nan
    fit = fit_on(row, returns[:300])
    stored = load_fit(dump_fit(fit))
    assert (stored.parameters, stored.notes) == (fit.parameters, fit.notes)
    backfill = list(fit.outlooks(returns, 11, DRAWS))[7]
    night = next(stored.outlooks(returns[:307], 1, DRAWS))
    assert night.log_score().value == backfill.log_score().value
    for horizon in (1, 3):
        assert np.isfinite(night.scenarios(horizon).returns).all()
        np.testing.assert_array_equal(
            night.scenarios(horizon).returns, backfill.scenarios(horizon).returns
        )


def test_copies_of_one_asset_are_never_fitted_in_silence(row):
    returns = market(150, 1).repeat(2, axis=1)
    fit = fit_on(row, returns)
    scenarios = next(fit.outlooks(returns, 1, DRAWS)).scenarios().returns
    if row.name.endswith(("-90", "-270")):
        assert "copula-wrong-sign" in [note.kind for note in fit.notes]
    else:
        assert np.corrcoef(scenarios.T)[0, 1] > 0.9
        assert "copula-at-bound" in [note.kind for note in fit.notes]
