"""A desk's day, which the night, the explanation and what-if all share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from tailwatch.errors import TailwatchError
from tailwatch.riskmodels.models.interface import JointOutlook, Outlook, Prediction, Revaluing
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import exposure, revalue
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.forecast.fits import FitCache
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.market import Block, ScenarioSet, Timeline
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class RiskDay:
    """A desk at one close: what each of its models knows, and their scenarios, drawn once."""

    as_of: date
    block: Block
    outlook_of: Callable[[FitScope], Outlook]
    drawn: dict[tuple[FitScope, int], ScenarioSet] = field(default_factory=dict)

    def scenarios(self, scope: FitScope, horizon: int = 1) -> ScenarioSet:
        if (scope, horizon) not in self.drawn:
            block = scope.narrowed(self.block)
            self.drawn[scope, horizon] = block.scenarios(
                self.outlook_of(scope), self.as_of, horizon
            )
        return self.drawn[scope, horizon]

    def predict(self, scope: FitScope, book: Book, horizon: int) -> Prediction:
        """A model with no scenarios of the factors works from the book's exposure to them."""
        if (scope, horizon) in self.drawn or isinstance(self.outlook_of(scope), JointOutlook):
            return Prediction(revalue(book, self.scenarios(scope, horizon)).distribution())
        outlook = self.outlook_of(scope)
        if book.repriced and isinstance(outlook, Revaluing):
            return outlook.predict_by(
                lambda moves, n: revalue(book, self.block.ahead(moves, self.as_of, n)).total(),
                horizon,
            )
        return outlook.predict(exposure(book, scope.narrowed(self.block)), horizon)


class RiskDays:
    """Any of a desk's days, with the fits and the random numbers that make its forecasts."""

    def __init__(self, db: Database, timeline: Timeline) -> None:
        self.db, self.timeline = db, timeline
        self.market, self.settings = timeline.market, timeline.settings
        self.fits = FitCache(db, self.settings)
        self.attribution = FitScope(self.settings.models.attribution_model)
        self._days: dict[date, RiskDay] = {}

    def on(self, day: date) -> RiskDay:
        if day not in self._days:
            self._days[day] = self.under_fit_of(day, day)
        return self._days[day]

    def under_fit_of(self, earlier: date, day: date) -> RiskDay:
        """A day as it would be had there been no refit since the earlier one. It is not kept."""
        block = self.timeline.block(earlier, until=day)

        @cache
        def outlook_of(scope: FitScope) -> Outlook:
            return next(self._outlooks(scope, block, [day]))[1]

        return RiskDay(day, block, outlook_of)

    def leading_to(self, earlier: date, day: date) -> Iterator[ScenarioSet]:
        """The attribution model's scenarios of both days, under the earlier day's fit.

        Only those that are a day's own are kept, since a large desk has room for few.
        """
        scope, today = self.attribution, self.on(day)
        handed_on = self.on(earlier).drawn
        lacking = [] if (scope, 1) in handed_on else [earlier]
        is_refitted = earlier < today.block.fitted_on
        block = self.timeline.block(earlier, until=day)
        if not lacking:
            yield handed_on.pop((scope, 1))
        outlooks = self._outlooks(scope, block, lacking + [day] * is_refitted)
        if is_refitted:
            self.db.free_memory()  # A second fit has been read, and a second set will be drawn.
        for as_of, outlook in outlooks:
            yield block.scenarios(outlook, as_of, 1)
        if not is_refitted:
            yield today.scenarios(scope)

    def _outlooks(
        self, scope: FitScope, block: Block, days: Sequence[date]
    ) -> Iterator[tuple[date, Outlook]]:
        if isinstance(fit := self.fits.get(scope, block), Failure):
            raise TailwatchError(fit.reason)
        return scope.narrowed(block).outlooks(fit, days, block.draws(scope.model, "forecast"))
