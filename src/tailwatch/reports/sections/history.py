"""Returns against VaR, with the breaches marked."""

from collections.abc import Sequence
from dataclasses import dataclass

from tailwatch.reports.axes import Scale, Tick, date_ticks, percent_axis
from tailwatch.reports.facts import Outcome, Report

# Room for the key, the axes' labels and the line's label, in the chart's own units.
TOP, BOTTOM, LEFT, RIGHT = 26, 22, 44, 40
DATE_SPACING = 76
WIDEST_BAR = 9.0


@dataclass(frozen=True)
class Point:
    x: float
    y: float


@dataclass(frozen=True)
class Chart:
    width: int
    height: int
    left: float
    right: float
    bottom: float
    zero: float
    bar_width: float
    returns: list[Point]
    breaches: list[Point]
    var_line: list[Point]
    x_ticks: list[Tick]
    y_ticks: list[Tick]


@dataclass(frozen=True)
class History:
    first: Outcome
    wide: Chart
    narrow: Chart  # for a phone, on which the wide one's labels would be too small


def build(report: Report) -> History | None:
    outcomes = report.outcomes
    if not (outcomes and report.is_measured):
        return None
    return History(outcomes[0], _chart(outcomes, 680, 190), _chart(outcomes, 360, 240))


def build_breaches(report: Report) -> list[Outcome] | None:
    """Latest first."""
    return [each for each in reversed(report.outcomes) if each.breach] or None


def _chart(outcomes: Sequence[Outcome], width: int, height: int) -> Chart:
    x = Scale(-0.5, len(outcomes) - 0.5, LEFT, width - RIGHT)
    values = [value for each in outcomes for value in (each.realised, -each.var)]
    y, y_ticks = percent_axis(values, height - BOTTOM, TOP)
    returns = [Point(x(place), y(each.realised)) for place, each in enumerate(outcomes)]
    return Chart(
        width,
        height,
        left=x.start,
        right=x.end,
        bottom=y.start,
        zero=y(0),
        bar_width=round(min(0.65 * (x.end - x.start) / len(outcomes), WIDEST_BAR), 2),
        returns=returns,
        breaches=[point for point, each in zip(returns, outcomes, strict=True) if each.breach],
        # In steps: a slope would seem to touch a breach on the day before VaR rose.
        var_line=[
            Point(x(place + edge), y(-each.var))
            for place, each in enumerate(outcomes)
            for edge in (-0.5, 0.5)
        ],
        x_ticks=date_ticks([each.date for each in outcomes], x, DATE_SPACING),
        y_ticks=y_ticks,
    )
