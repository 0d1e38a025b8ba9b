"""Everything that a report may say. Fields are named as the warehouse's columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from tailwatch.reports.edition import Edition
from tailwatch.reports.evidence import Evidence
from tailwatch.reports.explained import Explained
from tailwatch.reports.instruments import Instruments
from tailwatch.reports.optimised import Optimised
from tailwatch.reports.positions import Positions

# The level for which the traffic light was designed.
LEAD_CONFIDENCE = 0.99
TRAFFIC_LIGHT = "traffic-light"


@dataclass(frozen=True)
class Model:
    name: str
    summary: str | None


@dataclass(frozen=True)
class Book:
    kind: str
    description: str
    nav: float | None
    cash: float
    back_cast_until: date | None = None


@dataclass(frozen=True)
class Forecast:
    model: str
    horizon: int
    confidence: float
    var: float
    es: float
    var_amount: float | None
    es_amount: float | None
    fitted_on: date
    var_error: float | None = None


@dataclass(frozen=True)
class Outcome:
    date: date
    realised: float
    var: float
    breach: bool


@dataclass(frozen=True)
class Backtest:
    model: str
    horizon: int
    confidence: float
    days: int
    is_recent: bool
    breaches: int
    expected: float
    test: str
    p_value: float | None
    verdict: str
    reason: str | None


@dataclass(frozen=True)
class Holding:
    asset: str
    weight: float
    name: str | None
    sector: str | None


@dataclass(frozen=True)
class Notice:
    severity: str
    kind: str
    message: str
    model: str | None
    asset: str | None
    member: str | None = None  # if it is about a member, and not the portfolio itself


@dataclass(frozen=True)
class Check:
    """A day's figure against a limit, or with no limit its return against its VaR."""

    date: date
    limit: str | None
    unit: str
    value: float | None
    maximum: float
    status: str
    member: str | None = None

    @property
    def is_breach(self) -> bool:
        return self.status == "red"


@dataclass(frozen=True)
class Absence:
    """A report that is due, and cannot be made."""

    portfolio: str
    due: date
    last: date | None  # the day of its latest figures
    is_late: bool  # it only waits for prices
    reasons: tuple[str, ...]


@dataclass(frozen=True)
class Report:
    """One portfolio on one day."""

    portfolio: str
    as_of: date
    version: str
    models: tuple[Model, ...]  # the headline model first
    currency: str | None
    disclaimer: str | None
    period: str  # day, week or month
    settings_hash: str | None
    book: Book
    lead: Forecast  # the one that page one is about
    forecasts: tuple[Forecast, ...]
    outcomes: tuple[Outcome, ...]  # of the lead forecast's series, oldest first
    backtests: tuple[Backtest, ...]
    holdings: tuple[Holding, ...]  # largest first
    notices: tuple[Notice, ...]  # gravest first
    explained: Explained
    evidence: Evidence
    optimised: Optimised
    positions: Positions
    families: Mapping[str, Sequence[str]]  # by member: it, and its own members to any depth
    instruments: Instruments | None = None
    edition: Edition | None = None
    missed: tuple[Check, ...] = ()  # of earlier days, and new to the readers; oldest first
    restated_var: tuple[float, float] | None = None  # of their last report: then, and now

    @property
    def is_measured(self) -> bool:
        """Not if it holds things, and the risk of none of them is known. Its VaR is then no 0."""
        return bool(self.holdings) or all(each.kind != "not-measured" for each in self.notices)

    def forecasts_of(self, model: str) -> list[Forecast]:
        """At the lead horizon."""
        key = (model, self.lead.horizon)
        return [each for each in self.forecasts if (each.model, each.horizon) == key]

    def backtests_of(self, model: str) -> list[Backtest]:
        """At the lead horizon."""
        key = (model, self.lead.horizon)
        return [each for each in self.backtests if (each.model, each.horizon) == key]

    def light_of(self, model: str) -> Backtest | None:
        """The traffic light of the recent sample, at the lead horizon and level."""
        for each in self.backtests_of(model):
            is_lead = each.is_recent and each.confidence == self.lead.confidence
            if is_lead and each.test == TRAFFIC_LIGHT:
                return each
        return None


def lead_forecast(forecasts: Iterable[Forecast], headline: str) -> Forecast:
    """The headline model's, over its shortest horizon, at the level nearest to 99%."""
    return min(
        (each for each in forecasts if each.model == headline),
        key=lambda each: (each.horizon, abs(each.confidence - LEAD_CONFIDENCE)),
    )
