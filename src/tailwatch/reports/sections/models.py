"""The models side by side."""

from dataclasses import dataclass

from tailwatch.reports.facts import Backtest, Forecast, Report

# More would run off an A4 page.
LEVELS_IN_A_TABLE = 3


@dataclass(frozen=True)
class Row:
    model: str
    forecasts: dict[float, Forecast | None]  # by level
    light: Backtest | None


@dataclass(frozen=True)
class Table:
    levels: list[float]
    rows: list[Row]


def build(report: Report) -> list[Table] | None:
    if not report.is_measured:
        return None
    levels = [each.confidence for each in report.forecasts_of(report.lead.model)]
    starts = range(0, len(levels), LEVELS_IN_A_TABLE)
    return [_table(report, levels[start : start + LEVELS_IN_A_TABLE]) for start in starts]


def _table(report: Report, levels: list[float]) -> Table:
    rows = []
    for model in report.models:
        stored = {each.confidence: each for each in report.forecasts_of(model.name)}
        forecasts = {level: stored.get(level) for level in levels}
        rows.append(Row(model.name, forecasts, report.light_of(model.name)))
    return Table(levels, rows)
