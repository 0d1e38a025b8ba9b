"""A portfolio's `limits`, and the `[stress.NAME]` tables."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from tailwatch.reports.formats import listing
from tailwatch.tasks.desk.settings.base import Confidence, Day, Many, Table, nearest

# Both rules take 99% VaR over 20 days: at most 20% of net assets, or twice a reference portfolio's.
_ABSOLUTE = {"measure": "var", "horizon": 20, "max": 0.2}
_RELATIVE = {"measure": "relative-var", "horizon": 20, "max": 2.0}
SEC = "SEC 18f-4"
PRESETS = {
    "ucits": _ABSOLUTE | {"name": "UCITS absolute VaR"},
    "ucits-relative": _RELATIVE | {"name": "UCITS relative VaR"},
    "sec-18f-4": _ABSOLUTE | {"name": f"{SEC} absolute VaR"},
    "sec-18f-4-relative": _RELATIVE | {"name": f"{SEC} relative VaR"},
}


class Measure(NamedTuple):
    """What a limit can be set on. `review/limits/gauges.py` has the function that reads each."""

    label: str  # with the limit's keys in braces
    keys: tuple[str, ...]  # those of "max_amount", "exclude" and "stress" that it takes
    is_forecast: bool = False
    is_small: bool = False  # a maximum of 100% or more is then a slip


_OF_POSITIONS = ("max_amount", "exclude")
MEASURES = {
    "var": Measure("{level} VaR", ("max_amount",), is_forecast=True, is_small=True),
    "es": Measure("{level} ES", ("max_amount",), is_forecast=True, is_small=True),
    "relative-var": Measure("{level} VaR over the benchmark's", (), is_forecast=True),
    "concentration": Measure("Largest {by}", ("exclude",)),
    "gross": Measure("Gross exposure", _OF_POSITIONS),
    "net": Measure("Net exposure", _OF_POSITIONS),
    "long": Measure("Long exposure", _OF_POSITIONS),
    "short": Measure("Short exposure", _OF_POSITIONS),
    "tracking-error": Measure("Tracking error", (), is_small=True),
    "dv01": Measure("DV01", _OF_POSITIONS, is_small=True),
    "vega": Measure("Vega", _OF_POSITIONS, is_small=True),
    "stress": Measure("Loss in “{stress}”", (*_OF_POSITIONS, "stress"), is_small=True),
}


def _known_measure(given: str) -> str:
    if given.lower() not in MEASURES:
        raise ValueError(f'"{given}" is not a known measure. {nearest(given, MEASURES)}')
    return given.lower()


class Limit(Table):
    measure: Annotated[str, AfterValidator(_known_measure)]
    """What is limited."""
    max: float | None = Field(default=None, gt=0)
    """The maximum, as a fraction of net asset value. For `relative-var` it is a multiple."""
    max_amount: float | None = Field(default=None, gt=0)
    """The maximum in the base currency, in place of `max`."""
    amber: float = Field(default=0.8, gt=0, le=1)
    """The share of the maximum from which the limit is amber."""
    confidence: Confidence = 0.99
    """The level of a VaR or ES."""
    horizon: int = Field(default=1, ge=1, le=260)
    """Its trading days ahead."""
    by: str = "asset"
    """For concentration: `"asset"`, or a column of the assets file such as `"sector"`."""
    exclude: Many[str] = ()
    """Assets or groups that do not count: `["IEF", "sector:Government"]`."""
    stress: str | None = None
    """For a limit on stress: the NAME of a `[stress.NAME]` table."""
    name: str | None = Field(default=None, min_length=1)
    """What the report calls the limit."""

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        if given.lower() not in PRESETS:
            raise ValueError(f'"{given}" is not a known preset. {nearest(given, PRESETS)}')
        return PRESETS[given.lower()]

    @model_validator(mode="after")
    def _one_maximum(self) -> Self:
        if (self.max is None) == (self.max_amount is None):
            raise ValueError('Give exactly one of "max" and "max_amount".')
        measure = MEASURES[self.measure]
        for key in ("max_amount", "exclude", "stress"):
            if getattr(self, key) and key not in measure.keys:
                takers = ", ".join(f'"{name}"' for name, e in MEASURES.items() if key in e.keys)
                raise ValueError(f'"{key}" applies only to {takers}.')
        if "stress" in measure.keys and not self.stress:
            raise ValueError('A limit on stress needs "stress", the NAME of a [stress.NAME] table.')
        if self.max and self.max >= 1 and measure.is_small:
            raise ValueError(
                f'"max" is a fraction of net asset value: write 0.03 for 3%, not {self.max:g}.'
                + ' For money, use "max_amount".' * ("max_amount" in measure.keys)
            )
        return self

    @property
    def is_forecast(self) -> bool:
        return MEASURES[self.measure].is_forecast

    @property
    def maximum(self) -> float:
        return self.max_amount or self.max or 0.0

    @property
    def label(self) -> str:
        if self.name:
            return self.name
        what = MEASURES[self.measure].label.format(
            level=f"{100 * self.confidence:g}% {self.horizon}-day",
            by="position" if self.by == "asset" else self.by,
            stress=self.stress,
        )
        without = f" without {listing(self.exclude, 3)}" if self.exclude else ""
        return f"{what}{without}{' in money' if self.max_amount else ''}"


class StressTest(Table):
    """Shocks, a stretch of the past, or a loss whose most likely cause is wanted."""

    shocks: dict[str, Annotated[float, Field(ge=-1)]] = Field(default_factory=dict)
    """By asset, group or factor, its move: `{ "fx:EUR" = -0.10 }`."""
    others: Literal["flat", "follow"] | None = None
    """Whether what is not shocked stays flat, or follows as it has in the past. Unset, it goes by
    the kind of shock."""
    first: Day | None = Field(default=None, alias="from")
    """The close at which a stretch of the past begins."""
    last: Day | None = Field(default=None, alias="to")
    """The close at which it ends."""
    loss: float | None = Field(default=None, gt=0, lt=1)
    """A loss whose likeliest cause is wanted, as a fraction of net asset value."""
    loss_amount: float | None = Field(default=None, gt=0)
    """The same in the base currency."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(map(bool, (self.shocks, self.first or self.last, self.loss, self.loss_amount))) != 1:
            raise ValueError(
                'Give exactly one of "shocks", "from" with "to", "loss" and "loss_amount".'
            )
        if self.others and not self.shocks:
            raise ValueError('"others" applies only together with "shocks".')
        if (self.first or self.last) and not (self.first and self.last and self.first < self.last):
            raise ValueError('Give "from" and a later "to": the closes that the loss lies between.')
        return self

    @property
    def is_reverse(self) -> bool:
        return bool(self.loss or self.loss_amount)
