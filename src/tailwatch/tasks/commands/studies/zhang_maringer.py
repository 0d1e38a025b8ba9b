"""Zhang and Maringer: whole lots chosen on D-vines, EWMA and the bootstrap, 20 days ahead."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailwatch.reports.study import Claim, Exhibit
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.distribution import PROBABILITIES
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part
from tailwatch.tasks.commands.studies.revisit import Revisit
from tailwatch.tasks.commands.studies.sample import Sample, choose_sample, require_present
from tailwatch.tasks.commands.studies.zhang_maringer_estimates import parameter_tables
from tailwatch.warehouse.study import Results

STUDENT, JOE_CLAYTON, EWMA, BOOTSTRAP = "zm-t", "zm-joe-clayton", "zm-ewma", "zm-bootstrap"
MODELS = (STUDENT, JOE_CLAYTON, EWMA)
AIMS = {"min-var": "Least VaR", "min-es": "Least ES", "max-omega": "Best Omega"}
HORIZON = 20
_PERCENTILES = np.arange(1, 100) / 100


def parts(brief: Brief) -> list[Part]:
    """One part a model, and the paper's benchmark: a bootstrap of the tested days themselves."""
    paper = brief.paper
    sample = choose_sample(paper, brief.panel.prices(), brief.choices.until)
    require_present(sample)
    n_tested = len(sample.tested)
    hindsight = Sample(sample.prices.iloc[-n_tested - 1 :], sample.tested[-1].date())
    found = []
    for model in (*MODELS, BOOTSTRAP):
        settings = paper.settings()
        settings["models"] |= {"run": [model], "headline": model, "copula": model}
        mandate = settings["portfolios"]["each"] | {"model": model}
        settings["portfolios"] = {aim: {"optimise": aim, **mandate} for aim in AIMS}
        if model == BOOTSTRAP:
            settings["estimation"] |= {"window": n_tested, "min_history": n_tested}
            settings["estimation"]["scenarios"] *= n_tested // HORIZON  # as many as all months have
        found.append(Part(model, hindsight if model == BOOTSTRAP else sample, settings))
    return found


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Exhibit]]:
    paper, assets = brief.paper, list(brief.panel.assets)
    fits = {model: _fits(results[model]) for model in (STUDENT, JOE_CLAYTON)}
    weights = {
        (aim, model): 100 * found.rebalanced[aim].reindex(assets, fill_value=0.0)
        for aim in AIMS
        for model, found in results.items()
    }
    gaps, records = {}, {}
    for aim in AIMS:
        benchmark = pooled_quantiles(results[BOOTSTRAP].quantiles[aim], _PERCENTILES)
        for model in MODELS:
            own = pooled_quantiles(results[model].quantiles[aim], _PERCENTILES)
            apart = 100 * np.abs(own - benchmark)
            moved = float((weights[aim, model] - weights[aim, BOOTSTRAP]).abs().sum() / 2)
            gaps[aim, model] = [moved, float(apart[_PERCENTILES < 0.5].mean()), float(apart.mean())]
            coverage = results[model].coverage
            row = coverage[(coverage["portfolio"] == aim) & (coverage["horizon"] == HORIZON)].iloc[
                0
            ]
            records[aim, model] = [100 * row["var"], 100 * row["es"], row["breaches"], row["days"]]

    def named(key: tuple[str, str]) -> str:
        return f"{AIMS[key[0]]}, {paper.label(key[1])}"

    tables: list[Exhibit] = [
        paper.table("fits", fits),
        paper.table("gaps", {named(key): gaps[key] + records[key] for key in gaps}),
        paper.own_table("weights", assets, {named(key): list(weights[key]) for key in weights}),
        *parameter_tables(paper, Revisit.of(brief, STUDENT), assets),
    ]
    return _claims(paper, fits, gaps), tables


def pooled_quantiles(quantiles: FloatArray, levels: FloatArray) -> FloatArray:
    """Of an even mixture of the forecasts (n_forecasts, n_probabilities), as the paper pools."""
    points = np.unique(quantiles)
    cdfs = [np.interp(points, each, PROBABILITIES, left=0.0, right=1.0) for each in quantiles]
    return np.interp(levels, np.mean(cdfs, axis=0), points)


def _fits(found: Results) -> list[float]:
    by_refit: pd.DataFrame = found.parameters.pivot_table("value", "fitted_on", "name")
    p_values = by_refit["rosenblatt_p_value"]
    last = by_refit["log_likelihood"].iloc[-1]
    return [last, p_values.iloc[-1], float((p_values >= 0.05).sum()), len(by_refit)]


def _claims(
    paper: Paper, fits: Mapping[str, list[float]], gaps: Mapping[tuple[str, str], list[float]]
) -> list[Claim]:
    student, other = fits[STUDENT], fits[JOE_CLAYTON]
    of_risk = ("min-var", "min-es")
    widest = max(gaps[aim, model][0] for aim in of_risk for model in MODELS)
    losses = {model: sum(gaps[aim, model][1] for aim in of_risk) / 2 for model in MODELS}
    omega = {model: gaps["max-omega", model] for model in MODELS}

    def listed(figures: Mapping[str, float], decimals: int) -> str:
        return ", ".join(f"{paper.label(key)} {figures[key]:.{decimals}f}" for key in MODELS)

    def least(figures: Mapping[str, float]) -> str:
        return min(figures, key=figures.__getitem__)

    moved, apart = ({model: omega[model][place] for model in MODELS} for place in (0, 2))
    return [
        paper.claim(
            "fit",
            f"Likelihood {student[0]:.1f} against {other[0]:.1f}; "
            f"{student[2]:.0f} against {other[2]:.0f} of {student[3]:.0f} refits pass",
            student[0] > other[0] and student[2] > other[2],
        ),
        paper.claim("agree", f"Up to {widest:.0f}% of the budget is elsewhere", widest <= 25),
        paper.claim("ewma", f"{listed(losses, 2)} points", least(losses) == EWMA),
        paper.claim(
            "omega",
            f"Weights: {listed(moved, 0)}%. Returns: {listed(apart, 2)} points",
            least(moved) == least(apart) == JOE_CLAYTON,
        ),
    ]
