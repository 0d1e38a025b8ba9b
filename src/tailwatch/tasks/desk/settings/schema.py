"""The settings as a whole."""

import hashlib
import json
import re
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tailwatch.riskmodels.models.definition import definition
from tailwatch.riskmodels.models.house import HOUSE
from tailwatch.tasks.desk.settings.base import Day, Table, Zone, nearest
from tailwatch.tasks.desk.settings.data import Data
from tailwatch.tasks.desk.settings.email import Email
from tailwatch.tasks.desk.settings.limits import StressTest
from tailwatch.tasks.desk.settings.models import Models, require_known
from tailwatch.tasks.desk.settings.portfolios import (
    DEFAULT_PORTFOLIOS,
    Portfolio,
    PortfolioName,
    descendants,
)
from tailwatch.tasks.desk.settings.risk import Risk

EXPANDING, SHORTEST_WINDOW = "expanding", 30


def _plain_days(line: str) -> str:
    """Only the forms that cron, `status` and Prefect's scheduler all take for the same days."""
    _, _, of_month, _, of_week = line.upper().split()
    if "W" in of_month or "L" in of_week:
        raise ValueError(f'"{line}": schedulers disagree on "LW" and "5L". List the days.')
    if "*" not in (of_month, of_week):
        days = CronSim(line, datetime(2000, 1, 1))
        is_every_day = len(days.days) >= 31 or len(days.weekdays) >= 7
        if is_every_day or re.search(r"[*#]", of_month + of_week):
            raise ValueError(
                f'"{line}": schedulers disagree on how these days of the month and of the week '
                'combine. Write "*" for one of them.'
            )
    return line


def _cron_line(line: str) -> str:
    try:
        if len(line.split()) == 5 and next(CronSim(line, datetime(2000, 1, 1)), None):
            return _plain_days(line)
    except CronSimError:
        pass
    raise ValueError(f'"{line}" is not a cron line of five fields, such as "30 22 * * 1-5".')


class Schedule(Table):
    start: Day | None = None
    """The first day to forecast from. Refits are counted from it, and the warehouse remembers it.
    Unset, it is 500 trading days before the first run's last day, or as early as `min_history`
    allows."""
    cron: Annotated[str, AfterValidator(_cron_line)] = "30 22 * * 1-5"
    """When the night is due. Forms on which schedulers disagree are refused: `LW`, `5L`, and days
    such as `*/2` or `5#2` unless the other day field is `*`."""
    timezone: Zone = "UTC"
    """The zone of `cron`, such as `"Europe/London"`."""


def _window(given: Any) -> Any:
    if isinstance(given, str) and given.lower() == EXPANDING:
        return EXPANDING
    if type(given) is int and given >= SHORTEST_WINDOW:
        return given
    raise ValueError(
        f'This should be a number of days, at least {SHORTEST_WINDOW}, or "{EXPANDING}", '
        f"not {given!r}."
    )


class Estimation(Table):
    window: Annotated[int | Literal["expanding"], BeforeValidator(_window)] = 1500
    """The number of returns behind each fit, or all there are if the history is shorter.
    `"expanding"` always takes all."""
    min_history: int = Field(default=250, ge=30)
    """The fewest returns that a fit may have."""
    refit_every: int = Field(default=50, ge=1)
    """Trading days between refits. Volatility and correlation are still updated daily."""
    scenarios: int = Field(default=10_000, ge=100, le=1_000_000)
    """Simulated scenarios a day, from 100 to 1,000,000."""
    seed: int = Field(default=1, ge=0)
    """The random draws depend on this, the model and the refit date."""

    @property
    def definition(self) -> str:
        """Any other key counts only when it is off its default, so that stored digests hold."""
        always = ("window", "min_history", "refit_every", "scenarios", "seed")
        changed = self.model_dump(mode="json", exclude_defaults=True)
        keys = {key: getattr(self, key) for key in always} | dict(sorted(changed.items()))
        return json.dumps(keys, separators=(",", ":"))

    def days_used(self, n_known: int) -> int:
        """How many of the returns known at a refit its window holds."""
        return n_known if isinstance(self.window, str) else min(self.window, n_known)

    @model_validator(mode="after")
    def _window_holds_history(self) -> Self:
        if self.days_used(self.min_history) < self.min_history:
            raise ValueError(
                f"window ({self.window}) is below min_history ({self.min_history}). "
                "Raise the one or lower the other."
            )
        return self


class Report(Table):
    disclaimer: str | None = None
    """A line that is shown on every report."""
    volume_share: float = Field(default=0.2, gt=0, le=1)
    """The share of a day's volume that you can trade, for the days that a position takes to
    sell."""


def _cluster(address: str) -> str:
    if address != "local" and not re.fullmatch(r"((tcp|tls)://)?[\w.\[\]:-]+:\d+", address):
        raise ValueError('Write "local", or a scheduler\'s address such as "tcp://host:8786".')
    return address


class Compute(Table):
    dask: Annotated[str, AfterValidator(_cluster)] | None = None
    """A Dask scheduler's address, or `"local"` for a process on each core. Unset, this machine does
    the work with threads, and a long backfill with processes."""


class Settings(Table):
    data: Data
    schedule: Schedule = Schedule()
    estimation: Estimation = Estimation()
    risk: Risk = Risk()
    models: Models = Models()
    portfolios: Annotated[
        dict[PortfolioName, Portfolio], AfterValidator(lambda given: given or DEFAULT_PORTFOLIOS)
    ] = DEFAULT_PORTFOLIOS
    stress: dict[str, StressTest] = Field(default_factory=dict)
    report: Report = Report()
    email: Email | None = None
    compute: Compute = Compute()

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if len({name.casefold() for name in self.portfolios}) < len(self.portfolios):
            raise ValueError("Two portfolios' names differ only in letter case. Rename one.")
        for name, portfolio in self.portfolios.items():
            if f"{name}-validation" in self.portfolios:
                raise ValueError(
                    f'"{name}-validation" is the name of a report on "{name}". Rename it.'
                )
            self.descendants(name)  # refuses members that cannot be added up
            require_known(portfolio.model, self.models.define, f"portfolios.{name}.model: ")
            if portfolio.optimise and not self.models.has_scenarios(portfolio.model):
                raise ValueError(
                    f'portfolios.{name}.model: "{portfolio.model}" has no scenarios of single '
                    'assets to optimise. Name a copula, such as "dcc-t".'
                )
            others = [other for other in self.portfolios if other != name]
            held = [other for other in others if not self.portfolios[other].optimise]
            if portfolio.start_from and portfolio.start_from not in held:
                raise ValueError(
                    f'portfolios.{name}.start_from: "{portfolio.start_from}" is not a held '
                    f"portfolio. {nearest(portfolio.start_from, held)}"
                )
            if portfolio.benchmark and portfolio.benchmark not in others:
                raise ValueError(
                    f'portfolios.{name}.benchmark: "{portfolio.benchmark}" is not another '
                    f"portfolio. {nearest(portfolio.benchmark, others)}"
                )
        return self

    @model_validator(mode="after")
    def _limits_name_a_stress(self) -> Self:
        known = [name for name, each in self.stress.items() if not each.is_reverse]
        for name, portfolio in self.portfolios.items():
            for each in (e for e in portfolio.limits if e.stress and e.stress not in known):
                raise ValueError(
                    f'portfolios.{name}.limits: "{each.stress}" is no [stress.NAME] table with '
                    f"shocks or dates. {nearest(str(each.stress), known) if known else ''}"
                )
        return self

    @model_validator(mode="after")
    def _mail_has_a_reader(self) -> Self:
        if self.email and not any(map(self.recipients, [None, *self.portfolios])):
            raise ValueError("email.to is required, unless portfolios name their own recipients.")
        return self

    @model_validator(mode="after")
    def _forecast_what_limits_need(self) -> Self:
        limits = [each for p in self.portfolios.values() for each in p.limits if each.is_forecast]
        risk = Risk(
            confidence=(*self.risk.confidence, *(each.confidence for each in limits)),
            horizons=(*self.risk.horizons, *(each.horizon for each in limits)),
        )
        return self.model_copy(update={"risk": risk})

    @property
    def fitted_models(self) -> tuple[str, ...]:
        """The fitted models that forecast, and those that only serve an optimiser or explain."""
        optimised = [each.model for each in self.portfolios.values() if each.optimise]
        return tuple(
            dict.fromkeys((*self.models.fitted, *optimised, self.models.attribution_model))
        )

    @property
    def digest(self) -> str:
        return short_hash(self.model_dump_json(exclude={"email", "compute"}))

    def descendants(self, portfolio: str) -> list[str]:
        return descendants(self.portfolios, portfolio)

    def recipients(self, portfolio: str | None) -> tuple[str, ...]:
        """Of a portfolio's report, or with None of alerts."""
        if self.email is None or (portfolio and portfolio not in self.portfolios):
            return ()
        if portfolio is None:
            readers = (address for each in self.portfolios.values() for address in each.to or ())
            return self.email.alerts_to or self.email.to or tuple(dict.fromkeys(readers))
        own = self.portfolios[portfolio].to
        return self.email.to if own is None else own

    def definition(self, model: str) -> str:
        """A digest of all the settings that decide a model's forecasts."""
        if model == HOUSE:
            members = [self.definition(member) for member in self.models.members]
            return short_hash(f"{definition(self.models.house)} {members}")
        inputs = f"{self.estimation.definition} {self.data.synchronise}"
        return short_hash(f"{definition(self.models.model(model))} {inputs}")


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
