"""Lai: pairs of indices, long and short, by seven copulas and by DCC."""

from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from tailwatch.reports.formats import number
from tailwatch.reports.study import Claim, Table
from tailwatch.tasks.commands.studies.experiment import Brief, pooled_coverage
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part, held_weights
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


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Table]]:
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
    tables = [
        paper.table("savings", {model: list(means.loc[model]) for model in paper.models}),
        paper.table("estimates", estimates),
    ]
    return _claims(paper, means), tables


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
