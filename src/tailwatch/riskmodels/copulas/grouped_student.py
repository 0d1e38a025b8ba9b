"""The grouped t copula: degrees of freedom for each sector (Jin and Lehnert, 2.3)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.copulas.densities import student_latents
from tailwatch.riskmodels.copulas.full_likelihood import likelihood_curves
from tailwatch.riskmodels.copulas.student import (
    Student,
    degrees_at_bounds,
    fit_degrees,
    peak_degrees,
    student_scales,
)
from tailwatch.riskmodels.correlation.interface import CorrelationFit, Measurable
from tailwatch.riskmodels.findings import Note, Parameter

# Normal scores of the one uniform, over which the density is integrated. With many assets the
# integrand is narrow, and may peak far out.
_STEP = 0.05
_NODES = _STEP * np.arange(-600, 601)


@dataclass(frozen=True)
class GroupedStudentFit:
    names: tuple[str, ...]
    degrees: tuple[float, ...]
    membership: IntArray  # (n_assets,) positions in `names`
    notes: tuple[Note, ...] = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(map(Parameter, (f"nu[{name}]" for name in self.names), self.degrees))

    def latent_cdfs(self, latent: FloatArray) -> list[FloatArray]:
        cdfs = [np.asarray(special.stdtr(degrees, latent)) for degrees in self.degrees]
        return [cdfs[group] for group in self.membership]

    def scales(self, uniforms: FloatArray) -> SingleArray:
        # The same uniform for every group: independent ones would be another model.
        scales = np.stack([student_scales(degrees, uniforms) for degrees in self.degrees])
        return scales[self.membership]

    @property
    def at_bounds(self) -> tuple[str, ...]:
        return degrees_at_bounds(self.parameters)

    def log_density(self, scores: FloatArray, correlation: Measurable) -> float:
        """Given the uniform the latent variables are normal, so it takes one integral."""
        present = ~np.isnan(scores)
        latent, separate = student_latents(np.array(self.degrees)[self.membership], scores)
        belongs = np.equal.outer(self.membership, np.arange(len(self.names))) & present[:, None]
        log_determinant, gram = correlation.measure(belongs * latent[:, None], present)
        shrink = _inverse_scales(self.degrees)
        exponents = np.log(shrink) @ belongs.sum(axis=0)
        exponents -= 0.5 * (((shrink @ gram) * shrink).sum(axis=1) + _NODES**2)
        constant = np.log(_STEP) - 0.5 * ((present.sum() + 1) * np.log(2 * np.pi) + log_determinant)
        return float(np.logaddexp.reduce(exponents) + constant - separate)


@lru_cache(maxsize=16)
def _inverse_scales(degrees: tuple[float, ...]) -> FloatArray:
    """√(χ² / ν) at each node for each group: (n_nodes, n_groups)."""
    half, tails = np.array(degrees) / 2, special.ndtr(-np.abs(_NODES))[:, None]
    low, high = special.gammaincinv(half, tails), special.gammainccinv(half, tails)
    return np.asarray(np.sqrt(np.where(_NODES[:, None] < 0, low, high) / half))


@dataclass(frozen=True)
class GroupedStudent:
    """A group with no pair of its own takes the degrees of freedom of all assets together."""

    full: bool = False  # whether a group's ν is fitted on all its assets at once, and not on pairs
    needs_groups = True

    def fit(
        self, scores: FloatArray, correlation: CorrelationFit, groups: tuple[str, ...] | None
    ) -> GroupedStudentFit:
        if groups is None or len(groups) != scores.shape[1]:
            raise ValueError("The grouped t copula needs a sector for every asset.")
        names = tuple(sorted({str(group) for group in groups}))
        membership = np.array([names.index(group) for group in groups], dtype=np.int64)
        if self.full:
            curves = likelihood_curves(scores, correlation.history(scores), membership)
            own = list(map(peak_degrees, curves))
        else:
            members = (np.flatnonzero(membership == place) for place in range(len(names)))
            own = [fit_degrees(scores, correlation, each) for each in members]
        degrees = {name: nu for name, nu in zip(names, own, strict=True) if nu is not None}
        notes: tuple[Note, ...] = ()
        if lonely := [name for name in names if name not in degrees]:
            pooled = Student(self.full).fit(scores, correlation, None)
            degrees |= dict.fromkeys(lonely, pooled.degrees)
            message = (
                "Sectors without two distinct assets take the degrees of freedom "
                f"of all assets together ({pooled.degrees:.1f}): {', '.join(lonely)}."
            )
            notes = (*pooled.notes, Note("group-pooled", message))
        return GroupedStudentFit(names, tuple(degrees[name] for name in names), membership, notes)
