"""Size and power by simulation, and the measures against outside values."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import kpss

from tailwatch.riskmodels.dependence import breaks, constancy, quantile, tails, threshold
from tailwatch.riskmodels.dependence.gaussian import gaussian_corner
from tailwatch.riskmodels.dependence.ranks import uniforms_of

DAYS = np.arange(1000)


def student(rng, rho=0.5, n_days=1000):
    x, y = rng.standard_normal((2, n_days)) / np.sqrt(rng.chisquare(6, n_days))
    return uniforms_of(np.column_stack([x, rho * x + np.sqrt(1 - rho**2) * y]))


def clayton(rng, n_days=1000):
    """θ = 1, by Marshall and Olkin's frailty."""
    return uniforms_of(rng.exponential(size=(n_days, 1)) / rng.exponential(size=(n_days, 2)))


def symmetry(u, rng):
    tests = threshold.hong_tu_zhou(u), quantile.quantile_dependence(u, rng, 100).symmetry()
    return [each.p_value <= 0.05 for each in tests]


def change(u, rng):
    found, median = breaks.break_tests(u, rng, 59), constancy.busetti_harvey(u, 0.5)
    results = [found.clustering, *(each.result for each in (*found.fixed, found.anywhere))]
    quadrants = (*median.quadrants, median.combined, median.association)
    return [each.p_value <= 0.05 for each in results] + [each.rejects(0.05) for each in quadrants]


def rates(tests, draw, n_samples):
    rng = np.random.default_rng(0)
    found = np.mean([tests(draw(rng), rng) for _ in range(n_samples)], axis=0)
    print(tests.__name__, found.round(3))
    return found


@pytest.mark.parametrize("tests", [symmetry, change])
def test_size(tests):
    low, high = np.array(stats.binom.interval(0.999, 500, 0.05)) / 500
    found = rates(tests, student, 500)
    assert ((low <= found) & (found <= high)).all()


def test_power():
    assert rates(symmetry, clayton, 100).min() > 0.8
    broken = rates(change, lambda rng: student(rng, np.where(DAYS < 500, 0.1, 0.7)), 100)
    assert broken[1:].min() > 0.5
    assert broken[[2, 4, 9, 10]].min() > 0.9
    spells = rates(change, lambda rng: student(rng, np.where(DAYS % 100 < 50, -0.2, 0.8)), 100)
    assert spells[0] > 0.8


@pytest.mark.filterwarnings("ignore")
def test_busetti_harvey_is_kpss_of_an_indicator_with_the_published_critical_values():
    u = student(np.random.default_rng(0))
    expected = kpss((u <= 0.25).all(axis=1).astype(float), nlags=0)[0]
    assert constancy.busetti_harvey(u, 0.25).quadrants[0].statistic == pytest.approx(expected)
    assert constancy.SINGLE_CRITICAL == {0.01: 0.743, 0.05: 0.461, 0.1: 0.347}
    assert constancy.COMBINED_CRITICAL == {0.01: 1.359, 0.05: 1.0}
    assert constancy.busetti_harvey(u, 0.005).combined is None


def test_bands_cover_claytons_quantile_dependence():
    def covers(u, rng):
        low, high = quantile.quantile_dependence(u, rng, 100).band[:, 0, 3]
        return [low <= 1 / (2 - 0.1) <= high]

    assert 0.82 < rates(covers, clayton, 200)[0] < 0.98


def test_limits_and_the_gaussian_yardstick():
    rng = np.random.default_rng(0)
    assert tails.joe_clayton_limits(clayton(rng, 5000)) == pytest.approx((0.5, 0), abs=0.04)
    expected = 2 * stats.t.cdf(-np.sqrt(7 / 3), 7)
    assert tails.student_limit(student(rng, n_days=20000)) == pytest.approx(expected, abs=0.04)
    gumbel = (1 - 2 * 0.95 + 0.95 ** np.sqrt(2)) / 0.05
    assert tails.log_estimate(gumbel, 0.05) == pytest.approx(2 - np.sqrt(2))
    u = stats.norm.cdf(rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 400_000))
    simulated = threshold.threshold_correlations(u, np.array([0.5]))[0, 0]
    assert gaussian_corner(0.5, 0.5) == pytest.approx((2 / 3, simulated), abs=0.01)
