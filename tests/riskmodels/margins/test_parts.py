"""Longer memories, fitted densities, chosen orders and standard errors."""

from dataclasses import replace

import numpy as np
import pytest
from arch import arch_model
from arch.univariate import SkewStudent as ArchSkewStudent
from scipy import integrate, signal, stats

from tailwatch.riskmodels.estimation import scoring
from tailwatch.riskmodels.margins.arma import Arma, CrossLagMean, mean_of_others
from tailwatch.riskmodels.margins.fitter import fit_filter, margin_likelihood
from tailwatch.riskmodels.margins.gjr_orders import LongGjr
from tailwatch.riskmodels.margins.innovations import Empirical, NormalInnovations
from tailwatch.riskmodels.margins.likelihoods import NormalDensity
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, ZeroMean
from tailwatch.riskmodels.margins.plain_variances import ConstantVariance, EwmaVariance
from tailwatch.riskmodels.margins.selection import ArByBic, ArmaByAicc, GjrByBic
from tailwatch.riskmodels.margins.skew_student import (
    SkewStudent,
    SkewStudentDensity,
    SkewStudentFit,
)
from tailwatch.riskmodels.margins.variances import Garch, Gjr
from tailwatch.riskmodels.margins.walk import Walk
from tailwatch.riskmodels.models.presets.margins import SKEW_T_GJR, UNCONDITIONAL_NORMAL
from tests.riskmodels.simulation import finite_differences, gjr_series, kinds, named


def hansen(n_days, degrees=6.0, skew=-0.25):
    return ArchSkewStudent().ppf(np.random.default_rng(0).random(n_days), [degrees, skew])


def errors(fit):
    return {each.name: each.standard_error for each in fit.parameters}


PERCENT = 100 * gjr_series(hansen(2000))
GAPPY, OTHERS = PERCENT[:400].copy(), PERCENT[400:800]
GAPPY[:3] = GAPPY[[50, 200, 201, 389]] = np.nan


@pytest.mark.parametrize("shape", [(3.0, -0.6), (8.0, 0.0), (40.0, 0.3)])
def test_the_skew_t_is_archs_and_has_zero_mean_and_unit_variance(shape):
    ours, peer = SkewStudentFit(*shape), ArchSkewStudent()
    points, probabilities = np.linspace(-8, 8, 33), np.linspace(0.001, 0.999, 41)
    expected = peer.loglikelihood(shape, points, np.ones(33), individual=True)
    np.testing.assert_allclose(ours.log_density(points), expected, rtol=1e-10)
    np.testing.assert_allclose(ours.cdf(points), peer.cdf(points, shape), atol=1e-12)
    np.testing.assert_allclose(ours.quantile(probabilities), peer.ppf(probabilities, shape), 1e-8)
    moments, _ = integrate.quad_vec(
        lambda z: z ** np.arange(3) * np.exp(ours.log_density(np.array([z]))), -np.inf, np.inf
    )
    np.testing.assert_allclose(moments, [1, 0, 1], atol=1e-5)
    assert ours.quantile(np.array([0.0, 1.0])).tolist() == pytest.approx([-20, 20])
    assert np.isnan(ours.cdf(np.array([np.nan]))).all()


@pytest.mark.parametrize(
    ("variance", "density", "peer"),
    [
        (Gjr(), SkewStudentDensity(), {"o": 1, "dist": "skewt"}),
        (Gjr(), SkewStudentDensity(False), {"o": 1, "dist": "t"}),
        (LongGjr(2, 2, 2), NormalDensity(), {"p": 2, "o": 2, "q": 2}),
        (LongGjr(1, 2, 0), SkewStudentDensity(), {"q": 2, "dist": "skewt"}),
        (ConstantVariance(), SkewStudentDensity(), {"vol": "constant", "dist": "skewt"}),
    ],
)
def test_the_maximum_of_the_likelihood_is_archs(variance, density, peer):
    fit = fit_filter(PERCENT, ConstantMean(), variance, density)
    theirs = arch_model(PERCENT, rescale=False, **peer).fit(
        disp="off", backcast=fit.initial_variance
    )
    assert fit.notes == ()
    assert fit.log_likelihood == pytest.approx(theirs.loglikelihood, abs=2e-3)


PARTS = {
    "skew-t": (Ar1Mean(), Gjr(), SkewStudentDensity(), [0, 0.1, 0.05, 0.04, 0.8, 0.1, 0.2, -0.3]),
    "long": (
        Arma(2, 2),
        LongGjr(2, 2, 2),
        NormalDensity(),
        [0.02, 0.1, -0.1, 0.2, 0.1, 0.05, 0.03, 0.02, 0.5, 0.3, 0.06, 0.04],
    ),
    "others": (CrossLagMean(), EwmaVariance(), SkewStudentDensity(False), [0.02, 0.1, 0.2, 0.15]),
    "constant": (Arma(0, 1), ConstantVariance(), NormalDensity(), [0.02, 0.3, 0.8]),
}


@pytest.mark.parametrize("name", PARTS)
def test_scores_match_finite_differences_through_gaps(name):
    *parts, values = PARTS[name]
    likelihood, values = margin_likelihood(GAPPY, *parts, OTHERS), np.array(values)
    expected = finite_differences(lambda values: likelihood(values)[0], values)
    np.testing.assert_allclose(likelihood(values)[1], expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("name", PARTS)
def test_a_walk_is_the_filter_run_on_its_own_returns(name):
    mean, variance, density, values = PARTS[name]
    of_mean, of_variance, _ = np.split(values, np.cumsum([len(mean.names), len(variance.names)]))
    fitted = fit_filter(GAPPY, mean, variance, density, OTHERS)
    fitted = replace(fitted, mean_values=of_mean, variance_values=of_variance)
    path = fitted.run(GAPPY, OTHERS)
    walk = Walk(fitted, path, GAPPY, 390, 1)  # the day before was missing
    for day, innovation in enumerate(path.standardise(GAPPY)[390:], 390):
        assert walk.step(np.array([innovation])) == pytest.approx(GAPPY[day], rel=1e-10)
        walk.hear(OTHERS[[day]])


def test_a_skew_t_margin_is_recovered():
    found = named(SKEW_T_GJR.fit(gjr_series(hansen(20_000))).parameters)
    assert found["nu"] == pytest.approx(6.0, abs=0.6)
    assert [found["skew"], found["beta"], found["gamma"]] == pytest.approx(
        [-0.25, 0.9, 0.1], abs=0.025
    )


def test_skew_t_innovations_are_recovered_beside_another_likelihood():
    found = named(
        Margin(Ar1Mean(), Gjr(), SkewStudent()).fit(gjr_series(hansen(20_000))).parameters
    )
    assert [found["nu"], found["skew"]] == pytest.approx([6.0, -0.25], rel=0.1)


def test_unconditional_margins_keep_the_windows_distribution():
    returns = 0.001 + 0.02 * hansen(20_000)
    normal = named(UNCONDITIONAL_NORMAL.fit(returns).parameters)
    assert normal == pytest.approx({"mu": returns.mean(), "variance": returns.var()}, rel=1e-5)
    fit = replace(
        SKEW_T_GJR, mean=UNCONDITIONAL_NORMAL.mean, variance=UNCONDITIONAL_NORMAL.variance
    ).fit(returns)
    assert np.ptp(fit.filter.run(returns).volatilities) == 0
    assert named(fit.parameters)["skew"] == pytest.approx(-0.25, abs=0.025)


def test_an_ewma_variance_is_riskmetrics():
    path = Margin(ZeroMean(), EwmaVariance(0.9), Empirical()).fit(PERCENT).filter.run(PERCENT)
    expected = signal.lfilter([0.1], [1, -0.9], PERCENT**2)
    assert path.volatilities[-1] ** 2 == pytest.approx(expected[-1])


@pytest.mark.parametrize(
    ("choice", "ar", "ma", "truth"),
    [
        (ArByBic(), [], [], {}),
        (ArByBic(), [0.2, 0, -0.2], [], {"phi": 0.2, "phi_2": 0, "phi_3": -0.2}),
        (ArmaByAicc(1), [0.5], [0.4], {"phi": 0.5, "ma": 0.4}),
    ],
)
def test_the_orders_of_a_mean_are_recovered(choice, ar, ma, truth):
    returns = signal.lfilter([1, *ma], [1, *np.negative(ar)], gjr_series(hansen(5000), mu=0))
    fitted = Margin(choice, Gjr(), Empirical()).fit(returns).filter
    found = dict(zip(fitted.mean.names[1:], fitted.mean_values[1:], strict=True))
    assert found == pytest.approx(truth, abs=0.05)


def test_the_orders_of_a_variance_are_recovered():
    margin = Margin(ZeroMean(), GjrByBic(), Empirical())
    shocks = np.random.default_rng(0).standard_normal(6000)
    assert margin.fit(gjr_series(shocks, mu=0)).filter.variance == Gjr()
    returns, variance = np.zeros(6000), 1.0
    for day in range(2, 6000):
        variance = 0.1 + 0.02 * returns[day - 1] ** 2 + 0.25 * returns[day - 2] ** 2 + variance / 2
        returns[day] = np.sqrt(variance) * shocks[day]
    assert margin.fit(returns).filter.variance == LongGjr(2, 1, 0)


def test_another_assets_lag_is_recovered():
    leader = gjr_series(np.random.default_rng(1).standard_normal(5000))
    follower = gjr_series(hansen(5000)) + 0.3 * np.r_[0, leader[:-1]]
    others = mean_of_others(np.array([leader, follower]))
    np.testing.assert_allclose(others, [follower, leader], atol=1e-15)
    fit = Margin(CrossLagMean(), Gjr(), Empirical()).fit(follower, others[1])
    assert named(fit.parameters)["psi"] == pytest.approx(0.3, abs=0.04)


def test_standard_errors_are_the_published_ones(reference):
    """Fiorentini, Calzolari and Panattoni's sandwich, for the mark against the pound."""
    path = reference / "data" / "dem_gbp_percent_returns.csv"
    returns = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1].copy()
    margin = Margin(ConstantMean(), Garch(), NormalInnovations(), standard_errors=True)
    published = {"mu": 0.00918935, "omega": 0.00649319, "alpha": 0.0535317, "beta": 0.0724614}
    assert errors(margin.fit(returns)) == pytest.approx(published, rel=1e-4)


def test_standard_errors_of_a_skew_t_are_archs():
    fit = Margin(ConstantMean(), Gjr(), SkewStudent(), SkewStudentDensity(), True).fit(PERCENT)
    peer = arch_model(PERCENT, o=1, dist="skewt", rescale=False)
    theirs = peer.fit(disp="off", backcast=fit.filter.initial_variance).std_err
    names = ["mu", "omega", "alpha", "gamma", "beta", "nu", "skew"]
    assert errors(fit) == pytest.approx(dict(zip(names, theirs, strict=True)), rel=0.02)


def test_a_parameter_on_a_bound_has_no_standard_error():
    light_tails = stats.uniform.rvs(size=1000, random_state=0)
    margin = Margin(
        ConstantMean(), ConstantVariance(), SkewStudent(False), SkewStudentDensity(False), True
    )
    found = errors(margin.fit(light_tails))
    assert found["nu"] is None
    assert found["mu"] == pytest.approx(stats.sem(light_tails), rel=0.02)


def test_a_skew_t_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(scoring, "MAX_STEPS", 0)
    monkeypatch.setattr(scoring, "_search", lambda *_: None)
    assert kinds(SKEW_T_GJR.fit(PERCENT).notes) == ["fit-fallback", "tail-fallback"]
