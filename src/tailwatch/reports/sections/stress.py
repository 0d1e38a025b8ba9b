"""Today's positions in bad markets."""

from dataclasses import dataclass

from tailwatch.reports.explained import Part, Stress
from tailwatch.reports.facts import Report

N_FALLS = 3


@dataclass(frozen=True)
class Stresses:
    groups: list[tuple[str, list[Stress]]]
    full_bar: float
    stressed_es: Stress | None
    hardest_hit: list[Part]  # by their return in the tail scenarios
    has_proxies: bool


def build(report: Report) -> Stresses | None:
    explained = report.explained
    if not explained.stress:
        return None
    titles = {"shock": "Your shocks", "crisis": "Crises", "worst day": f"Worst {report.period}s"}
    groups = [
        (title, rows) for kind, title in titles.items() if (rows := explained.stress_of(kind))
    ]
    falls = [each for each in explained.parts_by("asset") if each.es > 0 and each.tail_return]
    return Stresses(
        groups,
        max((abs(each.loss) for _, rows in groups for each in rows), default=0.0) or 1.0,
        next(iter(explained.stress_of("stressed es")), None),
        sorted(falls, key=lambda each: -abs(each.tail_return or 0.0))[:N_FALLS],
        any(each.proxied >= 0.005 for each in explained.stress),
    )
