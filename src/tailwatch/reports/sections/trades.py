"""Proposed weights, and the trades that reach them."""

from dataclasses import dataclass
from itertools import groupby

from tailwatch.reports.explained import Trade
from tailwatch.reports.facts import Report


@dataclass(frozen=True)
class Proposal:
    target: str
    es: float | None
    trades: list[Trade]


def build(report: Report) -> list[Proposal] | None:
    proposals: list[Proposal] = []
    for target, group in groupby(report.explained.trades, lambda each: each.target):
        trades = list(group)
        proposals.append(Proposal(target, trades[0].target_es, trades))
    return proposals or None
