"""Low and others, Figure 3: each model's frontier on the whole sample, beside history's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.reports.formats import number
from tailwatch.reports.study import Claim, Exhibit, Line, Plot
from tailwatch.riskmodels.allocation.constraints import Constraints, Row
from tailwatch.riskmodels.allocation.frontier import highest_return
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.measures import expected_shortfall
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.revisit import Revisit

HISTORY = "History"
COPULAS = ("sc", "cvc", "t", "gaussian")
MODELS = (*(f"{copula}-{margins}" for copula in COPULAS for margins in "ns"), "mvn")
CONFIDENCE, N_POINTS = 0.99, 7
RISE = 0.005  # a month, above the return of history's safest portfolio


def frontiers(revisit: Revisit) -> pd.DataFrame:
    """The least ES by expected return and model. All have history's means, so only risk differs."""
    block, window, mandate = (
        revisit.whole,
        revisit.window,
        revisit.timeline.settings.portfolios["mvn"],
    )
    history = window.returns[~np.isnan(window.returns).any(axis=1)]
    scenarios = {HISTORY: history}
    for name in MODELS:
        fit = revisit.model(name).fit(window)
        outlook = next(fit.outlooks(window.returns, 1, block.draws(name, "frontier")))
        scenarios[name] = outlook.scenarios().returns
    means, ones = history.mean(axis=0), np.ones(history.shape[1])
    bounds = Constraints(mandate.min_weight * ones, mandate.max_weight * ones)
    least = means @ minimum_es(history, CONFIDENCE, bounds, means)
    rise = min(RISE, 0.99 * (means @ highest_return(bounds, means) - least))
    targets = least + np.linspace(0.0, rise, N_POINTS)

    def shortfall(returns: FloatArray, target: float) -> float:
        exact = bounds.with_row(Row("the frontier's return", means, target, target))
        earned = returns @ minimum_es(returns, CONFIDENCE, exact, means)
        return expected_shortfall(earned.mean() - target - earned, CONFIDENCE)

    found = {name: [shortfall(own, each) for each in targets] for name, own in scenarios.items()}
    return pd.DataFrame(found, targets)


def frontier_findings(paper: Paper, sizes: Mapping[int, Any]) -> tuple[Claim, list[Exhibit]]:
    gaps = {n: 100 * own[list(MODELS)].sub(own[HISTORY], axis=0) for n, own in sizes.items()}
    distances = gaps[max(sizes)].abs().mean().sort_values()
    ours = ", ".join(f"{paper.label(key)} {number(each, 2)}" for key, each in distances[:3].items())
    held = distances.index[0] == "cvc-s" if max(sizes) >= 10 else None
    columns = [f"{kind}, {n} assets" for n in sizes for kind in ("Gap", "Distance")]
    rows = {
        model: [
            each for own in gaps.values() for each in (own[model].mean(), own[model].abs().mean())
        ]
        for model in MODELS
    }
    plots = [
        Plot(f"{n} assets", tuple(_line(paper, name, own) for name in (*MODELS, HISTORY)))
        for n, own in sizes.items()
    ]
    exhibits: list[Exhibit] = [
        paper.figure("frontiers", plots),
        paper.own_table("frontiers", columns, rows),
    ]
    return paper.claim("frontier", ours, held), exhibits


def _line(paper: Paper, name: str, frontier: Any) -> Line:
    colour = (*COPULAS, "mvn", HISTORY).index(name.split("-")[0])
    return Line(
        100 * frontier[name], 1200 * frontier.index, paper.label(name), colour, name.endswith("n")
    )
