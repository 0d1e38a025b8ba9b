"""Fisher scoring under linear bounds, with a slow search behind it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.estimation.steps import bounded_step, secant_update
from tailwatch.riskmodels.findings import Note

Evaluation = tuple[float, FloatArray, FloatArray]  # log-likelihood, score, expected information
Likelihood = Callable[[FloatArray], Evaluation]

MAX_STEPS = 100
# A step's gain, score·step, is about its squared length in standard errors.
CONVERGED_GAIN = 1e-9
SEARCH_CONVERGED_GAIN = 1e-3
# With fat tails the information is not the Hessian, and scoring alone converges only linearly.
# Below this gain, secant updates take over.
SECANT_GAIN = 1.0
SAME_PEAK = 0.1  # a squared distance in standard errors


@dataclass(frozen=True)
class Region:
    """The values allowed: rows @ values ≤ limits."""

    rows: FloatArray
    limits: FloatArray

    @classmethod
    def of(cls, *bounds: tuple[Sequence[float], float]) -> "Region":
        rows, limits = zip(*bounds, strict=True)
        return cls(np.array(rows, dtype=np.float64), np.array(limits, dtype=np.float64))

    def beside(self, other: "Region") -> "Region":
        """The region of this one's values followed by the other's."""
        n_bounds, n_values = self.rows.shape
        rows = np.zeros((n_bounds + len(other.rows), n_values + other.rows.shape[1]))
        rows[:n_bounds, :n_values] = self.rows
        rows[n_bounds:, n_values:] = other.rows
        return Region(rows, np.concatenate([self.limits, other.limits]))

    def slack(self, values: FloatArray) -> FloatArray:
        return np.asarray(self.limits - self.rows.dot(values))


@dataclass(frozen=True)
class Estimate:
    """A maximum that passed the test of convergence."""

    values: FloatArray
    log_likelihood: float
    searched: bool = False

    def notes(self, subject: str) -> tuple[Note, ...]:
        if not self.searched:
            return ()
        message = f"The fast fit of the {subject} did not converge; a slower search did."
        return (Note("fit-slow-search", message, is_minor=True),)


def maximise(
    likelihood: Likelihood, starts: Sequence[FloatArray], region: Region
) -> Estimate | None:
    """Climb from the likeliest start, all of which lie in the region. None if nothing converges."""
    tried = [(likelihood(start), start) for start in starts]
    tried = [(evaluation, start) for evaluation, start in tried if np.isfinite(evaluation[0])]
    if not tried:
        return None
    evaluation, start = max(tried, key=lambda pair: pair[0][0])
    return _climb(likelihood, start, evaluation, region) or _search(likelihood, starts, region)


def highest_peak(
    likelihood: Likelihood, estimate: Estimate, starts: Sequence[FloatArray], region: Region
) -> Estimate:
    """The estimate, unless a climb from one of these starts ends clearly higher."""
    for start in starts:
        rival = _climb(likelihood, start, likelihood(start), region, estimate.values)
        if rival is not None and rival.log_likelihood > estimate.log_likelihood + 1e-4:
            estimate = rival
    return estimate


def _climb(
    likelihood: Likelihood,
    values: FloatArray,
    evaluation: Evaluation,
    region: Region,
    known: FloatArray | None = None,
) -> Estimate | None:
    """None also if it is about to reach the `known` peak, which needs no second climb."""
    height, score, curvature = evaluation
    for _ in range(MAX_STEPS):
        step = bounded_step(curvature, score, region.rows, region.limits - region.rows.dot(values))
        gain = float(score.dot(step))
        if abs(gain) < CONVERGED_GAIN:
            return Estimate(_without_dust(values), height)
        if not gain > 0.0:
            return None
        if known is not None and gain < SECANT_GAIN:
            gap = values + step - known
            if gap.dot(curvature.dot(gap)) < SAME_PEAK:
                return None
        rounding = 1e-14 * abs(height)
        for halvings in range(30):
            moved = values + step
            new_height, new_score, information = likelihood(moved)
            if new_height >= height + 0.1 * gain * 0.5**halvings - rounding:
                break
            step *= 0.5
        else:
            return None
        if gain > SECANT_GAIN or not secant_update(curvature, step, score - new_score):
            curvature = information
        values, height, score = moved, new_height, new_score
    return None


def _search(
    likelihood: Likelihood, starts: Sequence[FloatArray], region: Region
) -> Estimate | None:
    """Sequential quadratic programming from every start, judged by our test and not by its own."""
    from scipy import optimize  # slow to import, and seldom needed

    def cost(values: FloatArray) -> tuple[float, FloatArray]:
        height, score, _ = likelihood(values)
        if not (np.isfinite(height) and np.isfinite(score).all()):
            return 1e10, np.zeros(len(values))
        return -height / 1000.0, -score / 1000.0  # near one, for a window of ordinary length

    bounds = {"type": "ineq", "fun": region.slack, "jac": lambda _: -region.rows}
    options = {"maxiter": 500, "ftol": 1e-14}
    found = []
    for start in starts:
        values = optimize.minimize(
            cost, start, jac=True, method="SLSQP", constraints=bounds, options=options
        ).x
        height, score, information = likelihood(values)
        slack = region.slack(values)
        if np.isfinite(height) and slack.min(initial=0.0) > -1e-10:
            gain = score.dot(bounded_step(information, score, region.rows, slack))
            if abs(gain) < SEARCH_CONVERGED_GAIN:
                found.append(Estimate(_without_dust(values), height, searched=True))
    return max(found, key=lambda estimate: estimate.log_likelihood, default=None)


def _without_dust(values: FloatArray) -> FloatArray:
    """A value on a bound of zero is zero, and not a rounding error either side of it."""
    return np.where(np.abs(values) < 1e-13, 0.0, values)
