"""Every measure and test of one pair, and what they show when taken together."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.dependence.breaks import BreakTests, break_tests
from tailwatch.riskmodels.dependence.constancy import QuadrantTests, busetti_harvey
from tailwatch.riskmodels.dependence.gaussian import gaussian_corner
from tailwatch.riskmodels.dependence.quantile import TAILS, QuantileDependence, quantile_dependence
from tailwatch.riskmodels.dependence.ranking import Ranking, rank_copulas
from tailwatch.riskmodels.dependence.ranks import rank_correlation, uniforms_of
from tailwatch.riskmodels.dependence.tails import joe_clayton_limits, student_limit
from tailwatch.riskmodels.dependence.threshold import hong_tu_zhou, threshold_correlations
from tailwatch.riskmodels.validation.result import Result

N_RESAMPLES = 1000
N_SHUFFLES = 1999
QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
FAR = 1  # the place in TAILS at which tails are compared: 5%
OPPOSED = -0.1  # below this rank correlation, the corners of interest are the other two
# Each verdict rests on a few tests, chosen beforehand, whose levels add up to 5% at most.
SYMMETRY_LEVEL, CONSTANCY_LEVEL = 0.025, 0.01


@dataclass(frozen=True)
class Examination:
    """If `is_opposed`, all that concerns corners is of the first series and minus the second."""

    rank_correlation: float
    score_correlation: float
    is_opposed: bool
    thresholds: FloatArray  # (2, n_tails)
    threshold_symmetry: Result
    quantiles: QuantileDependence
    quantile_symmetry: Result
    gaussian: FloatArray  # (2, n_tails): its quantile dependence, then its threshold correlation
    joint_falls: float  # quantile dependence at FAR of the series as they are, opposed or not
    gaussian_joint_falls: float
    student_limit: float
    joe_clayton_limits: tuple[float, float]
    breaks: BreakTests
    constancy: tuple[QuadrantTests, ...]  # at QUANTILES
    ranking: Ranking

    @property
    def tests_of_change(self) -> tuple[bool, bool, bool]:
        """Which reject: a break at any date, clustering, and quadrant association at the median."""
        association = self.constancy[QUANTILES.index(0.5)].association
        return (
            _rejects(self.breaks.anywhere.result, CONSTANCY_LEVEL),
            _rejects(self.breaks.clustering, CONSTANCY_LEVEL),
            association is not None and association.rejects(CONSTANCY_LEVEL),
        )

    @property
    def closer_corners(self) -> set[int]:
        """Those to which a test that rejects symmetry points: 0 is the lower, 1 the upper."""
        gaps = (self.thresholds[0] - self.thresholds[1], self.quantiles.difference[:10])
        tests = (self.threshold_symmetry, self.quantile_symmetry)
        return {
            int(np.nansum(gap) < 0)
            for gap, test in zip(gaps, tests, strict=True)
            if _rejects(test, SYMMETRY_LEVEL)
        }


def examine(residuals: FloatArray, seed: int) -> Examination:
    """Of two series' standardised residuals (n_days, 2), with no day missing."""
    generator, uniforms = np.random.default_rng(seed), uniforms_of(residuals)
    spearman = rank_correlation(uniforms)
    rho = float(np.corrcoef(special.ndtri(uniforms).T)[0, 1])
    is_opposed = spearman < OPPOSED
    aligned = np.column_stack([uniforms[:, 0], 1.0 - uniforms[:, 1]]) if is_opposed else uniforms
    quantiles, far = quantile_dependence(aligned, generator, N_RESAMPLES), float(TAILS[FAR])
    return Examination(
        rank_correlation=spearman,
        score_correlation=rho,
        is_opposed=is_opposed,
        thresholds=threshold_correlations(aligned, TAILS),
        threshold_symmetry=hong_tu_zhou(aligned),
        quantiles=quantiles,
        quantile_symmetry=quantiles.symmetry(),
        gaussian=np.array([gaussian_corner(-rho if is_opposed else rho, q) for q in TAILS]).T,
        joint_falls=float((uniforms.max(axis=1) <= far).mean() / far),
        gaussian_joint_falls=gaussian_corner(rho, far)[0],
        student_limit=student_limit(aligned),
        joe_clayton_limits=joe_clayton_limits(aligned),
        breaks=break_tests(uniforms, generator, N_SHUFFLES),
        constancy=tuple(busetti_harvey(uniforms, quantile) for quantile in QUANTILES),
        ranking=rank_copulas(uniforms),
    )


def _rejects(result: Result, significance: float) -> bool:
    return result.p_value is not None and result.p_value <= significance
