"""What is said of a fitted vine: its likelihood, its test of fit, and its faults."""

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import score_correlation
from tailwatch.riskmodels.copulas.search import binding, search_notes
from tailwatch.riskmodels.copulas.static import (
    StaticFit,
    shared_correlations,
    sign_notes,
    spread_notes,
)
from tailwatch.riskmodels.copulas.vines.vine import Vine
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.validation.result import Result, chi_squared, not_testable

N_BINS = 7  # Zhang and Maringer's p-values have six degrees of freedom
MIN_PER_BIN = 5


def rosenblatt_test(transformed: FloatArray) -> Result:
    """Pearson's test that Σ Φ⁻¹(u)² over (n_assets, n_days) is χ², on days with no NaN."""
    sums = (special.ndtri(transformed) ** 2).sum(axis=0)
    ranks = special.chdtr(len(transformed), sums[~np.isnan(sums)])
    if len(ranks) < N_BINS * MIN_PER_BIN:
        return not_testable(f"fewer than {N_BINS * MIN_PER_BIN} days with every asset")
    counts, expected = np.histogram(ranks, N_BINS, (0.0, 1.0))[0], len(ranks) / N_BINS
    return chi_squared(float(((counts - expected) ** 2).sum() / expected), N_BINS - 1)


def reviewed(vine: Vine, scores: FloatArray, converged: bool = True) -> StaticFit:
    if vine.n_assets == 1:
        return StaticFit(vine)
    likelihood, n_unknown, contrary, transformed = 0.0, 0, {1: 0, -1: 0}, []
    at_bounds: list[str] = []
    n_conditional, (correlations, overlap) = 0, shared_correlations(scores)
    for edges, last in vine.walk(np.ascontiguousarray(special.ndtr(scores.T))):
        transformed.append(last)
        for edge in edges:
            both, family = ~np.isnan(edge.u + edge.v), edge.pair.family
            u, v = edge.u[both], edge.v[both]
            if len(u) < MIN_OVERLAP:
                n_unknown += 1
                continue
            likelihood += float(edge.pair.log_density(u, v).sum())
            names = binding(family.ranges, edge.pair.values)
            at_bounds += [vine.label(name, edge.link, edge.tree) for name in names]
            assets = edge.link.asset, edge.link.partners[edge.tree]
            if family.sign * score_correlation(u, v) * np.sqrt(len(u)) < -2.0:
                if family.sign * correlations[assets] * np.sqrt(overlap[assets]) < -2.0:
                    contrary[family.sign] += 1
                else:  # common in the later trees of shares that all move together
                    n_conditional += 1

    statistics = [Parameter("log_likelihood", likelihood)]
    test = rosenblatt_test(np.stack(transformed))
    if test.statistic is not None and test.p_value is not None:
        statistics.append(Parameter("rosenblatt_statistic", test.statistic))
        statistics.append(Parameter("rosenblatt_p_value", test.p_value))
    notes = search_notes(converged, at_bounds) + spread_notes(vine, scores)
    notes += sign_notes(contrary[1], 1) or sign_notes(contrary[-1], -1)
    if n_conditional:
        message = (
            f"Given the other assets, some pairs ({n_conditional} of them) have dependence of a "
            "sign that the vine's family lacks, and are fitted as nearly independent."
        )
        notes += (Note("copula-conditional-sign", message, is_minor=True),)
    if n_unknown:
        message = (
            f"Pairs of assets with under {MIN_OVERLAP} usable days in common "
            f"({n_unknown} of them) are taken to be independent, which can understate risk."
        )
        notes += (Note("correlation-assumed", message),)
    return StaticFit(vine, tuple(statistics), notes, tuple(at_bounds))
