"""The copulas of a pair, fitted to the same uniforms and ranked by BIC."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.elliptical import Elliptical
from tailwatch.riskmodels.copulas.gas import Gas
from tailwatch.riskmodels.copulas.gaussian import Gaussian
from tailwatch.riskmodels.copulas.interface import normal_scores
from tailwatch.riskmodels.copulas.pairs.clayton import Clayton
from tailwatch.riskmodels.copulas.pairs.family import PairFamily, fit_pair
from tailwatch.riskmodels.copulas.pairs.gaussian import GaussianPair
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.student import Student, StudentFit
from tailwatch.riskmodels.copulas.vines.fixed import PairCopula
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS

_PAIR = np.array([[0, 1]])
_FAMILIES: dict[str, PairFamily] = {
    "constant-gaussian": GaussianPair(),
    "constant-t": StudentPair(),
    "clayton": Clayton(),
    **{row.name: row.copula.family for row in COPULA_ROWS if isinstance(row.copula, PairCopula)},
}
_SCORE_DRIVEN = {
    row.name: row.copula
    for row in COPULA_ROWS
    if isinstance(row.copula, Gas) and not row.copula.by_sector
}


@dataclass(frozen=True)
class Candidate:
    preset: str
    log_likelihood: float
    n_parameters: int
    n_days: int
    moves: bool
    converged: bool

    @property
    def bic(self) -> float:
        return float(self.n_parameters * np.log(self.n_days) - 2.0 * self.log_likelihood)


@dataclass(frozen=True)
class Ranking:
    candidates: tuple[Candidate, ...]  # the best first
    correlations: FloatArray  # (n_days,) each day's forecast by DCC

    def __getitem__(self, preset: str) -> Candidate:
        return next(each for each in self.candidates if each.preset == preset)


def rank_copulas(uniforms: FloatArray) -> Ranking:
    """Families that cannot take the sign of the pair's dependence are left out."""
    scores = normal_scores(uniforms)
    (u, v), found = uniforms.T, [*_pair_families(uniforms), *_score_driven(scores)]
    for preset, family in (("dcc-gaussian", Gaussian()), ("dcc-t", Student())):
        fit = Elliptical(family, Dcc()).fit(scores, None)
        path = fit.correlation.pair_correlations(scores, _PAIR)[0]
        shape = (fit.family.degrees,) if isinstance(fit.family, StudentFit) else ()
        # These two densities broadcast over a correlation for each day.
        density = (StudentPair() if shape else GaussianPair()).log_density(u, v, (path, *shape))
        converged = not any(note.kind == "fit-fallback" for note in fit.notes)
        found.append(
            Candidate(preset, float(density.sum()), 3 + len(shape), len(u), True, converged)
        )
    return Ranking(tuple(sorted(found, key=lambda each: each.bic)), path)


def _pair_families(uniforms: FloatArray) -> Iterator[Candidate]:
    u, v = np.ascontiguousarray(uniforms.T)
    sign = np.sign(np.corrcoef(u, v)[0, 1])
    for preset, family in _FAMILIES.items():
        if family.sign * sign >= 0:
            pair, converged = fit_pair(family, u, v)
            likelihood = float(pair.log_density(u, v).sum())
            yield Candidate(preset, likelihood, len(pair.values), len(u), False, converged)


def _score_driven(scores: FloatArray) -> Iterator[Candidate]:
    for preset, copula in _SCORE_DRIVEN.items():
        fit = copula.fit(scores, None)
        likelihood = next(each.value for each in fit.parameters if each.name == "log_likelihood")
        n_parameters = 2 + 2 * copula.skewed + 2 * copula.moving
        converged = not any(note.kind == "copula-not-converged" for note in fit.notes)
        yield Candidate(preset, likelihood, n_parameters, len(scores), copula.moving, converged)
