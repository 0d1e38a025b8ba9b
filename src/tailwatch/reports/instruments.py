"""What a report may say about bonds, options and forwards. Fields are views' columns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RiskClass:
    name: str
    es: float | None  # a fraction of net asset value
    gain: float | None  # of the report's day, on the value of the day before
    amount: float | None  # that gain in money


@dataclass(frozen=True)
class Rung:
    currency: str
    maturities: str
    loss: float


@dataclass(frozen=True)
class GridPoint:
    spot_move: float
    volatility_move: float
    gain: float


@dataclass(frozen=True)
class Totals:
    """Fractions of net asset value, but for the duration of the bonds and the counts."""

    duration: float | None
    delta: float | None
    gamma: float | None
    vega: float | None
    theta: float | None
    n_held: int
    n_quoted: int


@dataclass(frozen=True)
class Instruments:
    totals: Totals
    classes: tuple[RiskClass, ...]
    rungs: tuple[Rung, ...]
    grid: tuple[GridPoint, ...]

    @property
    def dv01(self) -> float:
        return sum(each.loss for each in self.rungs)
