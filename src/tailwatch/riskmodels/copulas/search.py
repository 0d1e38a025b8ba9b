"""The likelihood search of copulas with few parameters, and what it reports."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note

Values = tuple[float, ...]

MAX_ROUNDS = 5
ENOUGH = 1e-3  # a gain in log-likelihood that no test could tell from none
MOST_NAMED = 5


@dataclass(frozen=True)
class Range:
    """A parameter's bounds. With a `pole`, the search is in 1 / (value − pole)."""

    name: str
    low: float
    high: float
    pole: float | None = None
    stretch: float = 1.0  # so that the likelihood curves about as much in every direction

    def encode(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        return self.stretch * (value if self.pole is None else 1.0 / (value - self.pole))

    def decode(self, point: float) -> float:
        point = float(point) / self.stretch
        return point if self.pole is None else self.pole + 1.0 / point

    def binds(self, value: float) -> bool:
        return min(value - self.low, self.high - value) < 1e-6 * (self.high - self.low)


def maximise(
    likelihood: Callable[[Values], float],
    ranges: Sequence[Range],
    starts: Iterable[Values],
    n_terms: int,
) -> tuple[Values, bool]:
    """From the likeliest start. It has converged once a fresh search from its end gains nothing."""
    from scipy import optimize  # slow to import, and needed only at a refit

    def decode(point: FloatArray) -> Values:
        return tuple(map(Range.decode, ranges, point))

    def loss(point: FloatArray) -> float:
        value = likelihood(decode(point))
        return -value / n_terms if np.isfinite(value) else 1e6

    bounds = [sorted((each.encode(each.low), each.encode(each.high))) for each in ranges]
    point = min((np.array(list(map(Range.encode, ranges, start))) for start in starts), key=loss)
    options = {"ftol": 1e-6 / n_terms, "gtol": 1e-6, "eps": 1e-7, "maxcor": 20, "maxiter": 200}
    least = loss(point)
    for _ in range(MAX_ROUNDS):
        found = optimize.minimize(loss, point, method="L-BFGS-B", bounds=bounds, options=options)
        gain = (least - loss(found.x)) * n_terms
        if gain > 0.0:
            point, least = found.x, least - gain / n_terms
        if gain < ENOUGH:
            return decode(point), bool(np.isfinite(likelihood(decode(point))))
    return decode(point), False


def binding(ranges: Sequence[Range], values: Values) -> tuple[str, ...]:
    return tuple(each.name for each, value in zip(ranges, values, strict=True) if each.binds(value))


def search_notes(converged: bool, at_bounds: Sequence[str]) -> tuple[Note, ...]:
    notes = []
    if not converged:
        message = "The copula's fit did not converge, so the likeliest values it reached are used."
        notes.append(Note("copula-not-converged", message))
    if at_bounds:
        names = list(dict.fromkeys(at_bounds))
        more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        message = (
            "The copula's fit ended at the edge of what it allows for "
            f"{', '.join(names[:MOST_NAMED])}{more}."
        )
        notes.append(Note("copula-at-bound", message, is_minor=True))
    return tuple(notes)
