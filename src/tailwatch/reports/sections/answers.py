"""Page one's panels: the day's result, risk's change and sources, limits, stress and trust."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tailwatch.reports.explained import Change, Limit, Part, Stress
from tailwatch.reports.facts import Report
from tailwatch.reports.formats import listing, order
from tailwatch.reports.positions import Gain
from tailwatch.reports.sections import trust

N_GAINS, N_RISKS, N_LIMITS, N_STRESSES, N_DEALINGS = 4, 4, 5, 4, 3
USUAL_CAUSES = {"positions": "Positions", "volatility": "Volatility", "correlation": "Correlation"}
CAUSES = USUAL_CAUSES | {
    "refit": "Refit",
    "revised data": "Revised data",
    "add-on": "Add-on for optimising",
    "adjustment": "Headline’s adjustment",
}


@dataclass(frozen=True)
class Answers:
    gains: Sequence[Gain]
    other_gains: float | None
    dealings: list[str]
    causes: list[tuple[str, Change]]
    full_cause: float  # the change whose bar is longest
    contributors: list[Part]  # the largest risks, then the largest hedge
    other_share: float | None  # of ES
    limits: tuple[Limit, ...]
    stresses: list[Stress]
    trust: trust.Trust


def build(report: Report) -> Answers:
    explained, gains = report.explained, report.positions.gains
    by_cause = {
        each.cause: each
        for each in explained.causes
        if each.cause in USUAL_CAUSES or round(each.var, 4) or round(each.es, 4)
    }
    # On a scale of a tenth of VaR at least, so that a quiet day has short bars.
    sizes = [abs(each.var) for each in explained.causes]
    parts = explained.parts_by("asset")
    shown = [each for each in parts[:N_RISKS] if each.es >= 0] + [e for e in parts[-1:] if e.es < 0]
    shares = [each.es_share for each in parts if each not in shown and each.es_share is not None]
    own = [each for each in explained.stress if each.kind in ("shock", "period")][: N_STRESSES - 1]
    past = explained.stress_of("crisis") or explained.stress_of("worst day")
    return Answers(
        gains=gains[:N_GAINS],
        other_gains=math.fsum(e.amount for e in gains[N_GAINS:]) if gains[N_GAINS:] else None,
        dealings=_dealings(report),
        causes=[(label, by_cause[cause]) for cause, label in CAUSES.items() if cause in by_cause],
        full_cause=max([abs(report.lead.var) / 10, *sizes]) or 1.0,
        contributors=shown,
        other_share=math.fsum(shares) if shares else None,
        limits=explained.limits[:N_LIMITS],
        stresses=[*own, *past][:N_STRESSES],
        trust=trust.build(report),
    )


def _dealings(report: Report) -> list[str]:
    sides: dict[str, list[str]] = {"Bought": [], "Sold": []}
    for each in report.positions.dealings:
        named = order(each.asset, each.trade, each.quantity, each.trade_amount)
        sides["Bought" if each.trade > 0 else "Sold"].append(named)
    return [f"{verb} {listing(named, N_DEALINGS)}." for verb, named in sides.items() if named]
