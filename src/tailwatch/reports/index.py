"""The page that lists every report of a desk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.reports.edition import Entry
from tailwatch.reports.facts import Absence
from tailwatch.reports.page import environment


@dataclass(frozen=True)
class Listing:
    entry: Entry  # as the linked page has it
    links: Mapping[str, str]  # to the files beside the page, by their labels
    version: int
    earlier: Sequence[tuple[int, str]]  # each version that was replaced, and its link
    is_outdated: bool  # the warehouse has other figures by now


def render_index(
    listings: Sequence[Listing], absences: Sequence[Absence], currency: str | None
) -> str:
    days: dict[date, tuple[list[Listing], list[Absence]]] = {}
    for each in listings:
        days.setdefault(each.entry.as_of, ([], []))[0].append(each)
    for absence in absences:
        days.setdefault(absence.due, ([], []))[1].append(absence)
    template = environment().get_template("index.html")
    return template.render(days=sorted(days.items(), reverse=True), currency=currency, paged=False)
