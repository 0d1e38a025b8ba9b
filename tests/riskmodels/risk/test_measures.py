import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.risk.distribution import Normal, Sample
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk


def test_the_boundary_loss_counts_by_its_fraction():
    losses = np.arange(1.0, 11.0)
    assert value_at_risk(losses, 0.75) == 8
    assert expected_shortfall(losses, 0.75) == pytest.approx(9.2)


def test_only_gains_give_a_negative_var():
    assert Sample(np.arange(1, 101) / 100).value_at_risk(0.95) == -0.06


def test_normal_and_t_have_their_known_var_and_shortfall():
    assert Normal(0.0, 1.0).value_at_risk(0.975) == pytest.approx(1.959964)
    assert Normal(0.0, 1.0).expected_shortfall(0.975) == pytest.approx(2.337803)
    returns = stats.t.ppf((np.arange(400_000) + 0.5) / 400_000, 5)
    assert Sample(returns).expected_shortfall(0.975) == pytest.approx(3.521577, abs=1e-3)
    assert Sample(returns * np.sqrt(3 / 5)).value_at_risk(0.99) == pytest.approx(2.6065, abs=2e-4)
