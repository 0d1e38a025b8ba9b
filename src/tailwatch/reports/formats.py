"""Numbers, dates and lists as a report prints them, whatever the machine's locale."""

import math
from collections.abc import Sequence
from datetime import date

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def number(value: float, decimals: int = 0) -> str:
    if not math.isfinite(value):
        raise ValueError(f"A figure is {value}, and cannot be reported.")
    return f"{value:z,.{decimals}f}".replace("-", "−")


def trimmed(value: float) -> str:
    """To at most two decimals."""
    return number(value, 2).rstrip("0").rstrip(".")


def percent(fraction: float, decimals: int = 2) -> str:
    return f"{number(100 * fraction, decimals)}%"


def signed(text: str) -> str:
    """A change: with a plus if it is above zero as printed."""
    return text if text.startswith("−") or not text.strip("0.,%") else f"+{text}"


def level(confidence: float) -> str:
    return f"{100 * confidence:g}%"


def money(amount: float, currency: str | None = None) -> str:
    figure = number(amount, 0 if abs(amount) >= 1000 else 2)
    return f"{currency}\N{NO-BREAK SPACE}{figure}" if currency else figure


def order(asset: str, trade: float, quantity: float | None, amount: float | None) -> str:
    """What is traded, with no side: as "1,200 AAPL", or "AAPL for 3.00% of net asset value"."""
    if quantity is not None:
        return f"{trimmed(abs(quantity))} {asset}"
    size = f"{percent(abs(trade))} of net asset value" if amount is None else money(abs(amount))
    return f"{asset} for {size}"


def p_value(probability: float) -> str:
    return "p < 0.001" if probability < 0.001 else f"p = {probability:.3f}"


def long_date(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def short_date(day: date, with_year: bool = False) -> str:
    parts = [day.day, MONTHS[day.month - 1][:3], *([day.year] if with_year else [])]
    return "\N{NO-BREAK SPACE}".join(map(str, parts))


def weekday(day: date) -> str:
    return WEEKDAYS[day.weekday()]


def count(how_many: int, one: str, several: str | None = None) -> str:
    return f"{how_many:,} {one if how_many == 1 else several or one + 's'}"


def listing(names: Sequence[str], limit: int = 6) -> str:
    """As in "A, B and C", or "A, B and 40 more"."""
    if len(names) > limit:
        names = [*names[: limit - 1], f"{len(names) - limit + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
