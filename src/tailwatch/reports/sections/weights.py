"""What is held."""

import math
from dataclasses import dataclass

from tailwatch.reports.facts import Holding, Report


@dataclass(frozen=True)
class Weights:
    holdings: tuple[Holding, ...]
    full_bar: float  # the weight whose bar fills its column
    has_names: bool
    has_sectors: bool

    def weight_after(self, n_shown: int) -> float:
        return math.fsum(each.weight for each in self.holdings[n_shown:])


def build(report: Report) -> Weights:
    holdings = report.holdings
    return Weights(
        holdings,
        full_bar=max((abs(each.weight) for each in holdings), default=0.0) or 1.0,
        has_names=any(each.name for each in holdings),
        has_sectors=any(each.sector for each in holdings),
    )
