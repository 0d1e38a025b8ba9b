import numpy as np
import statsmodels.api as sm

from tailwatch.riskmodels.estimation.sandwich import sandwich_errors
from tailwatch.riskmodels.estimation.scoring import Region


def test_least_squares_has_whites_errors():
    generator = np.random.default_rng(0)
    x = sm.add_constant(generator.standard_normal(500))
    y = x @ [0.5, 20.0] + x[:, 1] * generator.standard_normal(500)
    peer = sm.OLS(y, x).fit()
    found = sandwich_errors(lambda values: -((y - x @ values) ** 2), peer.params)
    np.testing.assert_allclose(found, peer.HC0_se, rtol=1e-4)


def test_a_flat_likelihood_has_none():
    assert np.isnan(sandwich_errors(lambda values: np.zeros(9), np.ones(2))).all()


def test_a_bound_that_is_reached_counts_as_known():
    """Two means that must add up to 1 are one mean, of half the difference."""
    x, y = 1.0 + np.random.default_rng(0).standard_normal((2, 400))
    gap = (x - y) / 2
    values = 0.5 + np.array([1.0, -1.0]) * gap.mean()
    found = sandwich_errors(
        lambda at: -((x - at[0]) ** 2) - (y - at[1]) ** 2, values, Region.of(([1, 1], 1))
    )
    np.testing.assert_allclose(found, gap.std() / 20, rtol=1e-4)
