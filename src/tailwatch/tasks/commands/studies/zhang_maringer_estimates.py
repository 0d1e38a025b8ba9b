"""Zhang and Maringer's Tables 2 and 3: the last refit's parameters, with the assets in order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from tailwatch.reports.study import Table
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.vines.fixed import chain, fit_vine
from tailwatch.riskmodels.dependence.tails import joe_clayton_dependence
from tailwatch.riskmodels.models.copula_model import fit_margins, normal_scores_of
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.revisit import Revisit

SHOWN = ("alpha", "gamma", "beta", "nu", "skew")


def parameter_tables(paper: Paper, revisit: Revisit, assets: Sequence[str]) -> Iterator[Table]:
    block = revisit.timeline.block(revisit.timeline.dates[-1])
    assets = [each for each in assets if each in block.assets]
    margin = replace(revisit.model("zm-t").margin, standard_errors=True)
    columns = [block.columns[each] for each in assets]
    margins, residuals = fit_margins(margin, block.window().returns[:, columns])
    rows = {}
    for asset, fit in zip(assets, margins, strict=True):
        named = {each.name: each for each in fit.parameters}
        for label, field in {asset: "value", f"{asset}, standard error": "standard_error"}.items():
            rows[label] = [getattr(named.get(name), field, None) for name in SHOWN]
    yield paper.table("margins", rows)

    scores, links = normal_scores_of(margins, residuals), chain(range(len(assets)))
    vines: list[Any] = [
        fit_vine(each, links, scores).dependence for each in (StudentPair(), JoeClayton())
    ]
    edges = {}
    for tree in range(len(assets) - 1):
        for last in range(tree + 1, len(assets)):
            first, *between, _ = assets[last - tree - 1 : last + 1]
            given = f", given {', '.join(between)}" if between else ""
            student, other = (vine.pairs[last][tree].values for vine in vines)
            figures = [*student, *joe_clayton_dependence(*other)] if student else [None] * 4
            edges[f"{first} and {assets[last]}{given}"] = figures
    yield paper.table("pairs", edges)
