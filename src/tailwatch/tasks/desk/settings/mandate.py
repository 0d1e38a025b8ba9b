"""The keys of an optimised portfolio: its objective and constraints."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tailwatch.tasks.desk.settings.base import Confidence, Many, Table
from tailwatch.tasks.desk.settings.models import ModelName

Objective = Literal["min-es", "min-variance", "equal-es", "min-var", "max-omega"]
_Range = Annotated[Many[float], Field(min_length=2, max_length=2)]
_NOT_FOR_EQUAL_ES = {
    *("min_weight", "max_weight", "bounds", "max_gross", "max_turnover", "untradable"),
    *("lot_size", "target_return", "expected_returns"),
}


class Mandate(Table):
    optimise: Objective | None = None
    """The objective."""
    model: ModelName = "dcc-t"
    """The model whose scenarios are optimised."""
    confidence: Confidence = 0.975
    """The level of the ES or VaR in the objective."""
    horizon: int = Field(default=1, ge=1, le=260)
    """Its trading days ahead."""
    expected_returns: Literal["zero", "model"] | dict[str, float] = "zero"
    """Or a table of returns over the horizon, such as `{ AAPL = 0.0004 }`, in which a missing asset
    has zero."""
    target_return: float | None = None
    """The least expected return over the horizon, before costs."""
    target_too_high: Literal["fail", "nearest"] = "fail"
    """If no weights within the constraints reach the target, `"nearest"` takes those that expect
    most."""
    omega_threshold: float = 0.0
    """The return that parts gains from losses, for `max-omega`."""

    min_weight: float = Field(default=0.0, ge=-100, le=1)
    """The least weight of each asset. A negative one allows shorts."""
    max_weight: float = Field(default=1.0, gt=0, le=100)
    """The greatest weight of each asset."""
    bounds: dict[str, _Range] = Field(default_factory=dict)
    """Least and most, for an asset or for the sum of a group: `{ "sector:Energy" = [0, 0.1] }`.
    `"sector:*"` bounds each sector, but not foreign cash or assets that have none."""
    max_gross: float | None = Field(default=None, gt=0)
    """The most long plus short exposure."""
    max_turnover: float | None = Field(default=None, gt=0)
    """The most purchases plus sales at one rebalancing."""
    cost: float = Field(default=0.0, ge=0, le=0.1)
    """The cost of a purchase or sale, as a share of it."""
    cost_aversion: float = Field(default=1.0, ge=0, le=1000)
    """A trade must save this many times its cost in ES; for `min-variance`, in normal 97.5% ES."""
    untradable: Many[str] = ()
    """Assets or groups that keep their held weight."""
    rebalance_every: int = Field(default=1, ge=1)
    """Trading days between choices, counted from `schedule.start`. Weights drift in between, and
    the report says if they pass a bound."""
    lot_size: float | None = Field(default=None, gt=0)
    """Shares or contracts in a lot. With `nav` as the budget, whole lots are picked that leave less
    cash than the dearest lot."""
    start_from: str | None = None
    """A held portfolio. Each choice then starts from its weights of that day, and keeps its cash
    and whatever cannot be modelled."""
    trade_delay: int = Field(default=1, ge=0, le=20)
    """In the track record, the closes between a choice and its trades."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        given = self.model_fields_set & set(Mandate.model_fields)
        if given and not self.optimise:
            raise ValueError(f'"{min(given)}" applies only together with "optimise".')
        if self.optimise == "equal-es" and (unused := given & _NOT_FOR_EQUAL_ES):
            raise ValueError(f'"equal-es" fixes every weight, so it cannot take "{min(unused)}".')
        if "target_too_high" in given and self.target_return is None:
            raise ValueError('"target_too_high" applies only together with "target_return".')
        needs_means = self.optimise == "max-omega" or self.target_return is not None
        if needs_means and self.expected_returns == "zero":
            raise ValueError(
                f'"{"max-omega" if self.target_return is None else "target_return"}" needs '
                'expected_returns: "model", or a table such as { AAPL = 0.0004 }.'
            )
        ranges = {"min_weight and max_weight": (self.min_weight, self.max_weight), **self.bounds}
        for name, (least, most) in ranges.items():
            if least > most:
                raise ValueError(f"{name}: {least:g} is above {most:g}. The least comes first.")
        can_short = any(least < 0 for least, _ in ranges.values())
        if not can_short and any(most > 1 for _, most in ranges.values()):
            raise ValueError("Weights are fractions: write 0.25 for 25%. Above 1 needs shorts.")
        return self

    @property
    def follows_itself(self) -> bool:
        """Whether a day's weights depend on those of the day before."""
        minds_trades = bool(self.cost or self.max_turnover) and self.optimise != "equal-es"
        return self.rebalance_every > 1 or (minds_trades and not self.start_from)
