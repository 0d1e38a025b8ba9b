import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from tailwatch.riskmodels.estimation.scoring import Region, highest_peak, maximise
from tailwatch.riskmodels.estimation.steps import bounded_step


@given(st.integers(0, 10_000))
def test_bounded_step_meets_the_optimality_conditions(seed):
    generator = np.random.default_rng(seed)
    root, rows = generator.normal(size=(8, 4)), generator.normal(size=(6, 4))
    curvature, score = root.T @ root, 5 * generator.normal(size=4)
    slack = np.r_[0.0, 0.0, generator.random(4)]
    step = bounded_step(curvature, score, rows, slack)
    assert (rows @ step <= slack + 1e-9).all()
    binding = rows * (rows @ step > slack - 1e-9)[:, None]
    assert optimize.nnls(binding.T, score - curvature @ step)[1] < 1e-7


def test_a_peak_outside_the_region_gives_the_point_on_its_edge():
    peak = np.array([2.0, -1.0])
    estimate = maximise(
        lambda x: (-0.5 * (x - peak) @ (x - peak), peak - x, np.eye(2)),
        [np.array([0.2, 0.3])],
        Region.of(([0, -1], 0), ([1, 1], 1)),
    )
    assert estimate.values[0] == pytest.approx(1.0)
    assert estimate.values[1] == 0.0
    assert estimate.notes("test") == ()


def test_a_higher_peak_replaces_a_lower_one():
    def two_peaks(x):
        return -((x[0] ** 2 - 1) ** 2) + x[0] / 4, 0.25 - 4 * x * (x**2 - 1), np.array([[8.0]])

    region = Region.of(([1], 5), ([-1], 5))
    lower = maximise(two_peaks, [np.array([-1.2])], region)
    assert lower.values[0] < 0
    assert highest_peak(two_peaks, lower, [np.array([0.8])], region).values[0] > 1


def test_no_estimate_comes_from_a_likelihood_whose_score_never_vanishes():
    def misleading(x):
        return -abs(x[0]), np.ones(1), np.eye(1)

    assert maximise(misleading, [np.array([0.5])], Region.of(([1], 1e6))) is None
