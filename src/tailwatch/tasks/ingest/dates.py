"""A column of dates, read in the one way that fits all of them."""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from statistics import median
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.ingest.date_spellings import ORDERS, Spelling, counted, formatted, spelling
from tailwatch.tasks.ingest.grid import Cells

Days = NDArray[np.datetime64]
DAY = "datetime64[us]"
FORMAT_SETTING = 'date_format, such as "%d.%m.%Y"'
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Dates:
    days: Days  # NaT for an empty cell
    understood: str


def as_date(text: str, options: FileOptions, counts: bool = False) -> Spelling | None:
    if options.date_format:
        return formatted(text, options.date_format)
    return spelling(text) or (counted(text) if counts else None)


def read_dates(cells: Cells, options: FileOptions, zone: str | None = None) -> Dates:
    texts, codes = cells.distinct()

    def cite(text: str) -> str:
        return cells.cite(int((codes == texts.index(text)).argmax()))

    found: dict[str, Spelling] = {}
    for text in filter(None, texts):
        if not (each := as_date(text, options, counts=True)):
            raise Doubt(f"{cite(text)} is not a date such as 2020-01-31.", FORMAT_SETTING)
        found[text] = each
    counts = [text for text in found if not options.date_format and not spelling(text)]
    if 0 < len(counts) < len(found):
        raise InputError(f"{cite(counts[0])} is a number among dates. Write it as 2020-01-31.")

    open_ones = {text: each.days for text, each in found.items() if "" not in each.days}
    orders: list[str] = [options.date_order] if options.date_order else list(ORDERS)
    for text, days in open_ones.items():
        if not (left := [order for order in orders if order in days]):
            raise Doubt(
                f"{cite(text)} cannot be read {_ORDER_WORDS[orders[0]]}, as "
                f"{'the settings ask' if options.date_order else 'the dates above it must be'}. "
                "Write all dates one way.",
                "date_order",
            )
        orders = left
    if len(orders) > 1 and "ymd" in orders:
        orders = _without_yearly_steps(orders, list(open_ones.values()))
    for text, days in open_ones.items():
        if len({days[order] for order in orders}) > 1:
            raise Doubt(
                f"{cite(text)} may be {' or '.join(f'{days[o]:%-d %B %Y}' for o in orders)}, and "
                "no other date tells: the order of day and month is ambiguous. Write dates as "
                "2020-01-31.",
                " or ".join(f'date_order = "{order}"' for order in orders),
            )
    plain = {text: each.days.get("") or each.days[orders[0]] for text, each in found.items()}
    if not options.date_order and _half_converted(plain, set(open_ones)):
        raise Doubt(
            f"{cite(next(iter(open_ones)))} is text, while only dates up to the 12th are real "
            "dates. A spreadsheet has probably swapped their day and month. Export them again.",
            "date_order, if they are right",
        )
    local = _local_days(cells.file, plain, found, zone)
    notes = [f"like {quoted(text)}" for text in list(found)[:1]]
    notes += [_ORDER_WORDS[orders[0]]] * bool(open_ones)
    notes += sorted({each.form for each in found.values() if each.form})
    if any(each.clock and each.clock.tzinfo for each in found.values()):
        notes.append(f"the day in {zone}" if zone else "the day as stamped")
    values = np.array([local.get(text) for text in texts], "datetime64[D]").astype(DAY)
    return Dates(values[codes], f"Dates {', '.join(notes)}")


def _without_yearly_steps(orders: list[str], readings: list[dict[str, date]]) -> list[str]:
    """With two-digit years, taking the day for the year puts a year between rows."""
    if len(readings) < 5:
        return orders
    steps = {
        order: median(abs((b[order] - a[order]).days) for a, b in pairwise(readings))
        for order in orders
    }
    return [order for order in orders if steps[order] < 300] or orders


def _half_converted(days: dict[str, date], as_text: set[str]) -> bool:
    """What a spreadsheet in the other convention makes of dates: it converts those it can."""
    converted = [day for text, day in days.items() if text not in as_text]
    return (
        bool(as_text)
        and all(day.day <= 12 for day in converted)
        and all(days[text].day > 12 for text in as_text)
        and len({day.month for day in converted}) > 1
    )


def _local_days(
    file: str, days: dict[str, date], found: dict[str, Spelling], zone: str | None
) -> dict[str, date]:
    """The machine's own time zone plays no part."""
    moments = {
        text: datetime.combine(days[text], each.clock)
        for text, each in found.items()
        if each.clock and each.clock.tzinfo
    }
    if zone:
        market = ZoneInfo(zone)
        return days | {text: each.astimezone(market).date() for text, each in moments.items()}
    late = {
        text: each for text, each in moments.items() if not each.utcoffset() and each.hour >= 10
    }
    weekdays = {each.weekday() for each in late.values()}
    if 6 in weekdays and 4 not in weekdays:
        raise Doubt(
            f"{file}: stamps in UTC such as {quoted(next(iter(late)))} fall on Sundays and never "
            "on Fridays, so they seem to be the next day's midnight further east.",
            'timezone, such as "Europe/Berlin"',
        )
    return days
