"""DECO says when its bounds bind, and its free form goes beyond them."""

import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.correlation.deco import Deco, FreeDeco
from tests.riskmodels.simulation import copula_scores, equicorrelation

CAP = "deco_omega + deco_alpha + deco_beta"


def swinging(n_assets, middle, swing):
    """Scores whose one correlation follows a slow wave."""
    generator = np.random.default_rng(0)
    path = middle + swing * np.sin(np.arange(1500) / 120)
    roots = [np.linalg.cholesky(equicorrelation(n_assets, rho)) for rho in path]
    return np.array([root @ generator.standard_normal(n_assets) for root in roots])


def height(fit, scores):
    return sum(
        stats.multivariate_normal(cov=equicorrelation(len(day), rho)).logpdf(day)
        for rho, day in zip(fit.path(scores), scores, strict=False)
    )


def test_a_bound_that_binds_is_named_and_the_free_form_fits_better():
    scores = swinging(20, 0.45, 0.35)
    bounded, free = Deco().fit(scores), FreeDeco().fit(scores)
    assert bounded.omega + bounded.alpha + bounded.beta == pytest.approx(1, abs=1e-4)
    assert CAP in bounded.at_bounds
    assert free.alpha + free.beta > 1
    assert (free.at_bounds, free.notes) == ((), ())
    assert height(free, scores) > height(bounded, scores) + 2


def test_the_lower_bound_is_named():
    assert "deco_omega" in Deco().fit(swinging(2, -0.6, 0.35)).at_bounds


def test_where_none_binds_none_is_named_and_the_forms_agree():
    generator = np.random.default_rng(0)
    scores = copula_scores(generator, 1500, equicorrelation(10, 0.3), deco=(0.06, 0.1, 0.7))
    bounded = Deco().fit(scores)
    assert bounded.at_bounds == ()
    np.testing.assert_allclose(FreeDeco().fit(scores).path(scores), bounded.path(scores), atol=1e-4)


@pytest.mark.parametrize("day", [np.ones(20), np.resize([1.0, -1.0], 20)])
def test_no_run_of_later_days_takes_a_free_correlation_out_of_range(day):
    fit = FreeDeco().fit(swinging(20, 0.45, 0.35))
    later = np.tile(day, (2000, 1))
    assert 0 <= fit.path(later).min() <= fit.path(later).max() <= 0.99
    correlation = fit.forecaster(later)(2000)
    assert 0 <= correlation.after(day[:, None].astype(np.float32), None).rho <= 0.99
