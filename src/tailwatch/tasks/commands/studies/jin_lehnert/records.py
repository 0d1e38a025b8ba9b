"""Tables 3 to 10: the record out of sample."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tailwatch.reports.study import Table
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.jin_lehnert.names import (
    DCC_OVER_DECO,
    FINER_OVER_T,
    GIVEN_T,
    LEVELS,
    T_OVER_GAUSSIAN,
)
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.warehouse.study import Results

TESTS = ("kupiec", "christoffersen-independence", "mcneil-frey")


def passive_tables(brief: Brief, coverage: Any) -> Iterator[Table]:
    paper, column = brief.paper, brief.choices.size_column
    basis = (
        f"A stand-in with hindsight: the undated column {column} serves for every year."
        if column
        else "By the market values known on each year's first trading day."
    )
    models = [each for each in paper.models if ("equal", each, 0.99) in coverage.index]
    for name in (each for each in ("equal", "value") if each in coverage.index):
        rows = {model: _record(coverage.loc[name, model]) for model in models}
        label = ", a stand-in with hindsight" if column else ""
        yield paper.table(name, rows, basis=basis, label=label)


def _record(levels: Any) -> list[float | None]:
    rates = [100 * levels.loc[level, "breach_rate"] for level in LEVELS]
    return [*rates, *(levels.loc[0.99, test] for test in TESTS)]


def score_tables(paper: Paper, pairs: Any, sectors: pd.DataFrame) -> Iterator[Table]:
    scores = {
        f"{paper.label(model)} less {paper.label(rival)}": [
            float(pairs.loc[model, rival][each]) for each in ("score_difference", "p_value")
        ]
        for model, rival in (*T_OVER_GAUSSIAN, *DCC_OVER_DECO, *FINER_OVER_T)
        if (model, rival) in pairs.index
    }
    yield paper.table("scores", scores)
    if len(sectors):
        yield paper.table("sectors", {str(name): list(row) for name, row in sectors.iterrows()})


def own_records(paper: Paper, found: Results) -> pd.DataFrame:
    """By optimised portfolio: its realised risk, and its own model's and the t VaR's breaches."""
    coverage: Any = found.coverage.set_index(["portfolio", "model", "confidence"]).sort_index()
    records = {}
    for name, portfolio in paper.settings()["portfolios"].items():
        own = coverage.loc[name, portfolio["model"]]
        given = coverage.loc[name, GIVEN_T[name.split("-")[0]], 0.99]
        records[name] = {
            "deviation": found.returns[name].std(),
            "es": expected_shortfall(-found.returns[name].to_numpy(), 0.9),
            **{f"at {level}": own["breach_rate"][level] for level in LEVELS},
            "t rate": given["breach_rate"],
            "kupiec": own["kupiec"][0.99],
            "t kupiec": given["kupiec"],
        }
    return pd.DataFrame(records, dtype=float).T


def optimised_tables(paper: Paper, own: pd.DataFrame, returns: pd.DataFrame) -> Iterator[Table]:
    names = titles(paper)
    shown = 100 * own.drop(columns=["kupiec", "t kupiec"])
    yield paper.table("optimised", {title: list(shown.loc[name]) for name, title in names.items()})
    yield paper.table("moments", {title: _moments(returns[name]) for name, title in names.items()})


def titles(paper: Paper) -> Mapping[str, str]:
    aims = {"min-es": "ES", "min-variance": "variance"}
    return {
        name: f"Least {aims[portfolio['optimise']]}, {paper.label(portfolio['model'])}"
        for name, portfolio in paper.settings()["portfolios"].items()
    }


def _moments(returns: Any) -> list[float]:
    shape = [returns.skew(), returns.kurt() + 3, returns.autocorr()]
    var = value_at_risk(-returns.to_numpy(), 0.9)
    return [100 * returns.mean(), *shape, returns.mean() / returns.std(), 100 * var]
