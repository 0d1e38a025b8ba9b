"""What a report may say about the lead forecast's causes. Fields are named as views' columns."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Part:
    """Of an asset, or of a group of them."""

    attribute: str
    member: str
    name: str | None
    weight: float
    var: float
    es: float
    es_share: float | None
    es_amount: float | None
    stand_alone_es: float
    marginal_es: float | None
    tail_return: float | None


@dataclass(frozen=True)
class Basis:
    copula: str
    var_factor: float
    es_factor: float
    stand_alone_es: float
    diversification: float
    losing_in_tail: float | None
    losing_usually: float | None


@dataclass(frozen=True)
class Hedge:
    asset: str
    trade: float
    trade_amount: float | None
    quantity: float | None
    es_after: float


@dataclass(frozen=True)
class Change:
    since: date
    cause: str
    var: float
    es: float
    var_amount: float | None
    es_amount: float | None


@dataclass(frozen=True)
class Stress:
    kind: str
    name: str
    first_date: date | None
    last_date: date | None
    loss: float
    loss_amount: float | None
    direct_loss: float | None
    proxied: float
    worst_asset: str | None
    others: str | None
    direct_loss_amount: float | None


@dataclass(frozen=True)
class PositionStress:
    kind: str
    name: str
    asset: str
    move: float
    loss: float


@dataclass(frozen=True)
class Reverse:
    name: str
    loss: float
    loss_amount: float | None
    deviations: float


@dataclass(frozen=True)
class Limit:
    portfolio: str
    name: str
    unit: str
    subject: str | None
    value: float | None
    maximum: float
    use: float | None
    status: str
    since: date | None  # of its breach
    cause: str | None
    acknowledged_by: str | None
    note: str | None


@dataclass(frozen=True)
class Remedy:
    portfolio: str
    name: str
    asset: str
    trade: float
    trade_amount: float | None
    quantity: float | None
    use_after: float
    breaks: str | None


@dataclass(frozen=True)
class Trend:
    as_of: date
    volatility: float
    correlation: float | None
    tail_dependence: float | None


@dataclass(frozen=True)
class Trade:
    target: str
    target_es: float | None
    asset: str
    weight_before: float
    weight_after: float
    trade: float
    trade_amount: float | None
    quantity: float | None


@dataclass(frozen=True)
class AddOn:
    var: float
    es: float


@dataclass(frozen=True)
class Explained:
    """At the lead level. Each is empty where the day has no explanation."""

    basis: Basis | None
    add_on: AddOn | None  # the part of the headline that is in no scenario
    parts: tuple[Part, ...]  # largest ES first
    hedges: tuple[Hedge, ...]  # best first
    causes: tuple[Change, ...]
    change: Change | None  # their total
    stress: tuple[Stress, ...]  # worst first
    position_stress: tuple[PositionStress, ...]  # largest first within each test
    reverse: tuple[Reverse, ...]
    limits: tuple[Limit, ...]  # gravest first
    members_limits: tuple[Limit, ...]  # likewise, to any depth
    remedies: tuple[Remedy, ...]  # of both
    trends: tuple[Trend, ...]  # oldest first
    trades: tuple[Trade, ...]  # largest first

    def parts_by(self, attribute: str) -> list[Part]:
        return [each for each in self.parts if each.attribute == attribute]

    def remedy_of(self, limit: Limit) -> list[Remedy]:
        return [e for e in self.remedies if (e.portfolio, e.name) == (limit.portfolio, limit.name)]

    def losses_in(self, kind: str, name: str) -> list[PositionStress]:
        return [each for each in self.position_stress if (each.kind, each.name) == (kind, name)]

    def stress_of(self, kind: str) -> list[Stress]:
        return [each for each in self.stress if each.kind == kind]
