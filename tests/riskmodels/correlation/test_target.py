import numpy as np
import pytest

from tailwatch.riskmodels.correlation.matrices import repair
from tailwatch.riskmodels.correlation.shrinkage import shrunk_covariance
from tailwatch.riskmodels.correlation.target import long_run_correlation
from tests.riskmodels.simulation import equicorrelation, kinds


def test_contradictory_correlations_are_repaired_and_announced():
    repaired, notes = repair(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]))
    # By symmetry the nearest valid matrix has entries of one size, and ½ is the largest possible.
    nearest = [[1, 0.5, 0.5], [0.5, 1, -0.5], [0.5, -0.5, 1]]
    np.testing.assert_allclose(repaired, nearest, atol=1e-6)
    assert np.linalg.eigvalsh(repaired).min() > 0
    assert kinds(notes) == ["correlation-repaired"]
    assert "0.4000" in notes[0].message


def test_a_valid_matrix_is_left_alone():
    repaired, notes = repair(equicorrelation(5, 0.99))
    np.testing.assert_array_equal(repaired, equicorrelation(5, 0.99))
    assert notes == ()


@pytest.mark.parametrize("n_days", [100, 200, 600])
def test_shrinkage_gains_most_of_what_an_oracle_could(n_days):
    """The oracle knows the true variance along each of the sample's eigenvectors."""
    truth = np.diag(np.repeat([1.0, 3.0, 10.0], [40, 80, 80]))
    data = np.random.default_rng(0).standard_normal((n_days, 200)) @ np.sqrt(truth)
    sample = data.T @ data / n_days
    vectors = np.linalg.eigh(sample)[1]
    oracle = (vectors * np.diag(vectors.T @ truth @ vectors)) @ vectors.T
    shrunk = shrunk_covariance(data)
    plain, best, ours = (((matrix - truth) ** 2).sum() for matrix in (sample, oracle, shrunk))
    assert (plain - ours) / (plain - best) > 0.95
    assert np.linalg.eigvalsh(shrunk).min() > 0


@pytest.mark.parametrize("n_assets", [100, 249, 250, 251, 500])
def test_the_target_invents_no_riskless_portfolio(n_assets):
    truth = equicorrelation(n_assets, 0.3)
    scores = np.random.default_rng(0).standard_normal((250, n_assets)) @ np.linalg.cholesky(truth).T
    target, notes = long_run_correlation(scores)
    assert notes == ()
    assert np.linalg.eigvalsh(target).min() > 0.7 / 4
    assert target.mean() == pytest.approx(truth.mean(), abs=0.06)


def test_a_late_listing_keeps_its_correlation():
    scores = np.random.default_rng(0).multivariate_normal(
        np.zeros(3), equicorrelation(3, 0.6), 4000
    )
    scores[:3000, 2] = np.nan
    target, notes = long_run_correlation(scores)
    np.testing.assert_allclose(target, equicorrelation(3, 0.6), atol=0.06)
    assert notes == ()


def test_assets_that_never_overlap_are_given_the_average_and_announced():
    scores = np.random.default_rng(0).multivariate_normal(
        np.zeros(3), equicorrelation(3, 0.6), 2000
    )
    scores[:1000, 1] = scores[1000:, 2] = np.nan
    target, notes = long_run_correlation(scores)
    assert target[1, 2] == pytest.approx((target[0, 1] + target[0, 2]) / 2)
    assert kinds(notes) == ["correlation-assumed"]
