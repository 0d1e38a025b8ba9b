"""Innovations with a kernel-smoothed centre and Pareto tails (Jin and Lehnert, section 2)."""

import math
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.margins.innovations import INNOVATION_BOUND, EmpiricalFit, InnovationsFit
from tailwatch.riskmodels.margins.pareto import Pareto, fit_pareto

N_CELLS = 128
MIN_EXCESSES = 10
NORMAL_CENTRE_WIDTH = 2.563  # between the first and last deciles

Tail = tuple[float, float]  # shape and scale
Tails = tuple[Tail, Tail]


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
        flat = np.array(innovations, dtype=np.float64).ravel()
        _to_probabilities(flat, self.knots, self.probabilities, self._tails)
        return flat.reshape(innovations.shape)

    def quantile(self, probabilities: FloatArray) -> FloatArray:
        flat = np.array(probabilities, dtype=np.float64).ravel()
        result = np.interp(flat, self.probabilities, self.knots)
        _add_excesses(result, flat, self.probabilities, self._tails, self.bound)
        return np.asarray(result.reshape(probabilities.shape))

    @property
    def _tails(self) -> Tails:
        lower, upper = self.lower, self.upper
        return (float(lower.shape), float(lower.scale)), (float(upper.shape), float(upper.scale))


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


@kernel
def _survival(tail: Tail, excess: float) -> float:
    shape, scale = tail
    if shape == 0.0:
        return math.exp(-excess / scale)
    growth = shape / scale * excess  # a negative shape has an end
    return math.exp(-math.log1p(growth) / shape) if growth > -1.0 else 0.0


@kernel
def _excess(tail: Tail, survival: float) -> float:
    shape, scale = tail
    depth = -math.log(max(survival, 1e-300))
    return scale * depth if shape == 0.0 else scale / shape * math.expm1(shape * depth)


@kernel
def _to_probabilities(values: FloatArray, knots: FloatArray, cdf: FloatArray, tails: Tails) -> None:
    low, high, n_cells = knots[0], knots[-1], len(knots) - 1
    cells_per_unit = n_cells / (high - low)
    for place in range(len(values)):
        value = values[place]
        if value < low:
            values[place] = cdf[0] * _survival(tails[0], low - value)
        elif value > high:
            values[place] = 1.0 - (1.0 - cdf[-1]) * _survival(tails[1], value - high)
        elif not np.isnan(value):
            position = (value - low) * cells_per_unit
            cell = min(int(position), n_cells - 1)
            values[place] = cdf[cell] + (position - cell) * (cdf[cell + 1] - cdf[cell])


@kernel
def _add_excesses(
    quantiles: FloatArray, probabilities: FloatArray, cdf: FloatArray, tails: Tails, bound: float
) -> None:
    """To quantiles that stop at the thresholds."""
    first, last = cdf[0], cdf[-1]
    for place in range(len(quantiles)):
        probability = probabilities[place]
        if probability < first:
            excess = _excess(tails[0], probability / first)
            quantiles[place] = max(quantiles[place] - excess, -bound)
        elif probability > last:
            excess = _excess(tails[1], (1.0 - probability) / (1.0 - last))
            quantiles[place] = min(quantiles[place] + excess, bound)
