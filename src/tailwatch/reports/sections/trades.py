"""Proposed weights, and the trades that reach them."""

from dataclasses import dataclass
from itertools import groupby

from tailwatch.reports.explained import Trade
from tailwatch.reports.facts import Report

TRADES_ON_PAPER, PROPOSALS_ON_PAPER = 12, 2


@dataclass(frozen=True)
class Proposal:
    target: str
    es: float | None
    trades: list[Trade]
    on_paper: list[Trade]


def build(report: Report) -> list[Proposal] | None:
    proposals: list[Proposal] = []
    for target, group in groupby(report.explained.trades, lambda each: each.target):
        trades = list(group)
        shown = trades[:TRADES_ON_PAPER] if len(proposals) < PROPOSALS_ON_PAPER else []
        proposals.append(Proposal(target, trades[0].target_es, trades, shown))
    return proposals or None
