"""What is held."""

import math
from dataclasses import dataclass

from tailwatch.reports.facts import Holding, Report

# About a page. A row costs WeasyPrint some 15 ms.
ROWS_ON_PAPER = 30


@dataclass(frozen=True)
class Weights:
    largest: tuple[Holding, ...]
    others: tuple[Holding, ...]  # one line in the PDF
    others_weight: float
    full_bar: float  # the weight whose bar fills its column
    has_names: bool
    has_sectors: bool


def build(report: Report) -> Weights:
    holdings = report.holdings
    others = holdings[ROWS_ON_PAPER:]
    return Weights(
        holdings[:ROWS_ON_PAPER],
        others,
        others_weight=math.fsum(each.weight for each in others),
        full_bar=max((abs(each.weight) for each in holdings), default=0.0) or 1.0,
        has_names=any(each.name for each in holdings),
        has_sectors=any(each.sector for each in holdings),
    )
