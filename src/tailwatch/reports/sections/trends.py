"""Volatility, correlation and tail dependence over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.reports.axes import Scale, Tick, date_ticks, percent_axis
from tailwatch.reports.facts import Report
from tailwatch.reports.sections.history import Point

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 280, 150, 38, 22, 6, 22
DATE_SPACING = 66


@dataclass(frozen=True)
class LineChart:
    title: str
    unit: str
    latest: float
    x: Scale
    y: Scale
    line: list[Point]
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    width: int = WIDTH
    height: int = HEIGHT


def build(report: Report) -> list[LineChart] | None:
    trends = report.explained.trends
    series: dict[tuple[str, str], list[float | None]] = {
        ("Volatility", f"of this portfolio, a {report.period}"): [e.volatility for e in trends],
        ("Correlation", "average between assets"): [e.correlation for e in trends],
        ("Tail dependence", "average between assets"): [e.tail_dependence for e in trends],
    }
    charts = []
    for (title, unit), values in series.items():
        known = {each.as_of: v for each, v in zip(trends, values, strict=True) if v is not None}
        if len(known) > 1:
            charts.append(_chart(title, unit, list(known), list(known.values())))
    return charts or None


def _chart(title: str, unit: str, days: Sequence[date], values: Sequence[float]) -> LineChart:
    x = Scale(0, len(days) - 1, LEFT, WIDTH - RIGHT)
    y, y_ticks = percent_axis(values, HEIGHT - BOTTOM, TOP, most_ticks=5)
    line = [Point(x(place), y(value)) for place, value in enumerate(values)]
    return LineChart(
        title, unit, values[-1], x, y, line, date_ticks(days, x, DATE_SPACING), y_ticks
    )
