"""What a report may say about a portfolio's positions and members. Fields are views' columns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """Of the report's day, beside the VaR of the day before."""

    portfolio: str
    realised: float
    var: float
    breach: bool
    amount: float | None


@dataclass(frozen=True)
class Member:
    name: str
    nav: float
    var: float
    es_amount: float  # its part of the parent's
    es_share: float | None
    stand_alone_var_amount: float
    stand_alone_es_amount: float
    light: str | None
    var_saved: float  # by diversification among all the members
    es_saved: float


@dataclass(frozen=True)
class Exposure:
    long: float
    short: float
    gross: float
    net: float
    cash: float
    benchmark: str | None
    beta: float | None
    tracking_error: float | None


@dataclass(frozen=True)
class GroupExposure:
    attribute: str
    member: str
    long: float
    short: float
    gross: float
    net: float


@dataclass(frozen=True)
class Liquidity:
    asset: str
    weight: float
    volume_share: float
    days_to_sell: float


@dataclass(frozen=True)
class Gain:
    asset: str
    amount: float
    move: float


@dataclass(frozen=True)
class Dealing:
    asset: str
    trade: float
    trade_amount: float | None
    quantity: float | None


@dataclass(frozen=True)
class Positions:
    """Each is largest first."""

    results: tuple[Result, ...]  # the portfolio's own, then its members' to any depth
    members: tuple[Member, ...]
    exposure: Exposure | None
    groups: tuple[GroupExposure, ...]
    liquidity: tuple[Liquidity, ...]
    gains: tuple[Gain, ...]
    dealings: tuple[Dealing, ...]

    def result_of(self, portfolio: str) -> Result | None:
        return next((each for each in self.results if each.portfolio == portfolio), None)
