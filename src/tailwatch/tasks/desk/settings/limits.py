"""A portfolio's `limits`, and the `[stress.NAME]` tables."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tailwatch.tasks.desk.settings.base import Confidence, Table, nearest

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


class Limit(Table):
    measure: Literal["var", "es", "relative-var", "concentration"]
    max: float | None = Field(default=None, gt=0)
    max_amount: float | None = Field(default=None, gt=0)
    amber: float = Field(default=0.8, gt=0, le=1)
    confidence: Confidence = 0.99
    horizon: int = Field(default=1, ge=1, le=260)
    by: str = "asset"
    name: str | None = Field(default=None, min_length=1)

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
        if self.max_amount and self.measure not in ("var", "es"):
            raise ValueError('"max_amount" applies only to "var" and "es".')
        if self.max and self.max >= 1 and self.measure in ("var", "es"):
            raise ValueError(
                f'"max" is a fraction of net asset value: write 0.03 for 3%, not {self.max:g}. '
                'For money, use "max_amount".'
            )
        return self

    @property
    def is_forecast(self) -> bool:
        return self.measure != "concentration"

    @property
    def maximum(self) -> float:
        return self.max_amount or self.max or 0.0

    @property
    def label(self) -> str:
        if self.name:
            return self.name
        if not self.is_forecast:
            return f"Largest {'position' if self.by == 'asset' else self.by}"
        what = {"var": "VaR", "es": "ES", "relative-var": "VaR over the benchmark's"}[self.measure]
        money = " in money" if self.max_amount else ""
        return f"{100 * self.confidence:g}% {self.horizon}-day {what}{money}"


class Shock(Table):
    """Simple returns, by an asset's name or by "column:value" of the assets file."""

    shocks: dict[str, Annotated[float, Field(ge=-1)]] = Field(min_length=1)
