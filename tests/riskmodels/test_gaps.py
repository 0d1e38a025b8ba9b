import numpy as np
import pytest

from tailwatch.riskmodels.gaps import fill_gaps


def panel():
    rng = np.random.default_rng(0)
    market = 0.01 * rng.standard_normal((3000, 1))
    return market * [1, 1, 1, 2] + 0.01 * rng.standard_normal((3000, 4)) * [0.2, 0.2, 0.2, 1]


def test_a_filled_history_has_the_assets_volatility_and_correlation():
    returns = panel()
    returns[:2500, 3] = np.nan
    filled = fill_gaps(returns, 3000)
    assert filled[:2500, 3].std() == pytest.approx(0.01 * np.sqrt(5), rel=0.08)
    true_correlation = 2 / np.sqrt(5 * 1.04)
    assert np.corrcoef(filled[:2500].T)[0, 3] == pytest.approx(true_correlation, abs=0.03)
    assert (filled[2500:] == returns[2500:]).all()


def test_no_filled_day_depends_on_a_later_one():
    returns = panel()
    returns[np.random.default_rng(1).random(returns.shape) < 0.2] = np.nan
    np.testing.assert_array_equal(fill_gaps(returns, 500)[:600], fill_gaps(returns[:600], 500))
