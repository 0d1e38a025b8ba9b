"""What a report may say about an optimised portfolio. Fields are named as the views' columns."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class TradeList:
    target: str
    turnover: float
    cost: float
    cost_amount: float | None
    confidence: float
    es_before: float
    es_after: float


@dataclass(frozen=True)
class Wealth:
    date: date
    optimised: float
    equal: float


@dataclass(frozen=True)
class Measures:
    strategy: str
    period: str
    days: int
    annual_return: float
    max_drawdown: float
    es: float
    sharpe: float | None
    sortino: float | None
    omega: float | None
    mppm: float | None
    turnover: float


@dataclass(frozen=True)
class FrontierPoint:
    point: int | None  # None for the portfolio itself
    confidence: float
    horizon: int
    basis: str
    expected_return: float
    es: float


@dataclass(frozen=True)
class Optimised:
    trade_lists: tuple[TradeList, ...]
    wealth: tuple[Wealth, ...]  # oldest first
    measures: tuple[Measures, ...]
    frontier: tuple[FrontierPoint, ...]
