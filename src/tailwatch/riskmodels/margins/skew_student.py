"""Hansen's skew-t of zero mean and unit variance, and the t that it is with no skew.

The fit is in 1/ν, in which the likelihood is near a parabola even for normal data.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import summing_kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation, Region, maximise
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.innovations import INNOVATION_BOUND, EmpiricalFit, InnovationsFit
from tailwatch.riskmodels.margins.variances import VarianceRun

MIN_DEGREES, MAX_DEGREES, MAX_SKEW = 2.1, 300.0, 0.9
# The expected information is integrated over one half of a t, at these points.
_STEPS = 0.2 * (np.arange(40) + 0.5)
_NODES, _WIDTHS = 0.5 * np.sinh(_STEPS), 0.1 * np.cosh(_STEPS)


@dataclass(frozen=True)
class SkewStudentFit:
    degrees: float
    skew: float | None  # negative for a longer left tail; None if held at zero
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        degrees = (Parameter("nu", self.degrees),)
        return degrees if self.skew is None else (*degrees, Parameter("skew", self.skew))

    def log_density(self, innovations: FloatArray) -> FloatArray:
        return np.asarray(_daily_terms(_constants(self.degrees, self.skew or 0.0), innovations)[4])

    def cdf(self, innovations: FloatArray) -> FloatArray:
        degrees, skew, shift, stretch = _constants(self.degrees, self.skew or 0.0)[:4]
        centred = stretch * innovations + shift
        width = np.where(centred < 0.0, 1.0 - skew, 1.0 + skew)
        size = np.abs(centred) / width * math.sqrt(degrees / (degrees - 2.0))
        beyond = width * special.stdtr(degrees, -size)
        return np.asarray(np.where(centred < 0.0, beyond, 1.0 - beyond))

    def quantile(self, probabilities: FloatArray) -> FloatArray:
        degrees, skew, shift, stretch = _constants(self.degrees, self.skew or 0.0)[:4]
        is_left = probabilities < (1.0 - skew) / 2
        width = np.where(is_left, 1.0 - skew, 1.0 + skew)
        beyond = np.where(is_left, probabilities, 1.0 - probabilities) / width
        size = -special.stdtrit(degrees, np.maximum(beyond, 1e-30))
        centred = np.where(is_left, -size, size) * width * math.sqrt(1.0 - 2.0 / degrees)
        return np.asarray(np.clip((centred - shift) / stretch, -INNOVATION_BOUND, INNOVATION_BOUND))


@dataclass(frozen=True)
class SkewStudentDensity:
    """The likelihood, with ν and the skew fitted together with the mean and the variance."""

    skewed: bool = True

    def start(self) -> FloatArray:
        return np.array([0.14, 0.0] if self.skewed else [0.14])

    def region(self) -> Region:
        degrees = Region.of(([1], 1.0 / MIN_DEGREES), ([-1], -1.0 / MAX_DEGREES))
        skew = Region.of(([1], MAX_SKEW), ([-1], MAX_SKEW))
        return degrees.beside(skew) if self.skewed else degrees

    def distribution(self, shape: FloatArray) -> SkewStudentFit:
        return SkewStudentFit(1.0 / float(shape[0]), float(shape[1]) if self.skewed else None)

    def parameters(self, shape: FloatArray) -> tuple[Parameter, ...]:
        return self.distribution(shape).parameters

    def log_density(self, shape: FloatArray, innovations: FloatArray) -> FloatArray:
        return self.distribution(shape).log_density(innovations)

    def evaluate(self, shape: FloatArray, run: VarianceRun, gradients: FloatArray) -> Evaluation:
        size = len(gradients) + len(shape)
        skew = float(shape[1]) if self.skewed else 0.0
        if not (0.0 < shape[0] < 0.5 and abs(skew) < 1.0):  # the slow search may step outside
            return math.nan, np.zeros(size), np.eye(size)
        constants = _constants(1.0 / float(shape[0]), skew)
        height, score, information = _likelihood(
            constants, run.residuals, run.variances, run.regressors, gradients
        )
        return height, score[:size], np.ascontiguousarray(information[:size, :size])


@dataclass(frozen=True)
class SkewStudent:
    """As innovations, fitted to residuals that some other likelihood has left."""

    skewed: bool = True

    def fit(self, residuals: FloatArray) -> InnovationsFit:
        density = SkewStudentDensity(self.skewed)
        nothing = np.empty((0, len(residuals)))
        run = VarianceRun(residuals, np.ones(len(residuals)), nothing, 1.0, np.empty(0))
        estimate = maximise(
            lambda shape: density.evaluate(shape, run, nothing), [density.start()], density.region()
        )
        if estimate is None:
            message = "The fit of a t distribution did not converge; the observed returns are used."
            return EmpiricalFit(np.sort(residuals), (Note("tail-fallback", message),))
        found = density.distribution(estimate.values)
        return SkewStudentFit(found.degrees, found.skew, estimate.notes("t distribution"))


def _constants(degrees: float, skew: float) -> FloatArray:
    """ν, λ, Hansen's a, b and ln c, then the slopes of a, b and ln c in ν, and of a and b in λ."""
    log_c = math.lgamma(degrees / 2 + 0.5) - math.lgamma(degrees / 2)
    log_c -= 0.5 * math.log(math.pi * (degrees - 2.0))
    c_by_nu = 0.5 * (special.psi(degrees / 2 + 0.5) - special.psi(degrees / 2) - 1 / (degrees - 2))
    a_by_skew = 4.0 * math.exp(log_c) * (degrees - 2.0) / (degrees - 1.0)
    a = skew * a_by_skew
    b = math.sqrt(1.0 + 3.0 * skew * skew - a * a)
    a_by_nu = a * (c_by_nu + 1.0 / (degrees - 2.0) - 1.0 / (degrees - 1.0))
    slopes = (a_by_nu, -a * a_by_nu / b, c_by_nu, a_by_skew, (3.0 * skew - a * a_by_skew) / b)
    return np.array([degrees, skew, a, b, log_c, *slopes])


@summing_kernel
def _daily_terms(constants: FloatArray, innovations: FloatArray) -> FloatArray:
    """Rows of the log density's slopes in the mean, ln h, 1/ν and λ, then the log density."""
    nu, skew, a, b, log_c = constants[0], constants[1], constants[2], constants[3], constants[4]
    a_by_nu, b_by_nu, c_by_nu = constants[5], constants[6], constants[7]
    a_by_skew, b_by_skew = constants[8], constants[9]
    terms = np.empty((5, len(innovations)))
    level, inverse = math.log(b) + log_c, 1.0 / (nu - 2.0)
    left, right = 1.0 / (1.0 - skew), 1.0 / (1.0 + skew)
    for day in range(len(innovations)):
        z = innovations[day]
        centred = b * z + a
        narrowing = left if centred < 0.0 else right
        y = centred * narrowing
        spread = 1.0 + y * y * inverse
        depth, pull = math.log(spread), (nu + 1.0) * inverse * y / spread
        by_nu = b_by_nu / b + c_by_nu - 0.5 * depth + 0.5 * pull * y * inverse
        pull *= narrowing
        terms[0, day] = pull * b
        terms[1, day] = 0.5 * (pull * b * z - 1.0)
        terms[2, day] = -nu * nu * (by_nu - pull * (b_by_nu * z + a_by_nu))
        terms[3, day] = b_by_skew / b - pull * (b_by_skew * z + a_by_skew - abs(y))
        terms[4, day] = level - 0.5 * (nu + 1.0) * depth
    return terms


@summing_kernel
def _unit_information(constants: FloatArray) -> FloatArray:
    """Of one day at unit variance, in the mean, ln h, 1/ν and λ."""
    skew, a, b = constants[1], constants[2], constants[3]
    information, points = np.zeros((4, 4)), np.empty(len(_NODES))
    for side in (-1.0, 1.0):
        for node in range(len(_NODES)):
            points[node] = (side * _NODES[node] * (1.0 + side * skew) - a) / b
        terms = _daily_terms(constants, points)
        for node in range(len(_NODES)):
            mass = math.exp(terms[4, node]) * _WIDTHS[node] * (1.0 + side * skew) / b
            for i in range(4):
                for j in range(4):
                    information[i, j] += mass * terms[i, node] * terms[j, node]
    return information


@summing_kernel
def _likelihood(
    constants: FloatArray,
    residuals: FloatArray,
    variances: FloatArray,
    regressors: FloatArray,
    gradients: FloatArray,
) -> Evaluation:
    """In the mean's values, the variance's, 1/ν and λ."""
    n_values, n_days = gradients.shape
    n_terms = regressors.shape[0]
    innovations, inverses = np.empty(n_days), np.empty(n_days)  # 1/√h, or 0 on a missing day
    for day in range(n_days):
        present = not np.isnan(residuals[day])
        inverses[day] = 1.0 / np.sqrt(variances[day]) if present else 0.0
        innovations[day] = residuals[day] * inverses[day] if present else 0.0
    terms, unit = _daily_terms(constants, innovations), _unit_information(constants)
    score, information = np.zeros(n_values + 2), np.zeros((n_values + 2, n_values + 2))
    height, product, n_present = 0.0, 1.0, 0
    for day in range(n_days):
        if not np.isnan(residuals[day]):
            n_present += 1
            height += terms[4, day]
            score[n_values] += terms[2, day]
            score[n_values + 1] += terms[3, day]
            product *= inverses[day]
            if not 1e-100 < product < 1e100:  # one logarithm serves many days
                height += math.log(product)
                product = 1.0

    # How each value moves a day's mean, in volatilities, and its ln h.
    shifts, stretches = np.zeros((n_values, n_days)), np.empty((n_values, n_days))
    for i in range(n_values):
        if i < n_terms:
            for day in range(n_days):
                shifts[i, day] = regressors[i, day] * inverses[day]
        slope = all_shifts = all_stretches = 0.0
        for day in range(n_days):
            stretches[i, day] = gradients[i, day] * inverses[day] * inverses[day]
            slope += shifts[i, day] * terms[0, day] + stretches[i, day] * terms[1, day]
            all_shifts += shifts[i, day]
            all_stretches += stretches[i, day]
        score[i] = slope
        for j in range(2):
            shared = all_shifts * unit[0, 2 + j] + all_stretches * unit[1, 2 + j]
            information[i, n_values + j] = information[n_values + j, i] = shared
        of_shifts, of_both, of_stretches = unit[0, 0], unit[0, 1], unit[1, 1]
        for j in range(i + 1):
            total = 0.0
            for day in range(n_days):
                shift, stretch = shifts[j, day], stretches[j, day]
                total += shifts[i, day] * (of_shifts * shift + of_both * stretch)
                total += stretches[i, day] * (of_both * shift + of_stretches * stretch)
            information[i, j] = information[j, i] = total
    for i in range(2):
        for j in range(2):
            information[n_values + i, n_values + j] = n_present * unit[2 + i, 2 + j]
    return height + math.log(product), score, information
