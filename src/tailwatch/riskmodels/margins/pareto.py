"""The generalised Pareto distribution of the excess over a threshold."""

import math
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Evaluation, Region, maximise
from tailwatch.riskmodels.findings import Note

# From ½ up the variance is infinite; a normal's last tenth has a shape of about −0.15.
MIN_SHAPE, MAX_SHAPE = -0.3, 0.49
_REGION = Region.of(([-1, 0], -MIN_SHAPE), ([1, 0], MAX_SHAPE), ([0, -1], -1e-6))


@dataclass(frozen=True)
class Pareto:
    shape: float
    scale: float
    notes: tuple[Note, ...] = ()


def fit_pareto(excesses: FloatArray) -> Pareto:
    """By maximum likelihood, on positive excesses."""
    average = float(excesses.mean())
    scaled = excesses / average
    estimate = maximise(
        lambda values: pareto_likelihood(values, scaled), [np.array([0.1, 0.9])], _REGION
    )
    if estimate is None:
        message = "The fit of a Pareto tail did not converge; an exponential tail is used."
        return Pareto(0.0, average, (Note("tail-fallback", message),))
    shape, scale = estimate.values.tolist()
    return Pareto(shape, scale * average, estimate.notes("Pareto tail"))


@kernel
def pareto_likelihood(values: FloatArray, excesses: FloatArray) -> Evaluation:
    """In shape and scale. NaN if an excess lies beyond the distribution's end."""
    shape, scale = values[0], values[1]
    count = len(excesses)
    height = -count * math.log(scale)
    score = np.zeros(2)
    for index in range(count):
        size = excesses[index] / scale
        growth = shape * size
        damped = size / (1.0 + growth)
        if abs(growth) < 1e-4:  # series, where the closed forms cancel
            depth = size * (1.0 - growth / 2 + growth * growth / 3 - growth * growth * growth / 4)
            bend = size * size * (0.5 - growth * 2 / 3 + growth * growth * 0.75)
        else:
            depth = math.log1p(growth) / shape
            bend = (depth - damped) / shape
        height -= (1.0 + shape) * depth
        score[0] += bend - damped
        score[1] += ((1.0 + shape) * damped - 1.0) / scale
    weight = count / ((1.0 + shape) * (1.0 + 2.0 * shape))
    information = np.empty((2, 2))
    information[0, 0] = 2.0 * weight
    information[0, 1] = information[1, 0] = weight / scale
    information[1, 1] = weight * (1.0 + shape) / (scale * scale)
    return height, score, information
