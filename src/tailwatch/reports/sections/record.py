"""What following an optimised portfolio would have earned, and its frontier."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tailwatch.reports.axes import Scale, Tick, date_ticks, percent_axis
from tailwatch.reports.facts import Report
from tailwatch.reports.optimised import FrontierPoint, Measures, Wealth
from tailwatch.reports.sections.history import Point

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 400, 210, 52, 24, 24, 22
MOST_POINTS, DATE_SPACING = 600, 72


@dataclass(frozen=True)
class Plot:
    x: Scale
    y: Scale
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    line: list[Point]
    other: list[Point]  # equal weights' line, or the portfolio's own point
    width: int = WIDTH
    height: int = HEIGHT


@dataclass(frozen=True)
class Record:
    wealth: Plot | None
    frontier: Plot | None
    measures: tuple[Measures, ...]


def build(report: Report) -> Record | None:
    found = report.optimised
    wealth = _wealth(found.wealth) if len(found.wealth) > 1 else None
    frontier = _frontier(found.frontier) if len(found.frontier) > 2 else None
    return Record(wealth, frontier, found.measures) if wealth or frontier else None


def _wealth(days: Sequence[Wealth]) -> Plot:
    days = _thinned(days)
    x = Scale(0, len(days) - 1, LEFT, WIDTH - RIGHT)
    gains = [[each.optimised - 1 for each in days], [each.equal - 1 for each in days]]
    y, y_ticks = percent_axis([*gains[0], *gains[1]], HEIGHT - BOTTOM, TOP, most_ticks=6)
    own, equal = ([Point(x(place), y(gain)) for place, gain in enumerate(each)] for each in gains)
    return Plot(
        x, y, date_ticks([each.date for each in days], x, DATE_SPACING), y_ticks, own, equal
    )


def _thinned(days: Sequence[Wealth]) -> Sequence[Wealth]:
    """Counted back from the last day, which must stay."""
    return days[:: -math.ceil(len(days) / MOST_POINTS)][::-1]


def _frontier(points: Sequence[FrontierPoint]) -> Plot:
    x, x_ticks = percent_axis([each.es for each in points], LEFT, WIDTH - RIGHT, most_ticks=6)
    returns = [each.expected_return for each in points]
    y, y_ticks = percent_axis(returns, HEIGHT - BOTTOM, TOP, most_ticks=6)
    line = [Point(x(each.es), y(each.expected_return)) for each in points if each.point]
    own = [Point(x(each.es), y(each.expected_return)) for each in points if not each.point]
    return Plot(x, y, x_ticks, y_ticks, line, own)
