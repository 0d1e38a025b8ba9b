"""Lai: pairs of indices, long and short, by seven copulas and by DCC."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.reports.formats import number
from tailwatch.reports.study import Claim, Exhibit, Table
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk
from tailwatch.tasks.commands.studies.experiment import Brief, pooled_coverage
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part, held_weights
from tailwatch.tasks.commands.studies.revisit import Revisit
from tailwatch.tasks.commands.studies.sample import Sample, choose_sample, require_present
from tailwatch.warehouse.study import Results

SHARES = (0.5, 0.25, 0.75, 1.25, -0.25)  # of the first asset in a long position
SIDES = {"long": 1.0, "short": -1.0}
DCC, GAUSSIAN = "lai-dcc", "lai-gaussian"
ASYMMETRIC = ["lai-clayton", "lai-gumbel", "lai-clayton-mixture", "lai-gumbel-mixture"]
ESTIMATES = (
    *((GAUSSIAN, "mean_correlation"), ("lai-t", "mean_correlation"), ("lai-t", "nu")),
    *(("lai-clayton", "theta"), ("lai-gumbel", "theta"), ("lai-frank", "theta")),
)


def _pairs(brief: Brief) -> dict[str, tuple[str, str]]:
    pairs = list(combinations(brief.panel.assets, 2))[-1 if brief.choices.short else 0 :]
    return {f"pair-{place}": pair for place, pair in enumerate(pairs, 1)}


def parts(brief: Brief) -> list[Part]:
    sample = choose_sample(brief.paper, brief.panel.prices(), brief.choices.until)
    require_present(sample)
    found = []
    for name, (first, second) in _pairs(brief).items():
        weights = {
            f"{side}-{place}": {first: sign * share, second: sign * (1 - share)}
            for side, sign in SIDES.items()
            for place, share in enumerate(SHARES[:1] if brief.choices.short else SHARES, 1)
        }
        settings = brief.paper.settings()
        settings["portfolios"], files = held_weights(weights)
        found.append(
            Part(name, Sample(sample.prices[[first, second]], sample.start), settings, files)
        )
    return found


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Exhibit]]:
    paper, rows = brief.paper, pooled_coverage(results)
    rows = rows.merge(rows[rows["model"] == DCC], on=["part", "portfolio"], suffixes=("", "_dcc"))
    rows = rows.assign(
        side=rows["portfolio"].str.split("-").str[0],
        passes=100.0 * (rows["christoffersen-combined"] >= 0.05),
        saving=100 * (1 - rows["var"] / rows["var_dcc"]),
        reduction=100 * (1 - rows["es"] / rows["es_dcc"]),
    )
    columns = [(figure, side) for figure in ("passes", "saving", "reduction") for side in SIDES]
    means = rows.pivot_table(["passes", "saving", "reduction"], "model", "side")[columns]
    estimates = {}
    for name, pair in _pairs(brief).items():
        parameters = results[name].parameters
        first = parameters[parameters["fitted_on"] == parameters["fitted_on"].min()]
        values = first.set_index(["model", "name"])["value"]
        estimates[" and ".join(pair)] = [values.get(key) for key in ESTIMATES]
    tables: list[Exhibit] = [
        paper.table("savings", {model: list(means.loc[model]) for model in paper.models}),
        _scaling(brief, results["pair-1"]),
        paper.table("estimates", estimates),
    ]
    return _claims(paper, means), tables


def _scaling(brief: Brief, found: Results) -> Table:
    """The first pair's long books, as they are and with the t draws not scaled to unit variance."""
    revisit, pair = Revisit.of(brief, "pair-1"), _pairs(brief)["pair-1"]
    shares = SHARES[:1] if brief.choices.short else SHARES
    held, daily = {pair[0]: np.array(shares), pair[1]: 1 - np.array(shares)}, []
    for block in revisit.blocks():
        weights = np.array([held[asset] for asset in block.assets])
        fit = revisit.model(GAUSSIAN).fit(block.window())
        degrees = np.array([getattr(each.innovations, "degrees", np.inf) for each in fit.margins])
        outlooks: Any = block.outlooks(fit, block.dates[:-1], block.draws(GAUSSIAN, "unscaled"))
        for _, outlook in outlooks:
            shocks = np.log1p(outlook.scenarios().returns) - outlook.means
            losses = -np.expm1(outlook.means + shocks / np.sqrt(1 - 2 / degrees)) @ weights
            daily.append([[value_at_risk(x, 0.95), expected_shortfall(x, 0.95)] for x in losses.T])
    means: Any = 100 * found.coverage.set_index(["portfolio", "model"])[["var", "es"]]
    rows = {}
    for place, (share, unscaled) in enumerate(zip(shares, np.mean(daily, axis=0), strict=True), 1):
        own = means.loc[f"long-{place}"]
        ratios = (own["es"] / own["var"])[[DCC, "lai-clayton"]]
        label = f"{number(share, 2)} in {pair[0]}, {number(1 - share, 2)} in {pair[1]}"
        rows[label] = [*own.loc[GAUSSIAN], *(100 * unscaled), *ratios]
    return brief.paper.table("scaling", rows)


def _claims(paper: Paper, means: pd.DataFrame) -> list[Claim]:
    passes = means["passes"].mean(axis=1)
    claims = [
        paper.claim("valid", f"{passes.min():.0f}% to {passes.max():.0f}%", passes.min() >= 80)
    ]
    for key in ("saving", "reduction"):
        own = means[key].loc[["lai-gumbel", "lai-clayton-mixture"]].mean(axis=1)
        ours = " and ".join(f"{number(each, 2)}%" for each in own)
        claims.append(
            paper.claim(key, ours, (own >= paper.published["claims"][key]["least"]).all())
        )
    long = means["saving"]["long"]
    low, high, rival = long[ASYMMETRIC].min(), long[ASYMMETRIC].max(), long[GAUSSIAN]
    ours = f"{number(low, 1)}% to {number(high, 1)}% against {number(rival, 1)}%"
    return [*claims, paper.claim("asymmetry", ours, low > rival)]
