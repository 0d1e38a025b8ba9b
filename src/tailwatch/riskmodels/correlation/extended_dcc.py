"""DCC beyond the plain form: asymmetric, corrected, by blocks, or fitted on all pairs."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import linalg

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.correlation.dcc import MAX_PERSISTENCE, STARTS, Dcc, DccFit, estimate_dcc
from tailwatch.riskmodels.correlation.extended_fit import ExtendedDccFit, filled_series
from tailwatch.riskmodels.correlation.extended_pairs import PairLikelihood, corrected_news
from tailwatch.riskmodels.correlation.interface import CorrelationFit
from tailwatch.riskmodels.correlation.pairs import PairRule, all_pairs, neighbouring_pairs
from tailwatch.riskmodels.correlation.recursion import Recursion
from tailwatch.riskmodels.correlation.target import long_run_correlation
from tailwatch.riskmodels.estimation.scoring import Region, maximise
from tailwatch.riskmodels.findings import Note, Parameter

Pairs = Literal["neighbours", "all"]
_RULES: dict[Pairs, PairRule] = {"neighbours": neighbouring_pairs, "all": all_pairs}


@dataclass(frozen=True)
class AllPairsDcc:
    def fit(self, scores: FloatArray) -> CorrelationFit:
        return Dcc().fit_on(scores, all_pairs)


@dataclass(frozen=True)
class AsymmetricDcc:
    """Q′ = (1 − α − β) Q̄ − ξ N̄ + α xx′ + ξ nn′ + β Q, with n = min(x, 0)."""

    pairs: Pairs = "neighbours"

    def fit(self, scores: FloatArray) -> CorrelationFit:
        return _fit_scalars(scores, _RULES[self.pairs], corrected=False)


@dataclass(frozen=True)
class CorrectedDcc:
    """Q is fed y = diag(Q)^½ x, and Q̄ is the correlation of y."""

    pairs: Pairs = "neighbours"

    def fit(self, scores: FloatArray) -> CorrelationFit:
        return _fit_scalars(scores, _RULES[self.pairs], corrected=True)


@dataclass(frozen=True)
class BlockDcc:
    """An α and a β for each sector, and their geometric means between two sectors."""

    pairs: Pairs = "neighbours"

    def fit(self, scores: FloatArray) -> CorrelationFit:
        raise ValueError("DCC by blocks needs a sector for every asset.")

    def fit_groups(self, scores: FloatArray, groups: tuple[str, ...]) -> CorrelationFit:
        rule = _RULES[self.pairs]
        pooled = Dcc().fit_on(scores, rule)
        if not isinstance(pooled, DccFit):
            return pooled
        names, membership = np.unique(groups, return_inverse=True)
        common, notes = np.array([pooled.alpha, pooled.beta]), pooled.notes
        own, lonely = np.tile(common, (len(names), 1)), []
        for position, name in enumerate(names):
            estimate = estimate_dcc(scores, *rule(scores, np.flatnonzero(membership == position)))
            if estimate is None:
                lonely.append(name)
                continue
            # With no news to decay β is arbitrary, and the common persistence fits in best.
            own[position] = estimate.values if estimate.values[0] > 0.0 else (0.0, common.sum())
            notes += estimate.notes(f"correlation within {name}")
        if lonely:
            message = (
                "Sectors whose own correlations cannot be fitted move like those of all assets "
                f"together: {', '.join(lonely)}."
            )
            notes += (Note("group-pooled", message),)

        # Sectors that differ too much leave an intercept, and so a Q, that is not positive.
        for share in np.linspace(1.0, 0.0, 21).tolist():
            values = np.maximum(common + share * (own - common), 0.0)
            recursion = _block_recursion(values, membership, pooled.target)
            if np.linalg.eigvalsh(recursion.intercept)[0] > 0.0:
                break
        estimates = [
            Parameter(f"dcc_{kind}[{name}]", value)
            for name, row in zip(names, values.tolist(), strict=True)
            for kind, value in zip(("alpha", "beta"), row, strict=True)
        ]
        return ExtendedDccFit(
            recursion=recursion,
            target=pooled.target,
            filling=pooled.target,
            corrected=False,
            n_window=len(scores),
            estimates=(*estimates, Parameter("block_share", share)),
            at_bounds=("block_share",) if share < 1.0 else (),
            notes=notes,
        )


def _block_recursion(values: FloatArray, membership: IntArray, target: FloatArray) -> Recursion:
    news, memory = np.sqrt(values[membership, 0]), np.sqrt(values[membership, 1])
    intercept = target * (1.0 - np.outer(news, news) - np.outer(memory, memory))
    return Recursion(intercept, news, memory, np.zeros(len(target)))


def _fit_scalars(scores: FloatArray, rule: PairRule, corrected: bool) -> CorrelationFit:
    """Corrected, or else asymmetric."""
    pairs, _ = rule(scores, None)
    if len(pairs) == 0:
        return Dcc().fit_on(scores, rule)  # which holds the correlations constant, and says so
    filling, notes = long_run_correlation(scores)
    series, present = filled_series(scores, filling), ~np.isnan(scores.T)
    falls = np.minimum(series, 0.0)
    of_falls = falls @ falls.T / len(scores)
    weights, starts = np.ones(2), [np.array(start) for start in STARTS]
    if not corrected:
        # The intercept is positive definite just if α + β + δ ξ < 1.
        delta = float(linalg.eigvalsh(of_falls, filling)[-1])
        weights = np.array([1.0, 1.0, delta])
        starts = [np.array([alpha / 2, beta, alpha / 2 / delta]) for alpha, beta in STARTS]
    size = len(weights)
    region = Region(np.vstack([-np.eye(size), weights]), np.r_[np.zeros(size), MAX_PERSISTENCE])
    estimate = maximise(PairLikelihood(series, present, pairs, corrected), starts, region)
    if estimate is None:
        plain = Dcc().fit_on(scores, rule)
        form = "corrected" if corrected else "asymmetric"
        message = f"The fit of {form} DCC did not converge, so plain DCC is used."
        return replace(plain, notes=(*plain.notes, Note("fit-fallback", message)))

    values, target = np.maximum(estimate.values, 0.0).tolist(), filling
    alpha, beta, xi = (*values, 0.0)[:3]
    if corrected:
        news = np.where(present, corrected_news(alpha, beta, series), np.nan)
        target, notes = long_run_correlation(news.T)
    names = ("dcc_alpha", "dcc_beta", "dcc_xi")[:size]
    is_capped = region.slack(estimate.values)[-1] < 1e-9
    return ExtendedDccFit(
        recursion=Recursion.scalar((1.0 - alpha - beta) * target - xi * of_falls, alpha, beta, xi),
        target=target,
        filling=filling,
        corrected=corrected,
        n_window=len(scores),
        estimates=tuple(map(Parameter, names, values)),
        at_bounds=(" + ".join(names),) if is_capped else (),
        notes=notes + estimate.notes("correlation"),
    )
