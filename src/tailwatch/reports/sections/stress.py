"""Today's positions in bad markets."""

from dataclasses import dataclass

from tailwatch.reports.explained import Stress
from tailwatch.reports.facts import Report


@dataclass(frozen=True)
class Stresses:
    own: list[Stress]  # the user's shocks and periods
    crises: list[Stress]
    worst_days: list[Stress]
    stressed_es: Stress | None


def build(report: Report) -> Stresses | None:
    of_kind = report.explained.stress_of
    if not report.explained.stress:
        return None
    return Stresses(
        [*of_kind("shock"), *of_kind("period")],
        of_kind("crisis"),
        of_kind("worst day"),
        next(iter(of_kind("stressed es")), None),
    )
