"""Cerrato and others: the highest fifth less the lowest, by GAS copulas and by benchmarks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.reports.study import Claim, Exhibit
from tailwatch.tasks.books.revalue import realised_return
from tailwatch.tasks.books.rules import equal_weights
from tailwatch.tasks.books.sorts import SORT_DAYS, sorted_weights
from tailwatch.tasks.commands.studies.cerrato_dependence import dependence_findings, examine_sort
from tailwatch.tasks.commands.studies.experiment import Brief, pooled_coverage, rejections
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part, held_weights
from tailwatch.tasks.commands.studies.revisit import Revisit
from tailwatch.tasks.commands.studies.sample import Sample, choose_sample
from tailwatch.tasks.desk.settings.portfolios import Portfolio
from tailwatch.tasks.market import Market
from tailwatch.warehouse.study import Results

MEASURES = ("beta", "coskewness", "cokurtosis")
SIDES = {"long": {"high": 1.0, "low": -1.0}, "short": {"high": -1.0, "low": 1.0}}
STATIC = ("c-static-t", "c-static-skew-t")
GAS_T, GAS_SKEW = ("c-gas-t", "c-gas-t-ranks"), ("c-gas-skew-t", "c-gas-skew-t-ranks")
BENCHMARKS = ("c-fhs", "c-bekk", "c-ccc", "c-dcc")


def parts(brief: Brief) -> list[Part]:
    """Each is a desk of two assets: the ordinary portfolios of the highest and lowest fifth."""
    paper, market = brief.paper, brief.panel.market
    try:
        days = choose_sample(paper, brief.panel.prices().iloc[SORT_DAYS:], brief.choices.until)
    except InputError as error:
        raise InputError(f"{error} The first {SORT_DAYS} days serve only the sort.") from None
    chosen = np.isin(market.assets, brief.panel.assets)
    market = replace(market, listed=market.listed & chosen, trading=market.trading & chosen)
    settings = paper.settings()
    settings["portfolios"], files = held_weights(SIDES)
    found = []
    for measure in MEASURES[:1] if brief.choices.short else MEASURES:
        legs = {fifth: _levels(market, measure, fifth, days) for fifth in ("high", "low")}
        sample = Sample(pd.DataFrame(legs, days.prices.index), days.start)
        found.append(Part(measure, sample, settings, files))
    return found


def _levels(market: Market, measure: str, fifth: str, days: Sample) -> list[float]:
    portfolio = Portfolio.model_validate({"weights": measure, "fifth": fifth})
    held = sorted_weights(portfolio, market, equal_weights(fifth, None, market))
    returns = [
        realised_return(held.book_on(day.date()), market, 1) for day in days.prices.index[:-1]
    ]
    return list(100.0 * np.cumprod(1.0 + np.array([0.0, *returns])))


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Exhibit]]:
    paper, rows = brief.paper, pooled_coverage(results)
    rates = 100 * rows.pivot_table("breach_rate", "model", ["portfolio", "part"])
    rates = rates.reindex(columns=[(side, each) for side in SIDES for each in MEASURES])
    by_model = rows.groupby("model")
    summary = pd.DataFrame(
        {
            "bias": (rates - 1).mean(axis=1),
            "rmse": ((rates - 1) ** 2).mean(axis=1) ** 0.5,
            "combined": by_model["christoffersen-combined"].apply(rejections),
            "quantile": by_model["dynamic-quantile"].apply(rejections),
            "es": 100 * by_model["es_miss"].mean(),
        }
    ).astype(float)
    tables = [
        paper.table("summary", {model: list(summary.loc[model]) for model in paper.models}),
        paper.table("coverage", {model: list(rates.loc[model]) for model in paper.models}),
    ]
    sorts = {name.title(): examine_sort(name.title(), Revisit.of(brief, name)) for name in results}
    claims, exhibits = dependence_findings(paper, sorts)
    return [*claims, *_claims(paper, summary)], [*tables, *exhibits]


def _claims(paper: Paper, summary: pd.DataFrame) -> list[Claim]:
    dynamic = (*GAS_T, *GAS_SKEW)
    return [
        _lower(paper, "benchmarks", summary["rmse"], dynamic, BENCHMARKS, 2),
        _lower(paper, "static", summary["rmse"], dynamic, STATIC, 2),
        _lower(paper, "skew", summary["rmse"], GAS_SKEW, GAS_T, 2),
        _lower(paper, "es", summary["es"], dynamic, BENCHMARKS, 4),
    ]


def _lower(
    paper: Paper,
    key: str,
    figures: pd.Series,
    better: tuple[str, ...],
    worse: tuple[str, ...],
    decimals: int,
) -> Claim:
    own, rivals = (float(figures[list(models)].mean()) for models in (better, worse))
    return paper.claim(key, f"{own:.{decimals}f} against {rivals:.{decimals}f}", own < rivals)
