"""Innovations with a kernel-smoothed centre and Pareto tails (Jin and Lehnert, section 2)."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.innovations import INNOVATION_BOUND, EmpiricalFit, InnovationsFit
from tailwatch.riskmodels.margins.pareto import Pareto, fit_pareto

N_CELLS = 128
MIN_EXCESSES = 10
NORMAL_CENTRE_WIDTH = 2.563  # between the first and last deciles


@dataclass(frozen=True)
class KernelParetoFit:
    knots: FloatArray  # evenly spaced, from the lower threshold to the upper
    probabilities: FloatArray  # the cdf at the knots; it is linear between them
    lower: Pareto
    upper: Pareto
    bound: float

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (
            Parameter("lower_threshold", float(self.knots[0])),
            Parameter("lower_shape", self.lower.shape),
            Parameter("lower_scale", self.lower.scale),
            Parameter("upper_threshold", float(self.knots[-1])),
            Parameter("upper_shape", self.upper.shape),
            Parameter("upper_scale", self.upper.scale),
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.lower.notes + self.upper.notes

    def cdf(self, innovations: FloatArray) -> FloatArray:
        low, high = self.knots[0], self.knots[-1]
        lower_mass, upper_mass = self.probabilities[0], 1.0 - self.probabilities[-1]
        below, above = innovations < low, innovations > high
        result = np.asarray(np.interp(innovations, self.knots, self.probabilities))
        result[below] = lower_mass * self.lower.survival(low - innovations[below])
        result[above] = 1.0 - upper_mass * self.upper.survival(innovations[above] - high)
        return result

    def quantile(self, probabilities: FloatArray) -> FloatArray:
        first, last = self.probabilities[0], self.probabilities[-1]
        below, above = probabilities < first, probabilities > last
        result = np.asarray(np.interp(probabilities, self.probabilities, self.knots))
        result[below] -= self.lower.excess(probabilities[below] / first)
        result[above] += self.upper.excess((1.0 - probabilities[above]) / (1.0 - last))
        return np.clip(result, -self.bound, self.bound)


@dataclass(frozen=True)
class KernelPareto:
    tail: float = 0.1  # the share of residuals in each tail

    def fit(self, residuals: FloatArray) -> InnovationsFit:
        ordered = np.sort(residuals)
        count = len(ordered)
        n_tail = round(self.tail * count)
        low, high = ordered[n_tail], ordered[-1 - n_tail]
        falls, rises = low - ordered[ordered < low], ordered[ordered > high] - high
        if min(len(falls), len(rises)) < MIN_EXCESSES or high - low < 1e-6:
            message = "Too few distinct returns to fit Pareto tails; the observed ones are used."
            return EmpiricalFit(ordered, (Note("tail-fallback", message),))

        smooth = _kernel_cdf(ordered, low, high)
        first, last = len(falls) / count, 1.0 - len(rises) / count
        return KernelParetoFit(
            knots=np.linspace(low, high, N_CELLS + 1),
            # Stretched to meet the tails, so that the whole cdf is continuous.
            probabilities=first + (last - first) * (smooth - smooth[0]) / (smooth[-1] - smooth[0]),
            lower=fit_pareto(falls),
            upper=fit_pareto(rises),
            bound=float(max(INNOVATION_BOUND, -ordered[0], ordered[-1])),  # what happened, can
        )


def _kernel_cdf(ordered: FloatArray, low: float, high: float) -> FloatArray:
    """Up to a factor, at the knots: the empirical cdf convolved with a Gaussian kernel."""
    # Silverman's rule, with the spread read from the centre, where outliers cannot widen it.
    bandwidth_in_cells = 0.9 * len(ordered) ** -0.2 * N_CELLS / NORMAL_CENTRE_WIDTH
    reach = int(5 * bandwidth_in_cells) + 1
    # Counted between the knots: the end knots are residuals, and rounding would pick their side.
    grid = low + (high - low) / N_CELLS * (np.arange(-reach, N_CELLS + reach) + 0.5)
    weights = np.exp(-0.5 * ((np.arange(-reach, reach) + 0.5) / bandwidth_in_cells) ** 2)
    counts = np.searchsorted(ordered, grid, side="right")
    return np.asarray(np.convolve(counts, weights, mode="valid"), dtype=np.float64)
