"""What following a series of weights would have earned, and the measures of Low (2013)."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.measures import expected_shortfall, value_at_risk

RISK_AVERSION = 3.0  # of the manipulation-proof measure
FEWEST_DAYS = 20


def drifted(weights: FloatArray, returns: FloatArray) -> FloatArray:
    """After a day without trades. Both are (..., n_assets), and the remainder is cash."""
    growth = 1.0 + (weights * returns).sum(axis=-1, keepdims=True)
    return weights * (1.0 + returns) / np.maximum(growth, 1e-12)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Ledger:
    """One entry for each day on which something was held."""

    gross: FloatArray
    turnover: FloatArray  # traded at the close before; the first purchase counts as none
    largest_buy: FloatArray
    largest_sale: FloatArray
    spread: FloatArray  # the variance of the trades across assets

    def net(self, cost: float) -> FloatArray:
        return (1.0 - cost * self.turnover) * (1.0 + self.gross) - 1.0


def follow(weights: FloatArray, returns: FloatArray, delay: int) -> Ledger:
    """Row t of `weights` is chosen at the close before row t of `returns`.

    The numbers of shares that were chosen are bought `delay` closes later, so the ledger starts at
    that row.
    """
    n_days = len(returns) - delay
    held = weights[:n_days]
    for lag in range(delay):
        held = drifted(held, returns[lag : lag + n_days])
    earned = returns[delay:]
    trades = np.zeros(held.shape)
    trades[1:] = held[1:] - drifted(held[:-1], earned[:-1])
    return Ledger(
        (held * earned).sum(axis=1),
        np.abs(trades).sum(axis=1),
        trades.max(axis=1, initial=0.0),
        trades.min(axis=1, initial=0.0),
        trades.var(axis=1),
    )


def drawdowns(returns: FloatArray) -> FloatArray:
    wealth = np.cumprod(np.maximum(1.0 + returns, 0.0))
    return 1.0 - wealth / np.maximum(np.maximum.accumulate(wealth), 1.0)


@dataclass(frozen=True)
class Performance:
    """With a riskless rate of zero. A ratio with nothing to divide by is None."""

    days: int
    wealth: float
    annual_return: float
    annual_volatility: float
    max_drawdown: float
    es: float  # at 97.5%
    sharpe: float | None
    sortino: float | None
    omega: float | None
    mppm: float | None
    mean_over_var: float | None  # at 99%, as is the next
    mean_over_es: float | None
    turnover: float
    adjustment_variance: float
    largest_buy: float
    largest_sale: float


def measure(ledger: Ledger, cost: float, days: np.ndarray, a_year: int) -> Performance | None:
    """On the chosen days, as if they followed each other."""
    returns = ledger.net(cost)[days]
    if len(returns) < FEWEST_DAYS:
        return None
    mean, losses, root = float(returns.mean()), np.maximum(-returns, 0.0), float(np.sqrt(a_year))
    wealth, volatility = float(np.prod(np.maximum(1.0 + returns, 0.0))), float(returns.std(ddof=1))
    utility = np.mean((1.0 + returns) ** (1.0 - RISK_AVERSION)) if wealth else 0.0
    return Performance(
        days=len(returns),
        wealth=wealth,
        annual_return=wealth ** (a_year / len(returns)) - 1.0,
        annual_volatility=root * volatility,
        max_drawdown=float(drawdowns(returns).max()),
        es=expected_shortfall(-returns, 0.975),
        sharpe=_ratio(root * mean, volatility),
        sortino=_ratio(root * mean, float(np.sqrt(np.mean(losses**2)))),
        omega=_ratio(float(np.maximum(returns, 0.0).sum()), float(losses.sum())),
        mppm=float(a_year * np.log(utility) / (1.0 - RISK_AVERSION)) if wealth else None,
        mean_over_var=_ratio(mean, value_at_risk(-returns, 0.99)),
        mean_over_es=_ratio(mean, expected_shortfall(-returns, 0.99)),
        turnover=float(ledger.turnover[days].mean()),
        adjustment_variance=float(ledger.spread[days].mean()),
        largest_buy=float(ledger.largest_buy[days].max()),
        largest_sale=float(ledger.largest_sale[days].min()),
    )


def _ratio(above: float, below: float) -> float | None:
    return above / below if below > 0 else None
