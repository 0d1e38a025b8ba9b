"""Each piece of work beside the usual library for it, on one thread, with the answers compared."""

import warnings
from collections.abc import Iterator
from typing import Any

import duckdb
import numpy as np
from arch import arch_model
from pymgarch import DCC
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk
from timing import US89, US500, desk, prices, run, timed

from tailwatch.riskmodels.allocation.constraints import Constraints
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.margins.fitter import fit_filter, margin_likelihood
from tailwatch.riskmodels.margins.likelihoods import NormalDensity
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean
from tailwatch.riskmodels.margins.skew_student import SkewStudentDensity
from tailwatch.riskmodels.margins.variances import Gjr
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.measures import expected_shortfall
from tailwatch.riskmodels.risk.scenarios import Draws

WINDOW, REFIT, DAYS = 1500, 50, 1000
warnings.simplefilter("ignore")


def percent_returns() -> np.ndarray:
    """The unit in which arch converges best."""
    return 100 * np.diff(np.log(prices(US89).to_numpy()), axis=0)


def arch_fits(window: np.ndarray, mean: str = "AR", dist: str = "normal") -> list[Any]:
    models = (
        arch_model(r, mean=mean, lags=int(mean == "AR"), o=1, dist=dist, rescale=False)
        for r in window.T
    )
    return [model.fit(disp="off", show_warning=False) for model in models]


def our_fits(window: np.ndarray, mean: Any, density: Any) -> list[Any]:
    return [fit_filter(each, mean, Gjr(), density) for each in np.ascontiguousarray(window.T)]


def shortfall_of_likelihood(ours: Any, theirs: Any, returns: np.ndarray) -> float:
    """Both sets of estimates under our likelihood, since the recursions start differently."""
    density, values = NormalDensity(), np.array(theirs.params)
    if len(ours.shape):
        density, values[-2] = SkewStudentDensity(), 1 / values[-2]  # ours takes 1/ν
    likelihood = margin_likelihood(returns, Ar1Mean(), Gjr(), density)
    return likelihood(values)[0] - ours.log_likelihood


def _margins(title: str, dist: str, density: Any, firsts: range) -> Iterator[str]:
    returns, times, gaps = percent_returns(), np.zeros(2), []
    our_fits(returns[:WINDOW, :2], Ar1Mean(), density), arch_fits(returns[:WINDOW, :2], dist=dist)
    for first in firsts:
        window = returns[first : first + WINDOW]
        ours, own = timed(lambda w=window: our_fits(w, Ar1Mean(), density), 3)
        theirs, other = timed(lambda w=window: arch_fits(w, dist=dist))
        times += own, other
        gaps += map(shortfall_of_likelihood, ours, theirs, np.ascontiguousarray(window.T))
    as_good = np.mean(~(np.array(gaps) > 0.01))
    assert as_good > 0.95, f"The fits disagree on {1 - as_good:.0%} of windows."
    yield (
        f"{title}: {times[0] / len(firsts):.3f} s, {times[1] / times[0]:.0f}× arch; "
        f"likelihood within 0.01 or better on {as_good:.1%} of {len(gaps)} windows"
    )


def margins() -> Iterator[str]:
    return _margins("89 AR(1)-GJR fits", "normal", NormalDensity(), range(0, 1001, 200))


def skew_margins() -> Iterator[str]:
    return _margins("89 skew-t fits", "skewt", SkewStudentDensity(), range(0, 1001, 500))


def their_dcc(window: np.ndarray) -> Any:
    """pymgarch takes no AR mean."""
    return DCC().fit(window, arch_fits(window, "Constant"), compute_se=False, method="composite")


def dcc() -> Iterator[str]:
    window = percent_returns()[:WINDOW]

    def ours() -> Any:
        fits = zip(our_fits(window, ConstantMean(), NormalDensity()), window.T, strict=True)
        return Dcc().fit(np.array([fit.run(r).standardise(r) for fit, r in fits]).T)

    their_dcc(window[:, :3])
    (fit, own), (peer, other) = timed(ours, 3), timed(lambda: their_dcc(window))
    found = np.array([[fit.alpha, fit.beta], list(peer.params.values())[:2]])
    assert np.allclose(*found, atol=0.005), found
    yield f"Margins and DCC, 89 assets: {own:.3f} s, {other / own:.0f}× pymgarch; α and β agree"


def simulated(file: Any, n_scenarios: int, n_days: int = 1) -> Iterator[Any]:
    returns = prices(file).pct_change().to_numpy()[-WINDOW - n_days :]
    fit = PRESETS["dcc-t"].model.fit(Window(returns[:WINDOW]))
    return fit.outlooks(returns, n_days, Draws(n_scenarios, (1,)))


def their_min_es(returns: np.ndarray) -> np.ndarray:
    return MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=0.975).fit(returns).weights_


def min_es() -> Iterator[str]:
    returns = next(simulated(US89, 10_000)).scenarios().returns
    returns, bounds = returns - returns.mean(axis=0), Constraints(np.zeros(89), np.ones(89))
    their_min_es(returns[:200])
    ours, own = timed(lambda: minimum_es(returns, 0.975, bounds), 5)
    theirs, other = timed(lambda: their_min_es(returns))
    es = [expected_shortfall(-returns @ weights, 0.975) for weights in (ours, theirs)]
    assert abs(es[0] / es[1] - 1) < 1e-6, es
    yield f"Minimum ES, 89 × 10,000: {own:.3f} s, {other / own:.0f}× skfolio; the same optimum"


def scenarios() -> Iterator[str]:
    outlooks = simulated(US500, 10_000, REFIT)
    own = np.median([timed(lambda: next(outlooks).scenarios())[1] for _ in range(REFIT)])
    generator = np.random.default_rng(0)
    root, normals = generator.normal(size=(500, 500)), generator.normal(size=(500, 10_000))
    halves = root.astype(np.float32), normals[:, :5000].astype(np.float32)
    plain, least = timed(lambda: root @ normals, 5)[1], timed(lambda: np.matmul(*halves), 9)[1]
    yield (
        f"A day's scenarios, 500 × 10,000: {own:.3f} s, {own / plain:.2f}× the plain product, "
        f"{own / least:.1f}× that of the half in single precision that is really drawn"
    )


JIN_LEHNERT = """[estimation]
scenarios = 2000
[models]
run = []
headline = "dcc-t"
[portfolios.safest]
optimise = "min-es"
"""


def backtest() -> Iterator[str]:
    """The peers' time is that of one refit and five days, scaled to 20 and 1,000."""
    returns, days = percent_returns()[-WINDOW - DAYS :], prices(US89).index
    their_dcc(returns[:300, :3])
    fit, refit = timed(lambda: their_dcc(returns[:WINDOW]))
    generator = np.random.default_rng(0)

    def one_day(end: int) -> float:
        covariance = fit.filter(returns[:end]).forecast(1).covariances[0]
        draws = generator.standard_normal((4000, 89)) @ np.linalg.cholesky(covariance).T / 100
        return expected_shortfall(-draws[2000:] @ their_min_es(draws[:2000]), 0.975)

    sample = range(WINDOW, WINDOW + REFIT, 10)
    their_es, daily = timed(lambda: [one_day(end) for end in sample])
    other = DAYS / REFIT * refit + DAYS * daily / len(sample)
    with desk(US89, days[-DAYS - 1], JIN_LEHNERT) as warm:
        run(warm, "--as-of", days[-DAYS])
    with desk(US89, days[-DAYS - 1], JIN_LEHNERT) as folder:
        usage = run(folder, cores=1)
        with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as db:
            es = db.sql("SELECT es FROM forecasts WHERE confidence = 0.975 ORDER BY as_of").df()[
                "es"
            ]
    ratio = es[:REFIT:10].mean() / np.mean(their_es)
    assert 0.8 < ratio < 1.4, ratio  # theirs has normal tails
    yield (
        f"Jin and Lehnert's backtest, the whole command on one core: {usage}, "
        f"{other / usage.cpu_seconds:.0f}× the peers' {other:.0f} s (scaled from a sample)"
    )
