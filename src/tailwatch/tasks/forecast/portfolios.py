"""The desk's portfolios, held and optimised, made ready for a night."""

from dataclasses import dataclass, field
from datetime import date

from tailwatch.errors import InputError
from tailwatch.riskmodels.allocation.errors import AllocationError
from tailwatch.tasks.books.book import Holdings
from tailwatch.tasks.books.inputs import Inputs
from tailwatch.tasks.books.members import MemberError
from tailwatch.tasks.books.opening import Opener
from tailwatch.tasks.desk.faults import FAULT, Failure, fault
from tailwatch.tasks.forecast.allocate.optimiser import Optimiser
from tailwatch.tasks.forecast.scopes import AssetCaps
from tailwatch.tasks.market import Timeline
from tailwatch.tasks.market.lateness import awaited
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice

UNREACHABLE = "unreachable"


@dataclass
class OpenPortfolios:
    held: dict[str, Holdings] = field(default_factory=dict)
    optimisers: dict[str, Optimiser] = field(default_factory=dict)
    last_days: dict[str, date] = field(default_factory=dict)  # of the portfolios with no fault
    notices: list[Notice] = field(default_factory=list)

    @property
    def faults(self) -> list[Notice]:
        return [each for each in self.notices if each.kind == FAULT]

    def describe_faults(self) -> str:
        return "\n".join(f"portfolios.{each.portfolio}: {each.message}" for each in self.faults)

    def member(self, name: str) -> tuple[Holdings, date, list[Notice]]:
        own = [each for each in self.notices if each.portfolio == name]
        if name not in self.held:
            raise InputError(f'Its member "{name}" could not be read. {own[-1].message}')
        return self.held[name], self.last_days[name], own

    def notices_on(self, portfolio: str, day: date) -> list[Notice]:
        return [n for n in self.notices if n.portfolio == portfolio and n.as_of <= day <= n.until]


def open_portfolios(db: Database, inputs: Inputs, timeline: Timeline) -> OpenPortfolios:
    """Bad input stops the night only if no portfolio is left."""
    settings, last = timeline.settings, timeline.dates[-1]
    opener, late = Opener(db, settings, inputs, timeline), awaited(inputs.market)
    opened, caps, latest = OpenPortfolios(), AssetCaps(settings), []
    caps.require_desk("models.copula", settings.models.attribution_model, timeline.block(last))
    for name, portfolio in settings.portfolios.items():
        if portfolio.optimise:
            caps.require_desk(f"portfolios.{name}.model", portfolio.model, timeline.block(last))
    # Members come before their sum, and optimisers last, since one may start from a held book.
    for name, portfolio in sorted(
        settings.portfolios.items(),
        key=lambda each: (bool(each[1].optimise), len(settings.descendants(each[0]))),
    ):
        try:
            if portfolio.members:
                members = {member: opened.member(member) for member in portfolio.members}
                held, last_day, notices = opener.open_sum(name, members)
            else:
                held, last_day, notices = opener.open(name, portfolio, late)
            block, book = timeline.block(last_day), held.book_on(last_day)
            caps.require_headline(settings.models.headline, block, book)
            if start := portfolio.start_from:
                if start not in opened.last_days:
                    raise InputError(f'It starts from "{start}", which could not be read.')
                last_day = min(last_day, opened.last_days[start])
            if portfolio.optimise:
                optimiser = Optimiser.of(db, timeline, name, last_day)
                if start:
                    notices += _unreachable(db, timeline, optimiser, opened.held[start], last_day)
                opened.optimisers[name] = optimiser
        except MemberError:
            raise
        except (InputError, AllocationError) as error:
            opened.notices.append(fault(Failure.of(error), [last], name))
            continue
        if not portfolio.optimise:
            opened.held[name] = held
        latest.append((block, book))
        opened.last_days[name] = last_day
        opened.notices += notices
    if not opened.last_days:
        raise InputError(opened.describe_faults())
    if not opened.faults:  # or else the portfolio that a model is meant for may be among them
        for model in settings.models.fitted:
            caps.require_use(db, model, latest)
    opened.last_days = {
        n: opened.last_days[n] for n in settings.portfolios if n in opened.last_days
    }
    return opened


def _unreachable(
    db: Database, timeline: Timeline, optimiser: Optimiser, start: Holdings, day: date
) -> list[Notice]:
    """An error for an optimiser that has never had weights. One that has keeps its record going."""
    try:
        optimiser.require_reachable(start.book_on(day), timeline.block(day))
    except AllocationError as error:
        if not booked_days(db, optimiser.name):
            raise
        return [Notice(day, day, UNREACHABLE, str(error), portfolio=optimiser.name)]
    return []
