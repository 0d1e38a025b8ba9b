from itertools import islice

import numpy as np
import pytest
from scipy import special, stats

from tailwatch.riskmodels.copulas.moving_student import (
    INVERSES,
    MovingStudent,
    MovingStudentFit,
    daily_likelihoods,
    degrees_path,
    likeliest_degrees,
)
from tailwatch.riskmodels.correlation.deco import DecoFit
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import equicorrelation, finite_differences


def test_the_density_is_scipys_on_the_assets_present():
    scores = np.array([[-2.513], [0.4], [np.nan], [-1.777]])
    found = daily_likelihoods(scores, 0.4)[:, 0]
    for height, degrees in zip(found[::6], 1 / INVERSES[::6], strict=True):
        x = stats.t.ppf(special.ndtr(scores[[0, 1, 3], 0]), degrees)
        joint = stats.multivariate_t(shape=equicorrelation(3, 0.4), df=degrees).logpdf(x)
        assert height == pytest.approx(joint - stats.t.logpdf(x, degrees).sum(), abs=1e-3)


def test_the_slopes_of_the_degrees_match_finite_differences():
    values, updates = np.array([1.0, 0.1, 0.8]), np.array([4.0, 50.0, np.nan, 9.0, 3.0])
    expected = finite_differences(lambda at: degrees_path(at, updates, 10.0)[0], values)
    np.testing.assert_allclose(degrees_path(values, updates, 10.0)[1:], expected, atol=1e-6)


def test_moving_degrees_are_recovered():
    generator, truth = np.random.default_rng(0), [0.3, 0.05, 0.9]
    scores, degrees = generator.standard_normal((3000, 30)), [10.0]
    for day, common in enumerate(generator.standard_normal(3000)):
        nu = degrees[-1]
        x = (np.sqrt(0.7) * scores[day] + np.sqrt(0.3) * common) / np.sqrt(
            generator.chisquare(nu) / nu
        )
        scores[day] = special.ndtri(special.stdtr(nu, x))
        update = likeliest_degrees(daily_likelihoods(scores[day][:, None], 0.3))[0]
        degrees.append(truth[0] + truth[1] * update + truth[2] * nu)
    fit = MovingStudent().fit(scores, None)
    assert fit.notes == ()
    np.testing.assert_allclose(fit.values[1:], truth[1:], atol=0.04)
    assert np.corrcoef(fit.sampler(scores, Draws(100, (0,))).degrees, degrees)[0, 1] > 0.9


def test_draws_have_normal_margins_and_the_t_copulas_joint_tail():
    fit = MovingStudentFit(DecoFit(0.5, 0.0, 0.0, 0.5), np.array([4.0, 0.0, 0.0]), 4.0, 2)
    sampler = fit.sampler(np.ones((5, 2)), Draws(200_000, (0,)))
    corner = np.full(2, stats.t.ppf(0.02, 4))
    joint = stats.multivariate_t(shape=equicorrelation(2, 0.5), df=4)
    expected = joint.cdf(corner, maxpts=100_000, random_state=0)
    for draws in islice(sampler.path(5, lambda latent: latent), 2):
        assert stats.kstest(draws[0], "norm").statistic < 0.006
        both = (np.hstack([draws, -draws]) < special.ndtri(0.02)).all(axis=0)
        assert both.mean() == pytest.approx(expected, rel=0.08)
