"""Figures 1 to 5."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.reports.formats import percent
from tailwatch.reports.study import Figure, Line, Plot
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.student import peak_degrees
from tailwatch.riskmodels.correlation.matrices import unit_diagonal
from tailwatch.riskmodels.dependence.tails import student_dependence
from tailwatch.riskmodels.models.copula_model import log_series
from tailwatch.riskmodels.validation.independence import portmanteau
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.jin_lehnert.estimates import WholeSample
from tailwatch.tasks.commands.studies.jin_lehnert.records import titles
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.revisit import Revisit
from tailwatch.warehouse.study import Results

N_BINS, LAGS = 15, 20
SPREAD = {"Highest": 1.0, "90%": 0.9, "Median": 0.5, "10%": 0.1, "Lowest": 0.0}
STRIDE = 3  # days between the matrices that are drawn


def of_sample(paper: Paper, revisit: Revisit, whole: WholeSample) -> Iterator[Figure]:
    yield paper.figure("moments", list(_histograms(revisit.window.returns, whole.residuals)))
    years = revisit.years
    averages: list[Line] = []
    for name in ("DECO", "DCC", "DECO Gaussian", "DCC Gaussian"):
        fit, drivers = whole.correlations[name]
        spread, mean = np.split(np.array(list(_summaries(fit.history(drivers)))).T, [len(SPREAD)])
        averages.append(Line(years[::STRIDE], mean[0], name, len(averages)))
    lines = (
        Line(years[::STRIDE], path, label, colour)
        for colour, (label, path) in enumerate(zip(SPREAD, spread, strict=True))
    )
    yield paper.figure("dispersion", [Plot("Correlation", tuple(lines))])
    yield paper.figure("averages", [Plot("Mean correlation", tuple(averages))])

    rho = whole.moving.correlation.path(whole.scores)[:-1]
    degrees = {
        "Moving ν": whole.moving.degrees(whole.moving.updates(whole.scores))[:-1],
        "Constant ν": np.full(len(rho), peak_degrees(whole.curves["DECO t"]) or np.nan),
    }
    tails = {label: student_dependence(rho, each) for label, each in degrees.items()}
    plots = [Plot("Correlation", (Line(years, rho, colour=5),))]
    for title, paths in {"Degrees of freedom": degrees, "Tail dependence": tails}.items():
        both = (Line(years, paths[label], label, place) for place, label in enumerate(paths))
        plots.append(Plot(title, tuple(both)))
    yield paper.figure("tails", plots)


def weights(brief: Brief, passive: Results, optimised: Results) -> Figure:
    assets, plots = list(brief.panel.assets), []
    books = {title: optimised.rebalanced[name] for name, title in titles(brief.paper).items()}
    if "value" in passive.rebalanced:
        books["Value weights"] = passive.rebalanced["value"]
    for title, book in books.items():
        bars = Line(
            range(1, len(assets) + 1), 100 * book.reindex(assets, fill_value=0), is_bars=True
        )
        plots.append(Plot(f"{title}; most in {book.idxmax()}, {percent(book.max(), 0)}", (bars,)))
    return brief.paper.figure("weights", plots)


def _summaries(history: Any) -> Iterator[list[float]]:
    """The quantiles of a day's correlations, then their mean."""
    for correlation in islice(history, 0, None, STRIDE):
        if not isinstance(correlation, float):
            correlation = unit_diagonal(correlation)[np.triu_indices(len(correlation), 1)]
        yield [*np.quantile(correlation, list(SPREAD.values())), np.mean(correlation)]


def _histograms(returns: FloatArray, residuals: FloatArray) -> Iterator[Plot]:
    shocks: Any = pd.DataFrame(residuals)
    for name, frame in {
        "Returns": pd.DataFrame(100 * log_series(returns).T),
        "Residuals": shocks,
    }.items():
        figures = {
            "mean": frame.mean(),
            "deviation": frame.std(),
            "skewness": frame.skew(),
            "kurtosis": frame.kurt() + 3,
            "autocorrelation": frame.corrwith(frame.shift()),
        }
        yield from (_histogram(f"{name}: {key}", each) for key, each in figures.items())
    shocks = shocks.loc[:, (shocks.count() > LAGS + 1) & (shocks.std() > 0)]
    for name, frame in {"Residuals": shocks, "Their sizes": shocks.abs()}.items():
        p_values = [portmanteau(frame[each].dropna().to_numpy(), LAGS).p_value for each in frame]
        yield _histogram(f"{name}: Ljung-Box p", pd.Series(p_values))


def _histogram(title: str, figures: Any) -> Plot:
    counts, edges = np.histogram(figures.dropna(), N_BINS)
    return Plot(title, (Line((edges[1:] + edges[:-1]) / 2, counts, is_bars=True),))
