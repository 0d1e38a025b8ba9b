"""What a family of pair copulas must give, and the one fitter that serves them all."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.search import Range, Values, maximise

EDGE = 1e-10  # conditional probabilities are kept this far from 0 and 1
MAX_STEPS = 80


def inside(uniforms: FloatArray) -> FloatArray:
    return np.clip(uniforms, EDGE, 1.0 - EDGE)


class PairFamily(ABC):
    """Subclasses are frozen dataclasses. `values` follow the order of `ranges`."""

    @property
    @abstractmethod
    def ranges(self) -> tuple[Range, ...]: ...

    @property
    def sign(self) -> int:
        """1 or −1 if it describes dependence of that sign alone, and 0 if of both."""
        return 0

    @property
    def transposed(self) -> "PairFamily":
        """The family of (V, U)."""
        return self

    @abstractmethod
    def starts(self, tau: float) -> list[Values]:
        """Guesses from Kendall's tau. They may lie out of range."""

    @abstractmethod
    def log_density(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray: ...

    @abstractmethod
    def conditional(self, u: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        """P(U ≤ u | V = v), the h-function."""

    def inverse(self, p: FloatArray, v: FloatArray, values: Values) -> FloatArray:
        """The u at which `conditional` is p: Newton's steps between logits, within a bracket."""
        reach, target = -float(special.logit(EDGE)), special.logit(p)
        low, high, found = np.full(len(p), -reach), np.full(len(p), reach), target.copy()
        left = np.arange(len(p))
        for step in range(MAX_STEPS):
            point, u = found[left], special.expit(found[left])
            reached = np.clip(self.conditional(u, v[left], values), 1e-15, 1.0 - 1e-15)
            miss = special.logit(reached) - target[left]
            low[left] = below = np.where(miss < 0.0, point, low[left])
            high[left] = above = np.where(miss > 0.0, point, high[left])
            slope = np.exp(self.log_density(u, v[left], values)) * u * (1.0 - u)
            with np.errstate(all="ignore"):
                moved = point - miss * reached * (1.0 - reached) / slope
            # Newton's steps can cycle, so the few that are still going late are bisected.
            trusted = (below <= moved) & (moved <= above) & (step < MAX_STEPS // 4)
            trusted &= reached * (1.0 - reached) > 1e-14  # a clipped value gives a false step
            found[left] = moved = np.where(trusted, moved, 0.5 * (below + above))
            left = left[np.abs(moved - point) > 1e-7]
            if not len(left):
                break
        return np.asarray(special.expit(found))


@dataclass(frozen=True)
class Pair:
    """A family with its parameters set. NaN in gives NaN out."""

    family: PairFamily
    values: Values

    @property
    def transposed(self) -> "Pair":
        return Pair(self.family.transposed, self.values)

    def log_density(self, u: FloatArray, v: FloatArray) -> FloatArray:
        with np.errstate(invalid="ignore"):
            return self.family.log_density(u, v, self.values)

    def conditional(self, u: FloatArray, v: FloatArray) -> FloatArray:
        with np.errstate(invalid="ignore"):
            return inside(self.family.conditional(u, v, self.values))

    def inverse(self, p: FloatArray, v: FloatArray) -> FloatArray:
        return inside(self.family.inverse(p, v, self.values))


def score_correlation(u: FloatArray, v: FloatArray) -> float:
    x, y = special.ndtri(u), special.ndtri(v)
    size = np.sqrt((x * x).sum() * (y * y).sum())
    return float(np.clip((x * y).sum() / max(size, 1e-300), -0.999, 0.999))


def fit_pair(family: PairFamily, u: FloatArray, v: FloatArray) -> tuple[Pair, bool]:
    """By maximum likelihood on days with no NaN, and whether that converged."""
    tau = 2.0 / np.pi * float(np.arcsin(score_correlation(u, v)))
    values, converged = maximise(
        lambda values: float(family.log_density(u, v, values).sum()),
        family.ranges,
        family.starts(tau),
        len(u),
    )
    return Pair(family, values), converged
