"""The page's charts. Lines differ by their dashes, so that they can be told apart in grey."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.reports.axes import Scale, Tick, date_ticks, percent_axis
from tailwatch.reports.explore.facts import Banded, Exploration
from tailwatch.reports.formats import level, number
from tailwatch.reports.sections.history import Point

NARROW, WIDE, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 280, 840, 190, 38, 18, 8, 38
DATE_SPACING = 70

Curve = tuple[Sequence[float], Sequence[float]]  # x and y


@dataclass(frozen=True)
class Chart:
    x: Scale
    y: Scale
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    lines: list[list[Point]]
    yardsticks: list[list[Point]]
    bands: list[list[Point]]
    width: int
    height: int = HEIGHT


def threshold_chart(page: Exploration) -> Chart:
    sides = _sides(page)
    lines = [(x, corner.thresholds) for x, corner in zip(sides, page.corners, strict=True)]
    return _by_quantile(1.0, lines, [(x, page.gaussian_thresholds) for x in sides], [])


def quantile_chart(page: Exploration) -> Chart:
    sides = _sides(page)
    curves = [(x, corner.quantiles) for x, corner in zip(sides, page.corners, strict=True)]
    return _by_quantile(
        1.0,
        [(x, curve.values) for x, curve in curves],
        [(x, page.gaussian_quantiles) for x in sides],
        [_outline(x, curve) for x, curve in curves],
    )


def difference_chart(page: Exploration) -> Chart:
    line, band = (page.tails, page.difference.values), _outline(page.tails, page.difference)
    return _by_quantile(0.5, [line], [((0.0, 0.5), (0.0, 0.0))], [band])


def path_chart(page: Exploration) -> Chart:
    days = [float(each.toordinal()) for each in page.dates]
    x = Scale(days[0], days[-1], LEFT, WIDE - RIGHT - 10)
    constant = ((days[0], days[-1]), (page.score_correlation,) * 2)
    return _chart(x, _time_ticks(page, x), [(days, page.correlations)], [constant], [], WIDE)


def _time_ticks(page: Exploration, x: Scale) -> list[Tick]:
    first, last = page.dates[0], page.dates[-1]
    years = range(first.year + 1, last.year + 1)
    if len(years) >= 4:
        stride = math.ceil(DATE_SPACING * len(years) / (x.end - x.start))
        return [Tick(x(date(year, 1, 1).toordinal()), str(year)) for year in years[::stride]]
    calendar = [date.fromordinal(day) for day in range(first.toordinal(), last.toordinal() + 1)]
    return date_ticks(calendar, Scale(0, len(calendar) - 1, x.start, x.end), DATE_SPACING)


def _sides(page: Exploration) -> tuple[Sequence[float], Sequence[float]]:
    return page.tails, [1.0 - tail for tail in page.tails]


def _outline(x: Sequence[float], curve: Banded) -> Curve:
    return [*x, *x[::-1]], [*curve.low, *curve.high[::-1]]


def _by_quantile(
    last: float, lines: list[Curve], yardsticks: list[Curve], bands: list[Curve]
) -> Chart:
    x, n_steps = Scale(0.0, last, LEFT, NARROW - RIGHT), 4 if last == 1.0 else 5
    marks = [last * step / n_steps for step in range(n_steps + 1)]
    ticks = [Tick(x(each), level(each)) for each in marks]
    return _chart(x, ticks, lines, yardsticks, bands, NARROW)


def _chart(
    x: Scale,
    x_ticks: list[Tick],
    lines: list[Curve],
    yardsticks: list[Curve],
    bands: list[Curve],
    width: int,
) -> Chart:
    values = [each for _, ys in lines + yardsticks + bands for each in ys if math.isfinite(each)]
    # At least this tall, so that noise is not magnified and two decimals tell the ticks apart.
    y, ticks = percent_axis([*values, 0.1], HEIGHT - BOTTOM, TOP, most_ticks=8)
    back = Scale(y.start, y.end, y.low, y.high)
    y_ticks = [Tick(each.position, number(back(each.position), 2)) for each in ticks]

    def placed(curves: list[Curve]) -> list[list[Point]]:
        return [
            [Point(x(a), y(b)) for a, b in zip(*curve, strict=True) if math.isfinite(b)]
            for curve in curves
        ]

    return Chart(x, y, x_ticks, y_ticks, placed(lines), placed(yardsticks), placed(bands), width)
