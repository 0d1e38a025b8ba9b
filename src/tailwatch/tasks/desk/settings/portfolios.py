"""The `[portfolios.NAME]` tables."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tailwatch.tasks.desk.settings.base import Many, nearest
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
    """The column of amounts."""


_NOT_WEIGHTS = {"nav", "max_age_days", "benchmark", "limits", "to", "pnl", "trade_delay", "add_on"}
_NOT_WEIGHTS |= {"nav_file"}
_OF_SORTS = {"fifth", "within", "market_index"}


class Portfolio(Mandate):
    weights: Literal["equal", "value", "beta", "coskewness", "cokurtosis"] | None = None
    """A rule. `value` goes by the market values known on each year's first trading day. The last
    three are sorts."""
    fifth: Literal["high-minus-low", "high", "low"] = "high-minus-low"
    """Of a sort: which fifth of the assets is held. `high-minus-low` is 100% long and 100%
    short."""
    within: Literal["equal", "value"] = "equal"
    """Of a sort: the weights inside a fifth. `value` needs `data.market_values`."""
    market_index: str | None = None
    """Of a sort: the series that is the market, and is left out. Unset, the market is the assets'
    mean return."""
    positions: PositionsSource | None = None
    """A file, folder, glob or list of positions."""
    members: Annotated[Many[str], Field(min_length=1)] | None = None
    """The portfolios whose sum this is."""
    max_age_days: int = Field(default=7, ge=0)
    """Positions that are older than this are called out on page one."""
    nav: float | None = Field(default=None, gt=0)
    """Net asset value: a number, or a file of dates and amounts. Unset, it is the sum of the
    positions, cash included."""
    nav_file: PnlSource | None = None  # `nav`, where it is given as a file of dated amounts
    pnl: PnlSource | None = None
    """A file of each day's actual profit and loss, for the regulatory counts."""
    benchmark: str | None = None
    """Another portfolio, against which beta, tracking error and relative VaR are measured."""
    add_on: bool | None = None
    """Whether `joint` adds its add-on for optimised weights. Unset, only an optimised portfolio has
    it."""
    limits: Many[Limit] = ()
    """The portfolio's limits."""
    to: Many[Address] | None = None
    """Who gets its report, in place of `email.to`. `[]` sends it to nobody."""

    @property
    def wants_add_on(self) -> bool:
        return bool(self.optimise) if self.add_on is None else self.add_on

    @property
    def may_have_nav(self) -> bool:
        """Only its file tells if positions have one."""
        return bool(self.nav or self.nav_file or self.positions or self.members)

    @property
    def is_sorted(self) -> bool:
        return self.weights not in (None, "equal", "value")

    @property
    def definition(self) -> str:
        """What decides the weights, apart from data. A held book may change freely."""
        if not (self.optimise or self.is_sorted):
            return self.weights or ("members" if self.members else "positions")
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
        if [self.weights, self.positions, self.optimise, self.members].count(None) != 3:
            raise ValueError(
                'Give exactly one of "weights", "positions" and "optimise", or else "members".'
            )
        if self.members and (self.nav or self.nav_file):
            raise ValueError('Its net asset value is the sum of its members\'. Leave out "nav".')
        if not self.is_sorted and (given := self.model_fields_set & _OF_SORTS):
            raise ValueError(
                f'"{min(given)}" applies only with weights = "beta", "coskewness" or "cokurtosis".'
            )
        if self.lot_size and not self.nav:
            raise ValueError('"lot_size" needs "nav", the cash budget.')
        if self.pnl and not self.may_have_nav:
            raise ValueError('"pnl" needs "nav", to set its amounts beside VaR.')
        return self

    @model_validator(mode="after")
    def _limits_can_be_measured(self) -> Self:
        labels = [each.label for each in self.limits]
        for each in self.limits:
            if labels.count(each.label) > 1:
                raise ValueError(f'Two limits are called "{each.label}". Give one a "name".')
            if each.measure in ("relative-var", "tracking-error") and not self.benchmark:
                raise ValueError(
                    f'"{each.label}" needs "benchmark", the name of another portfolio.'
                )
            if each.max_amount and not self.may_have_nav:
                raise ValueError(f'"{each.label}" needs "nav".')
        return self


def descendants(portfolios: Mapping[str, Portfolio], *path: str) -> list[str]:
    """The members of the last of `path` to any depth, each before its own members."""
    name, found = path[-1], []
    for member in portfolios[name].members or ():
        key = f'portfolios.{name}.members: "{member}"'
        if member not in portfolios:
            raise ValueError(f"{key} is no portfolio. {nearest(member, portfolios)}")
        if member in path:
            circle = " holds ".join((*path[path.index(member) :], member))
            raise ValueError(f"{key} closes a circle: {circle}.")
        if portfolios[member].optimise:
            raise ValueError(f"{key} is optimised: a proposal, with no value in money to add.")
        if not portfolios[member].may_have_nav:
            raise ValueError(f'{key} has no value in money. Set its "nav".')
        for each in (member, *descendants(portfolios, *path, member)):
            if each in found:
                raise ValueError(
                    f'portfolios.{name}.members: "{each}" would be counted twice. Name it once, '
                    "here or in one member."
                )
            found.append(each)
    return found


DEFAULT_PORTFOLIOS = {"equal": Portfolio(weights="equal"), "safest": Portfolio(optimise="min-es")}
