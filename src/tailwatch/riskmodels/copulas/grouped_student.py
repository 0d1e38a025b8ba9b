"""The grouped t copula: degrees of freedom for each sector (Jin and Lehnert, 2.3)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.copulas.student import Student, fit_degrees, student_scales
from tailwatch.riskmodels.correlation.interface import CorrelationFit
from tailwatch.riskmodels.findings import Note, Parameter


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


@dataclass(frozen=True)
class GroupedStudent:
    """A group with no pair of its own takes the degrees of freedom of all assets together."""

    needs_groups = True

    def fit(
        self, scores: FloatArray, correlation: CorrelationFit, groups: tuple[str, ...] | None
    ) -> GroupedStudentFit:
        if groups is None or len(groups) != scores.shape[1]:
            raise ValueError("The grouped t copula needs a sector for every asset.")
        names = tuple(sorted({str(group) for group in groups}))
        membership = np.array([names.index(group) for group in groups], dtype=np.int64)
        own = {
            name: fit_degrees(scores, correlation, np.flatnonzero(membership == position))
            for position, name in enumerate(names)
        }
        degrees = {name: value for name, value in own.items() if value is not None}
        notes: tuple[Note, ...] = ()
        if lonely := [name for name in names if name not in degrees]:
            pooled = Student().fit(scores, correlation, None)
            degrees |= dict.fromkeys(lonely, pooled.degrees)
            message = (
                "Sectors without two distinct assets take the degrees of freedom "
                f"of all assets together ({pooled.degrees:.1f}): {', '.join(lonely)}."
            )
            notes = (*pooled.notes, Note("group-pooled", message))
        return GroupedStudentFit(names, tuple(degrees[name] for name in names), membership, notes)
