"""Errors and warnings in brief for page one, and the list of all notices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tailwatch.reports.facts import Notice, Report
from tailwatch.reports.formats import count, listing

MESSAGES_OF_A_KIND = 2
ROWS_ON_PAPER = 25


@dataclass(frozen=True)
class Alert:
    severity: str
    subject: str
    message: str


@dataclass(frozen=True)
class NoticeList:
    first: tuple[Notice, ...]
    others: tuple[Notice, ...]  # left out of the PDF


def build_alerts(report: Report) -> list[Alert] | None:
    kinds: dict[tuple[str, str], list[Notice]] = {}
    for each in report.notices:
        if each.severity != "info":
            kinds.setdefault((each.severity, each.kind), []).append(each)
    return [alert for same in kinds.values() for alert in _summary(same, report.lead.model)] or None


def build_list(report: Report) -> NoticeList | None:
    if not report.notices:
        return None
    # The cut falls on the repeats, so that 500 notices of one kind cannot hide another kind.
    seen: dict[tuple[str, str], int] = {}
    ranks = []
    for each in report.notices:
        key = (each.severity, each.kind)
        seen[key] = seen.get(key, 0) + 1
        ranks.append(seen[key])
    kept = set(sorted(range(len(ranks)), key=ranks.__getitem__)[:ROWS_ON_PAPER])
    return NoticeList(
        tuple(each for place, each in enumerate(report.notices) if place in kept),
        tuple(each for place, each in enumerate(report.notices) if place not in kept),
    )


def _summary(notices: Sequence[Notice], headline: str) -> list[Alert]:
    """Notices of one kind: a line for each message, those about the headline figure first."""
    by_message: dict[str, list[Notice]] = {}
    for each in sorted(notices, key=lambda each: each.model not in (None, headline)):
        by_message.setdefault(each.message, []).append(each)
    groups = list(by_message.values())
    n_shown = len(groups) if len(groups) <= MESSAGES_OF_A_KIND else 1
    severity = notices[0].severity
    alerts = [Alert(severity, _subject(group), group[0].message) for group in groups[:n_shown]]
    if rest := [each for group in groups[n_shown:] for each in group]:
        more = f"{count(len(rest), 'more notice')} of the same kind: see Notices, below."
        alerts.append(Alert(severity, _subject(rest), more))
    return alerts


def _subject(notices: Sequence[Notice]) -> str:
    assets = _distinct(each.asset for each in notices)
    models = _distinct(each.model for each in notices)
    # A notice that names no model is about them all.
    if not all(each.model for each in notices):
        return listing(assets)
    if assets:
        return f"{listing(assets)} in {listing(models)}"
    return f"{'Model' if len(models) == 1 else 'Models'} {listing(models)}"


def _distinct(names: Iterable[str | None]) -> list[str]:
    return [name for name in dict.fromkeys(names) if name]
