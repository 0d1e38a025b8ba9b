import numpy as np
import pytest
from arch import arch_model
from scipy import stats

from tailwatch.riskmodels.estimation import scoring
from tailwatch.riskmodels.margins.fitter import fit_filter, margin_likelihood
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.likelihoods import NormalDensity
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, ZeroMean
from tailwatch.riskmodels.margins.variances import Garch, Gjr
from tests.riskmodels.simulation import finite_differences, gjr_series, kinds, named, unit_t

MARGIN = Margin(Ar1Mean(), Gjr(), KernelPareto())


def series(n_days=1500, seed=0, **model):
    return gjr_series(unit_t(np.random.default_rng(seed), 7, n_days), **model)


def with_gaps(returns):
    returns = returns.copy()
    returns[:5] = returns[40] = returns[100:104] = np.nan
    return returns


def next_quantiles(fit, returns):
    path = fit.filter.run(returns)
    innovations = fit.innovations.quantile(np.array([1e-4, 0.01, 0.3, 0.99]))
    return path.means[-1] + path.volatilities[-1] * innovations


def test_garch_gives_the_published_benchmark(reference):
    """Fiorentini, Calzolari and Panattoni's estimates for the mark against the pound."""
    path = reference / "data" / "dem_gbp_percent_returns.csv"
    returns = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1].copy()
    fit = fit_filter(returns, ConstantMean(), Garch(), NormalDensity())
    published = {"mu": -0.00619041, "omega": 0.0107613, "alpha": 0.153134, "beta": 0.805974}
    assert named(fit.parameters) == pytest.approx(published, rel=5e-5)
    assert fit.log_likelihood == pytest.approx(-1106.60788, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("alpha", [0.0, 0.04])
def test_likelihood_and_its_maximum_agree_with_arch(seed, alpha):
    returns = 100 * series(seed=seed, alpha=alpha)
    fit = fit_filter(returns, ConstantMean(), Gjr(), NormalDensity())
    peer = arch_model(returns, o=1, rescale=False)
    theirs = peer.fit(disp="off", backcast=fit.initial_variance)
    ours = named(fit.parameters)
    variances = np.empty(len(returns))
    residuals = returns - ours["mu"]
    peer.volatility.compute_variance(
        np.array([ours[name] for name in ("omega", "alpha", "gamma", "beta")]),
        residuals,
        variances,
        fit.initial_variance,
        peer.volatility.variance_bounds(residuals),
    )
    at_ours = peer.distribution.loglikelihood([], residuals, variances)
    assert fit.log_likelihood == pytest.approx(at_ours, abs=1e-8)
    assert fit.log_likelihood == pytest.approx(theirs.loglikelihood, abs=1e-3)


def test_compiled_likelihood_matches_a_plain_loop_through_gaps():
    returns = with_gaps(100 * series(300))
    mu, phi, omega, alpha, beta, gamma = values = np.array([0.02, 0.1, 0.05, 0.04, 0.85, 0.1])
    lags = np.nan_to_num(np.r_[np.nan, returns[:-1]], nan=np.nanmean(returns))
    residuals = returns - mu - phi * lags
    variance, previous, expected = np.nanmean(residuals**2), np.nan, 0.0
    for residual in residuals:
        if np.isnan(previous):
            variance = omega + (alpha + gamma / 2 + beta) * variance
        else:
            variance = omega + (alpha + gamma * (previous < 0)) * previous**2 + beta * variance
        if not np.isnan(previous := residual):
            expected += stats.norm.logpdf(residual, scale=np.sqrt(variance))
    likelihood = margin_likelihood(returns, Ar1Mean(), Gjr(), NormalDensity())
    assert likelihood(values)[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("mean", [ZeroMean(), ConstantMean(), Ar1Mean()], ids=repr)
@pytest.mark.parametrize("variance", [Garch(), Gjr()], ids=repr)
def test_score_matches_finite_differences(mean, variance):
    likelihood = margin_likelihood(with_gaps(100 * series(400)), mean, variance, NormalDensity())
    values = np.r_[mean.start(0.0) + 0.1, variance.starts()[1]]
    expected = finite_differences(lambda x: likelihood(x)[0], values)
    np.testing.assert_allclose(likelihood(values)[1], expected, rtol=1e-5)


def test_parameters_are_recovered_and_information_is_the_curvature():
    truth = {"mu": 0.05, "phi": 0.1, "omega": 0.04, "alpha": 0.04, "beta": 0.87, "gamma": 0.1}
    returns = gjr_series(np.random.default_rng(0).standard_normal(50_000), **truth)
    fit = fit_filter(returns, Ar1Mean(), Gjr(), NormalDensity())
    likelihood = margin_likelihood(returns, Ar1Mean(), Gjr(), NormalDensity())
    values = np.array(list(named(fit.parameters).values()))
    information = likelihood(values)[2]
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    assert (np.abs(values - list(truth.values())) < 4 * errors).all()
    hessian = finite_differences(lambda x: likelihood(x)[1], values)
    np.testing.assert_allclose(np.diag(information), -np.diag(hessian), rtol=0.05)


@pytest.mark.parametrize("unit", [100.0, 0.01])
def test_the_unit_of_returns_changes_only_the_scale(unit):
    returns = series()
    base, scaled = MARGIN.fit(returns), MARGIN.fit(unit * returns)
    for name in ("alpha", "beta", "gamma", "phi"):
        assert named(scaled.parameters)[name] == pytest.approx(named(base.parameters)[name], 1e-9)
    np.testing.assert_allclose(
        next_quantiles(scaled, unit * returns), unit * next_quantiles(base, returns), rtol=1e-9
    )


def test_integrated_variance_gives_finite_forecasts():
    returns = series(omega=1e-8, alpha=0.06, beta=0.94, gamma=0.0, mu=0.0)
    fit = MARGIN.fit(returns)
    assert fit.notes == ()
    assert np.isfinite(next_quantiles(fit, returns)).all()
    assert 0.5 < fit.filter.run(returns).volatilities[-1] / returns[-30:].std() < 2


def test_slow_search_reaches_the_same_peak_and_says_so(monkeypatch):
    fast = fit_filter(series(), Ar1Mean(), Gjr(), NormalDensity())
    monkeypatch.setattr(scoring, "MAX_STEPS", 1)
    slow = fit_filter(series(), Ar1Mean(), Gjr(), NormalDensity())
    assert kinds(slow.notes) == ["fit-slow-search"]
    assert slow.log_likelihood == pytest.approx(fast.log_likelihood, abs=1e-4)


def test_an_unconverged_fit_gives_way_to_the_named_last_resort(monkeypatch):
    monkeypatch.setattr(scoring, "CONVERGED_GAIN", 0.0)
    monkeypatch.setattr(scoring, "SEARCH_CONVERGED_GAIN", 0.0)
    fit = fit_filter(series(), Ar1Mean(), Gjr(), NormalDensity())
    assert kinds(fit.notes) == ["fit-fallback"]
    assert "EWMA" in fit.notes[0].message
    assert named(fit.parameters)["beta"] == 0.94


@pytest.mark.parametrize("level", [0.0, 1e-4])
def test_a_constant_series_has_no_risk_until_it_moves(level):
    returns = np.full(400, level)
    fit = MARGIN.fit(returns)
    assert "constant-series" in kinds(fit.notes)
    np.testing.assert_allclose(next_quantiles(fit, returns), level, atol=1e-15)
    assert next_quantiles(fit, np.r_[returns, -0.05])[1] < -0.01


def test_a_run_of_unchanged_prices_does_not_collapse_the_volatility():
    returns = series()
    returns[-600:] = 0.0
    fit = MARGIN.fit(returns)
    assert "stale-series" in kinds(fit.notes)
    assert fit.filter.run(returns).volatilities[-1] > 0.7 * returns.std()


def test_a_short_history_is_announced_and_none_is_refused():
    assert "short-history" in kinds(MARGIN.fit(series(60)).notes)
    with pytest.raises(ValueError, match="at least one return"):
        MARGIN.fit(np.full(300, np.nan))


@pytest.mark.parametrize("mean", [ConstantMean(), Ar1Mean()])
def test_the_fused_likelihood_is_that_of_the_parts(mean):
    class UnfusedGjr(Gjr):
        pass

    returns = 100 * series()
    values = np.array([*[0.03, -0.1][: len(mean.names)], 0.05, 0.04, 0.85, 0.1])
    fused, parts = (
        margin_likelihood(returns, mean, v, NormalDensity()) for v in (Gjr(), UnfusedGjr())
    )
    assert fused.__name__ != parts.__name__
    for ours, plain in zip(fused(values), parts(values), strict=True):
        np.testing.assert_allclose(ours, plain, rtol=1e-9)
