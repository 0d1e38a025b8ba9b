"""The `[portfolios.NAME]` tables."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tailwatch.tasks.desk.settings.base import Many
from tailwatch.tasks.desk.settings.email import Address
from tailwatch.tasks.desk.settings.limits import Limit
from tailwatch.tasks.desk.settings.mandate import Mandate
from tailwatch.tasks.desk.settings.sources import Column, FileOptions, PositionsSource


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w([\w .&+-]{0,78}\w)?", name):
        raise ValueError(
            f'"{name}" cannot name a report file. Use up to 80 letters, digits, spaces and '
            '"-_.&+", with a letter or digit at each end.'
        )
    return name


PortfolioName = Annotated[str, AfterValidator(_file_name)]


class PnlSource(FileOptions):
    """Each day's actual profit and loss, in the base currency."""

    column: Column | None = None


_NOT_WEIGHTS = {"nav", "max_age_days", "benchmark", "limits", "to", "pnl", "trade_delay", "add_on"}
_NOT_WEIGHTS |= {"nav_file"}
_OF_SORTS = {"fifth", "within", "market_index"}


class Portfolio(Mandate):
    weights: Literal["equal", "value", "beta", "coskewness", "cokurtosis"] | None = None
    fifth: Literal["high-minus-low", "high", "low"] = "high-minus-low"
    within: Literal["equal", "value"] = "equal"
    market_index: str | None = None
    positions: PositionsSource | None = None
    max_age_days: int = Field(default=7, ge=0)
    nav: float | None = Field(default=None, gt=0)
    nav_file: PnlSource | None = None  # `nav`, where it is given as a file of dated amounts
    pnl: PnlSource | None = None
    benchmark: str | None = None
    add_on: bool | None = None
    limits: Many[Limit] = ()
    to: Many[Address] | None = None

    @property
    def wants_add_on(self) -> bool:
        return bool(self.optimise) if self.add_on is None else self.add_on

    @property
    def is_sorted(self) -> bool:
        return self.weights not in (None, "equal", "value")

    @property
    def definition(self) -> str:
        """What decides the weights, apart from data. A held book may change freely."""
        if not (self.optimise or self.is_sorted):
            return self.weights or "positions"
        return self.model_dump_json(exclude=_NOT_WEIGHTS, exclude_defaults=True)

    @model_validator(mode="before")
    @classmethod
    def _nav_as_file(cls, given: Any) -> Any:
        nav = given.get("nav") if isinstance(given, dict) else None
        if isinstance(nav, dict) or (isinstance(nav, str) and re.search(r"\.[A-Za-z]", nav)):
            return {"nav_file" if key == "nav" else key: each for key, each in given.items()}
        return given

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.nav_file and (self.optimise or self.nav):
            raise ValueError('An optimiser\'s "nav" is one number, and no portfolio has two.')
        if [self.weights, self.positions, self.optimise].count(None) != 2:
            raise ValueError('Give exactly one of "weights", "positions" and "optimise".')
        if not self.is_sorted and (given := self.model_fields_set & _OF_SORTS):
            raise ValueError(
                f'"{min(given)}" applies only with weights = "beta", "coskewness" or "cokurtosis".'
            )
        if self.lot_size and not self.nav:
            raise ValueError('"lot_size" needs "nav", the cash budget.')
        if self.pnl and not (self.nav or self.nav_file or self.positions):
            raise ValueError('"pnl" needs "nav", to set its amounts beside VaR.')
        return self

    @model_validator(mode="after")
    def _limits_can_be_measured(self) -> Self:
        labels = [each.label for each in self.limits]
        for each in self.limits:
            if labels.count(each.label) > 1:
                raise ValueError(f'Two limits are called "{each.label}". Give one a "name".')
            if each.measure == "relative-var" and not self.benchmark:
                raise ValueError(
                    f'"{each.label}" needs "benchmark", the name of another portfolio.'
                )
            if each.max_amount and not (self.nav or self.nav_file or self.positions):
                raise ValueError(f'"{each.label}" needs "nav".')
        return self


DEFAULT_PORTFOLIOS = {"equal": Portfolio(weights="equal"), "safest": Portfolio(optimise="min-es")}
