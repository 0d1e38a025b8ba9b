"""Cerrato and others, section 4: whether the two fifths' dependence moves, and is lopsided."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.reports.study import Claim, Exhibit, Line, Plot
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.dependence.breaks import break_tests
from tailwatch.riskmodels.dependence.examination import FAR, N_RESAMPLES, N_SHUFFLES
from tailwatch.riskmodels.dependence.quantile import TAILS, quantile_dependence
from tailwatch.riskmodels.dependence.ranks import rank_correlation, uniforms_of
from tailwatch.riskmodels.dependence.tails import log_estimate
from tailwatch.riskmodels.dependence.threshold import hong_tu_zhou, threshold_correlations
from tailwatch.riskmodels.models.copula_model import fit_margins
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.revisit import Revisit

CRISES = (2008 + 258 / 366, 2010.0)  # 15 September 2008 and 1 January 2010
FEWEST_BESIDE = 100  # days on each side of a crisis
ROLLING_DAYS, ROLLING_STEP = 250, 10
CHANGE = ["15%", "50%", "85%", "any", "us", "eu", "clustering"]
ASYMMETRY = ["threshold p", "lower", "upper", "gap", "gap p"]


@dataclass(frozen=True)
class Examined:
    figures: Mapping[str, float | None]  # CHANGE's p-values, then ASYMMETRY
    plots: tuple[Plot, Plot, Plot]


def examine_sort(name: str, revisit: Revisit) -> Examined:
    residuals = fit_margins(revisit.model("c-gas-t").margin, revisit.window.returns)[1]
    known = ~np.isnan(residuals).any(axis=1)
    return examine(name, uniforms_of(residuals[known]), revisit.years[known])


def examine(name: str, uniforms: FloatArray, years: FloatArray) -> Examined:
    generator, rows = np.random.default_rng(0), np.searchsorted(years, CRISES).tolist()
    covered = [row for row in rows if FEWEST_BESIDE <= row <= len(years) - FEWEST_BESIDE]
    breaks = break_tests(uniforms, generator, N_SHUFFLES, covered)
    at_row = {each.row: each.result.p_value for each in breaks.fixed[3:]}
    change = [each.result.p_value for each in (*breaks.fixed[:3], breaks.anywhere)]
    change += [*map(at_row.get, rows), breaks.clustering.p_value]

    corners = quantile_dependence(uniforms, generator, N_RESAMPLES)
    lower, upper = log_estimate(corners.observed[:, FAR], float(TAILS[FAR]))
    again = log_estimate(corners.resampled[:, :, FAR], float(TAILS[FAR])) @ [1.0, -1.0]
    n_beyond = (np.abs(again - again.mean()) >= abs(lower - upper)).sum()
    tails = [lower, upper, lower - upper, (n_beyond + 1) / (N_RESAMPLES + 1)]
    figures = [*change, hong_tu_zhou(uniforms).p_value, *tails]

    ends = np.arange(ROLLING_DAYS, len(years) + 1, ROLLING_STEP)
    rolling = [rank_correlation(uniforms[end - ROLLING_DAYS : end]) for end in ends]
    plots = (
        Plot(f"{name}: rank correlation", (Line(years[ends - 1], rolling, colour=5),)),
        Plot("Threshold correlation", _sides(threshold_correlations(uniforms, TAILS))),
        Plot("Quantile dependence", _sides(corners.observed)),
    )
    return Examined(dict(zip(CHANGE + ASYMMETRY, figures, strict=True)), plots)


def _sides(corners: FloatArray) -> tuple[Line, Line]:
    return Line(TAILS, corners[0], "Joint falls"), Line(TAILS, corners[1], "Joint rises", 1, True)


def dependence_findings(
    paper: Paper, sorts: Mapping[str, Examined]
) -> tuple[list[Claim], list[Exhibit]]:
    table = pd.DataFrame({name: each.figures for name, each in sorts.items()}, dtype=float).T
    return claims(paper, table), [
        paper.table("change", {name: list(table[CHANGE].loc[name]) for name in sorts}),
        paper.table("asymmetry", {name: list(table[ASYMMETRY].loc[name]) for name in sorts}),
        paper.figure("dependence", [plot for each in sorts.values() for plot in each.plots]),
    ]


def claims(paper: Paper, table: Any) -> list[Claim]:
    moves = (table[["any", "clustering"]] < 0.025).any(axis=1)
    is_lower = table["gap"] > 0
    lopsided, n_sorts = is_lower & (table["gap p"] < 0.05), len(table)
    ours = (
        f"{lopsided.sum()} of {n_sorts} sorts. It is the higher in {is_lower.sum()}, and the "
        f"threshold test rejects symmetry in {(table['threshold p'] < 0.05).sum()}"
    )
    return [
        paper.claim("moves", f"{moves.sum()} of {n_sorts} sorts", moves.mean() > 0.5),
        paper.claim("asymmetric", ours, lopsided.mean() > 0.5),
    ]
