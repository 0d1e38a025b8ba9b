"""Errors and warnings in brief for page one, and the list of all notices."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tailwatch.reports.facts import Notice, Report
from tailwatch.reports.formats import count, listing

MESSAGES_OF_A_KIND = 2


@dataclass(frozen=True)
class Alert:
    severity: str
    subject: str
    message: str


@dataclass(frozen=True)
class NoticeList:
    notices: tuple[Notice, ...]

    def first(self, how_many: int) -> list[Notice]:
        """The cut falls on the repeats, so that 500 notices of one kind cannot hide another."""
        seen: Counter[tuple[str, str]] = Counter()
        ranks = []
        for each in self.notices:
            seen[each.severity, each.kind] += 1
            ranks.append(seen[each.severity, each.kind])
        kept = sorted(range(len(ranks)), key=ranks.__getitem__)[:how_many]
        return [self.notices[place] for place in sorted(kept)]


def alerts(report: Report) -> list[Alert]:
    kinds: dict[tuple[str, str], list[Notice]] = {}
    for each in report.notices:
        if each.severity != "info":
            kinds.setdefault((each.severity, each.kind), []).append(each)
    return [alert for same in kinds.values() for alert in _summary(same, report.lead.model)]


def build_list(report: Report) -> NoticeList | None:
    return NoticeList(report.notices) if report.notices else None


def _summary(notices: Sequence[Notice], headline: str) -> list[Alert]:
    """Notices of one kind: a line for each message, those about the headline figure first."""
    by_message: dict[str, list[Notice]] = {}
    for each in sorted(notices, key=lambda each: each.model not in (None, headline)):
        by_message.setdefault(each.message, []).append(each)
    groups = list(by_message.values())
    n_shown = len(groups) if len(groups) <= MESSAGES_OF_A_KIND else 1
    severity = notices[0].severity
    found = [Alert(severity, _subject(group), group[0].message) for group in groups[:n_shown]]
    if rest := [each for group in groups[n_shown:] for each in group]:
        more = f"{count(len(rest), 'more notice')} of the same kind: see Notices, below."
        found.append(Alert(severity, _subject(rest), more))
    return found


def _subject(notices: Sequence[Notice]) -> str:
    members = listing(_distinct(each.member for each in notices))
    return ", ".join(filter(None, [members, _assets_and_models(notices)]))


def _assets_and_models(notices: Sequence[Notice]) -> str:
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
