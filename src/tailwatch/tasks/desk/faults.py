"""Failures that cost one model or portfolio its forecasts, and leave the others alone."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from tailwatch.errors import TailwatchError
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.warehouse.notices import Notice

log = logging.getLogger(__name__)
FAULT = "fault"


@dataclass(frozen=True)
class Failure:
    """A job's error as a value, so that one model or portfolio cannot stop the others."""

    reason: str

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, TailwatchError | AllocationError):
            return cls(str(error))
        log.debug("Unexpected error", exc_info=error)
        return cls(f"{type(error).__name__}: {error}")


def fault(
    failure: Failure, days: Sequence[date], portfolio: str | None = None, model: str | None = None
) -> Notice:
    return Notice(min(days), max(days), FAULT, failure.reason, "error", portfolio, model)


def describe_faults(faults: Iterable[Notice]) -> list[str]:
    """A line for each distinct fault, with the days that it spans."""
    merged: dict[tuple[str | None, str | None, str], Notice] = {}
    for each in faults:
        known = merged.setdefault(key := (each.portfolio, each.model, each.message), each)
        merged[key] = replace(
            known, as_of=min(known.as_of, each.as_of), until=max(known.until, each.until)
        )
    return [_line(each) for each in merged.values()]


def _line(notice: Notice) -> str:
    names = {"portfolio": notice.portfolio, "model": notice.model}
    subject = " with ".join(f'{kind} "{name}"' for kind, name in names.items() if name)
    days = f"from {notice.as_of} to {notice.until}"
    if notice.as_of == notice.until:
        days = f"on {notice.as_of}"
    return f"No forecast for {subject} {days}. {notice.message}"
