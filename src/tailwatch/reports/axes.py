"""Scales and ticks for the charts, which templates draw as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.reports.formats import MONTHS, percent


@dataclass(frozen=True)
class Tick:
    position: float
    label: str


@dataclass(frozen=True)
class Scale:
    """Maps `low` to the coordinate `start`, and `high` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 2)


def percent_axis(
    values: Sequence[float], bottom: float, top: float, most_ticks: int = 7
) -> tuple[Scale, list[Tick]]:
    """An axis that holds zero and all the values, with ticks at round percentages."""
    low, high = min(0.0, *values), max(0.0, *values)
    if high - low < 1e-6:
        low, high = -0.01, 0.01
    margin = 0.06 * (high - low)
    scale = Scale(low - margin, high + margin, bottom, top)
    rough = (scale.high - scale.low) / most_ticks
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
    decimals = max(0, -math.floor(math.log10(100 * step) + 1e-9))
    multiples = range(math.ceil(scale.low / step), math.floor(scale.high / step) + 1)
    return scale, [Tick(scale(each * step), percent(each * step, decimals)) for each in multiples]


def date_ticks(days: Sequence[date], scale: Scale, spacing: float) -> list[Tick]:
    """At the starts of months, or at days if there are few. `scale` maps a day's index."""
    places = [place for place in range(1, len(days)) if days[place].month != days[place - 1].month]
    by_month = len(places) >= 3
    if not by_month:
        places = list(range(len(days)))
    stride = math.ceil(spacing * len(places) / (scale.end - scale.start))
    ticks = []
    for place in places[::stride]:
        day, month = days[place], MONTHS[days[place].month - 1][:3]
        label = f"{month} {day.year}" if by_month else f"{day.day} {month}"
        ticks.append(Tick(scale(place), label))
    return ticks
