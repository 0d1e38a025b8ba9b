"""A study's figures, as rows of small plots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tailwatch.reports.axes import Scale, Tick
from tailwatch.reports.sections.history import Point
from tailwatch.reports.study import Figure, Line, Plot

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 780, 42, 16, 24, 24
HEIGHTS = {1: 170, 2: 200, 3: 150, 4: 125}  # by the plots in a row
MOST_POINTS = 900  # on a line, which is about one to a unit of width
COLOURS = ("#12304f", "#c77700", "#2b8a7e", "#b0303a", "#8a7bb8", "#1b1a18")


@dataclass(frozen=True)
class Stroke:
    points: list[Point]
    colour: str
    is_dashed: bool
    bar_width: float | None


@dataclass(frozen=True)
class Frame:
    title: str
    x: Scale
    y: Scale
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    strokes: list[Stroke]
    width: int
    height: int


@dataclass(frozen=True)
class Drawing:
    frames: list[Frame]
    key: dict[str, tuple[str, bool]]  # colour and dashes, by label


def draw(figure: Figure) -> Drawing:
    lines = [line for plot in figure.plots for line in plot.lines if line.label]
    frames = [_frame(plot, WIDTH // figure.across, HEIGHTS[figure.across]) for plot in figure.plots]
    return Drawing(frames, {each.label: (COLOURS[each.colour], each.is_dashed) for each in lines})


def _frame(plot: Plot, width: int, height: int) -> Frame:
    known = [_known(line) for line in plot.lines]
    xs, ys = ([point[side] for each in known for point in each] for side in (0, 1))
    if any(line.is_bars for line in plot.lines):
        ys.append(0.0)
    x, x_ticks = _axis(xs, LEFT, width - RIGHT, max(width // 70, 3))
    y, y_ticks = _axis(ys, height - BOTTOM, TOP, 5)
    strokes = [
        Stroke(
            [Point(x(a), y(b)) for a, b in points],
            COLOURS[line.colour],
            line.is_dashed,
            round(0.7 * (x.end - x.start) / len(points), 2) if line.is_bars else None,
        )
        for line, points in zip(plot.lines, known, strict=True)
        if points
    ]
    return Frame(plot.title, x, y, x_ticks, y_ticks, strokes, width, height)


def _known(line: Line) -> list[tuple[float, float]]:
    points = [(a, b) for a, b in zip(line.x, line.y, strict=True) if math.isfinite(a + b)]
    return points if line.is_bars else points[:: math.ceil(len(points) / MOST_POINTS) or 1]


def _axis(
    values: Sequence[float], start: float, end: float, most_ticks: int
) -> tuple[Scale, list[Tick]]:
    low, high = min(values, default=0.0), max(values, default=0.0)
    margin = 0.04 * (high - low) if high - low > 1e-9 else 0.1 * abs(high) or 1.0
    scale = Scale(low - margin, high + margin, start, end)
    rough = (scale.high - scale.low) / most_ticks
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
    marks = [n * step for n in range(math.ceil(scale.low / step), int(scale.high // step) + 1)]
    return scale, [Tick(scale(each), f"{each:g}".replace("-", "−")) for each in marks]
