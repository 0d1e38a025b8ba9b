"""Page one's four panels: why it changed, where it comes from, limits, and trust."""

from dataclasses import dataclass

from tailwatch.reports.explained import Change, Limit, Part
from tailwatch.reports.facts import Outcome, Report
from tailwatch.reports.sections import trust

N_CONTRIBUTORS, N_LIMITS = 6, 5
CAUSES = {
    "positions": "Positions",
    "volatility": "Volatility",
    "correlation": "Correlation",
    "refit": "Refit",
    "revised data": "Revised data",
    "add-on": "Add-on for optimising",
    "adjustment": "Headline’s adjustment",
}


@dataclass(frozen=True)
class Answers:
    causes: list[tuple[str, Change]]
    full_cause: float  # the change whose bar is longest
    contributors: list[Part]
    limits: tuple[Limit, ...]
    more_limits: tuple[Limit, ...]
    latest: Outcome | None
    trust: trust.Trust


def build(report: Report) -> Answers:
    explained = report.explained
    by_cause = {
        each.cause: each for each in explained.causes if each.cause != "adjustment" or each.var
    }
    # On a scale of a tenth of VaR at least, so that a quiet day has short bars.
    sizes = [abs(each.var) for each in explained.causes]
    return Answers(
        causes=[(label, by_cause[cause]) for cause, label in CAUSES.items() if cause in by_cause],
        full_cause=max([abs(report.lead.var) / 10, *sizes]) or 1.0,
        contributors=explained.parts_by("asset")[:N_CONTRIBUTORS],
        limits=explained.limits[:N_LIMITS],
        more_limits=explained.limits[N_LIMITS:],
        latest=report.outcomes[-1] if report.outcomes else None,
        trust=trust.build(report),
    )
