"""The models side by side."""

from dataclasses import dataclass

from tailwatch.reports.facts import Backtest, Forecast, Report


@dataclass(frozen=True)
class Row:
    model: str
    forecasts: list[Forecast | None]  # one for each level
    light: Backtest | None


@dataclass(frozen=True)
class Models:
    levels: list[float]
    rows: list[Row]


def build(report: Report) -> Models:
    levels = [each.confidence for each in report.forecasts_of(report.lead.model)]
    rows = []
    for model in report.models:
        at_level = {each.confidence: each for each in report.forecasts_of(model)}
        rows.append(Row(model, [at_level.get(level) for level in levels], report.light_of(model)))
    return Models(levels, rows)
