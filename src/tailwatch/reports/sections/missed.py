"""The days since the last report that its readers got."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

from tailwatch.reports.facts import Check, Report
from tailwatch.reports.formats import count, listing, money, percent, short_date

DAYS_ON_PAPER = 15  # and every day with a breach


@dataclass(frozen=True)
class Day:
    date: date
    outcome: Check | None
    limits: list[Check]

    @property
    def is_quiet(self) -> bool:
        return not any(each and each.is_breach for each in (self.outcome, *self.limits))


@dataclass(frozen=True)
class Missed:
    days: list[Day]
    on_paper: list[Day]


def build(report: Report) -> Missed | None:
    days = []
    for day, group in groupby((e for e in report.missed if not e.member), lambda each: each.date):
        checks = list(group)
        outcome = next((each for each in checks if each.limit is None), None)
        days.append(Day(day, outcome, [each for each in checks if each.limit is not None]))
    shown = [each for each in days if not each.is_quiet or each in days[-DAYS_ON_PAPER:]]
    return Missed(days, shown) if days else None


def coverage(report: Report) -> list[str]:
    told = report.edition and report.edition.follows
    n_days = len({each.date for each in report.missed if told and each.date > told.day})
    return [f"This report also covers {count(n_days, report.period)} that had none."] * bool(n_days)


def news(report: Report) -> list[str]:
    """What the readers have not been told of earlier days."""
    told = report.edition and report.edition.follows
    if not told:
        return []
    found = []
    by_limit: dict[tuple[str | None, str | None], list[Check]] = {}
    # A breach that goes on is no news if it was told before, and a member's is told with its start.
    lasting = {(e.portfolio, e.name): e.since for e in report.explained.members_limits if e.since}
    lasting |= {
        ("", e.name): e.since for e in report.explained.limits if e.since and e.since <= told.day
    }
    for each in report.missed:
        if each.is_breach and each.date < lasting.get(
            (each.member or "", each.limit or ""), date.max
        ):
            by_limit.setdefault((each.member, each.limit), []).append(each)
    new = []
    for (member, limit), breaches in by_limit.items():
        when = listing([f"{short_date(each.date)} ({_against(each)})" for each in breaches], 3)
        what = "there was a VaR breach" if limit is None else f"{limit} was over the limit"
        new.append(f"in {member}, {what} on {when}" if member else f"{what} on {when}")
    if new:
        found.append(f"Not reported before: {'; '.join(new)}.")
    if report.restated_var:
        was, now = map(percent, report.restated_var)
        found.append(f"The VaR of {short_date(told.day)}, reported as {was}, is restated as {now}.")
    return found


def _against(check: Check) -> str:
    size = money if check.unit == "money" else percent
    return f"{size(check.value or 0.0)} against {size(check.maximum)}"
