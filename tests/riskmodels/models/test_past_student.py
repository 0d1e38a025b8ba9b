import numpy as np
import pytest
from scipy import optimize, stats

from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.tasks.desk.settings.composed import Composed
from tests.riskmodels.simulation import unit_t


@pytest.mark.parametrize("correlation", ["constant", "equal"])
def test_each_portfolio_has_the_degrees_of_its_own_past(correlation):
    generator = np.random.default_rng(0)
    logs = 0.01 * np.column_stack([unit_t(generator, nu, 1500) for nu in (4, 10)])
    logs[:, 1] += 0.5 * logs[:, 0]
    composed = Composed(preset="multivariate-normal", correlation=correlation, portfolio_tails="t")
    fit = composed.as_preset().model.fit(Window(np.expm1(logs)))
    outlook = next(fit.outlooks(np.expm1(logs), 1, Draws(2000, (0,))))
    for weights in np.array([[1.0, 0.0], [0.0, -1.0], [0.5, 0.5]]):
        past = stats.zscore(logs @ weights)
        peak = optimize.minimize_scalar(
            lambda nu, past: -stats.t.logpdf(past, nu, scale=np.sqrt(1 - 2 / nu)).sum(),
            bounds=(2.1, 300),
            args=(past,),
        )
        found = outlook.predict(weights).distribution
        assert found.shape.degrees == pytest.approx(peak.x, rel=0.02)
        revalued = outlook.predict_by(lambda moves, _, weights=weights: moves @ weights, 1)
        assert revalued.distribution.value_at_risk(0.99) == pytest.approx(found.value_at_risk(0.99))
