"""A reported day's explanation: contributions, hedges, changes and stress."""

from dataclasses import dataclass, field, fields
from datetime import date

from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class ContributionRow:
    attribute: str  # "asset", or a column of the assets file
    member: str
    confidence: float
    weight: float
    var: float
    es: float
    stand_alone_es: float


@dataclass(frozen=True)
class ExplanationRow:
    confidence: float
    copula: str
    var_factor: float
    es_factor: float
    stand_alone_es: float
    diversification: float
    losing_in_tail: float | None
    losing_usually: float | None


@dataclass(frozen=True)
class HedgeRow:
    confidence: float
    asset: str
    trade: float
    es_after: float
    quantity: float | None


@dataclass(frozen=True)
class ChangeRow:
    since: date
    confidence: float
    cause: str
    var: float
    es: float
    var_amount: float | None
    es_amount: float | None


@dataclass(frozen=True)
class StressRow:
    kind: str
    name: str
    first_date: date | None
    last_date: date | None
    loss: float
    proxied: float
    worst_asset: str | None = None
    direct_loss: float | None = None
    others: str | None = None


@dataclass(frozen=True)
class PositionStressRow:
    kind: str
    name: str
    asset: str
    move: float
    loss: float
    direct_loss: float | None


@dataclass(frozen=True)
class ReverseRow:
    name: str
    loss: float
    deviations: float
    factor: str
    move: float


@dataclass(frozen=True)
class RemedyRow:
    name: str
    asset: str
    trade: float
    quantity: float | None
    use_after: float
    breaks: str | None


@dataclass(frozen=True)
class TradeRow:
    target: str
    asset: str
    weight_before: float
    weight_after: float
    price: float | None  # of one share, in the base currency


@dataclass(frozen=True)
class TradeListRow:
    target: str
    turnover: float
    cost: float
    confidence: float
    es_before: float
    es_after: float


@dataclass(frozen=True)
class FrontierRow:
    point: int | None
    confidence: float
    horizon: int
    basis: str
    expected_return: float
    es: float


@dataclass(frozen=True)
class SensitivityRow:
    """Each kind has a view, which says what `x` and `y` are."""

    kind: str
    name: str
    value: float
    x: float | None = None
    y: float | None = None
    confidence: float | None = None


@dataclass(frozen=True)
class DependenceRow:
    as_of: date
    model: str
    correlation: float
    tail_dependence: float


@dataclass(frozen=True)
class MemberRow:
    member: str
    confidence: float
    var: float
    es: float
    stand_alone_var: float
    stand_alone_es: float


@dataclass(frozen=True)
class GroupExposureRow:
    attribute: str
    member: str
    long: float
    short: float


@dataclass(frozen=True)
class BenchmarkRow:
    benchmark: str
    beta: float | None
    tracking_error: float


@dataclass(frozen=True)
class LiquidityRow:
    asset: str
    quantity: float
    volume: float
    volume_share: float


@dataclass(frozen=True)
class PositionChangeRow:
    asset: str
    trade: float
    quantity: float | None


@dataclass
class Explanation:
    """Of one portfolio. Each field is named as its table."""

    contributions: list[ContributionRow] = field(default_factory=list)
    explanations: list[ExplanationRow] = field(default_factory=list)
    hedges: list[HedgeRow] = field(default_factory=list)
    changes: list[ChangeRow] = field(default_factory=list)
    stress: list[StressRow] = field(default_factory=list)
    position_stress: list[PositionStressRow] = field(default_factory=list)
    reverse_stress: list[ReverseRow] = field(default_factory=list)
    remedies: list[RemedyRow] = field(default_factory=list)
    trades: list[TradeRow] = field(default_factory=list)
    trade_lists: list[TradeListRow] = field(default_factory=list)
    member_contributions: list[MemberRow] = field(default_factory=list)
    group_exposures: list[GroupExposureRow] = field(default_factory=list)
    benchmark_risk: list[BenchmarkRow] = field(default_factory=list)
    liquidity: list[LiquidityRow] = field(default_factory=list)
    position_changes: list[PositionChangeRow] = field(default_factory=list)
    frontiers: list[FrontierRow] = field(default_factory=list)
    sensitivities: list[SensitivityRow] = field(default_factory=list)


def replace_explanations(db: Database, as_of: date, by_portfolio: dict[str, Explanation]) -> None:
    for table in (each.name for each in fields(Explanation)):
        db.delete(table, as_of=as_of)
        for portfolio, explanation in by_portfolio.items():
            db.insert_records(table, getattr(explanation, table), as_of=as_of, portfolio=portfolio)


def day_to_compare(
    db: Database, portfolio: str, model: str, as_of: date, n_days: int
) -> date | None:
    """Of the `n_days` with a forecast before `as_of`, the last that was reported, or the last."""
    day: date | None = db.value(
        """SELECT as_of FROM (
            SELECT DISTINCT as_of FROM forecasts
            WHERE portfolio = $portfolio AND model = $model AND as_of < $as_of
            ORDER BY as_of DESC LIMIT $n_days
        ) ORDER BY as_of IN (SELECT as_of FROM store.run_days WHERE portfolio = $portfolio) DESC,
            as_of DESC""",
        portfolio=portfolio,
        model=model,
        as_of=as_of,
        n_days=n_days,
    )
    return day
