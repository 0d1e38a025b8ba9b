"""Opening a portfolio before the work starts: its books, its last day, and its warnings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import islice

import numpy as np

from tailwatch.errors import InputError
from tailwatch.reports.formats import listing
from tailwatch.tasks.books.book import Book, Holdings
from tailwatch.tasks.books.callouts import closing_time_notices, coverage_notices, name_shares
from tailwatch.tasks.books.delivered import Deliveries
from tailwatch.tasks.books.inputs import Inputs
from tailwatch.tasks.books.members import of_members
from tailwatch.tasks.books.positions import from_positions
from tailwatch.tasks.books.rules import equal_weights, value_weights
from tailwatch.tasks.books.sorts import sorted_weights
from tailwatch.tasks.books.spellings import near_match
from tailwatch.tasks.books.stored import books_on, with_positions
from tailwatch.tasks.books.surprises import jumps, odd_moves
from tailwatch.tasks.desk.faults import FAULT
from tailwatch.tasks.desk.settings.portfolios import Portfolio
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market import Timeline
from tailwatch.tasks.market.lateness import WAIT_DAYS, less_holidays
from tailwatch.tasks.market.series import read_series
from tailwatch.warehouse.books import booked_days
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice

POSITIONS_CHANGED, LATE_PRICES, SOURCE_DOWN = "positions-changed", "late-prices", "source-down"
RAISED_AFRESH = (FAULT, POSITIONS_CHANGED, LATE_PRICES, SOURCE_DOWN)


@dataclass(frozen=True)
class Opener:
    db: Database
    settings: Settings
    inputs: Inputs
    timeline: Timeline

    def open(
        self, name: str, portfolio: Portfolio, late: dict[str, int]
    ) -> tuple[Holdings, date, list[Notice]]:
        market, days = self.inputs.market, self.timeline.dates
        booked, recent = booked_days(self.db, name), days[-WAIT_DAYS - 1 :]
        wanted = [day for day in days if day not in booked or day in recent]
        deliveries = self._deliveries(name) if portfolio.positions else None
        held = self._holdings(name, portfolio, wanted, deliveries)
        book_on = cache(held.book_on)
        unbooked = [book_on(day) for day in wanted if day not in booked]
        last_day, notices = self._last_day(map(book_on, reversed(recent)), late)
        last, new = book_on(last_day), [each for each in unbooked if each.as_of <= last_day]
        if not portfolio.optimise:
            self._require_prices(last, portfolio)
            if deliveries:
                deliveries.keep(last_day, booked)
            notices += self._changed_since_issue(last, deliveries, recent)
            # A first night answers for its last day, and a later one for the days it catches up.
            for book in (new[-WAIT_DAYS:] if booked else []) or [last]:
                eve = market.day_before(book.as_of)
                found = self._surprises(book, book_on(eve) if eve in wanted else None)
                notices += [replace(each, until=last_day) for each in found]
            for book in new or [last]:
                notices += held.notices_on(book.as_of)
                notices += coverage_notices(book, self.timeline)
        for book in {self.timeline.block(each.as_of).fitted_on: each for each in new}.values():
            if market.period == "day":
                notices += closing_time_notices(book, self.timeline.block(book.as_of))
        if market.period != "day":
            message = (
                f"The prices are {market.period}ly: each day in this report is a {market.period}."
            )
            notices.append(Notice(days[0], last_day, "period", message, "info"))
        for down in self.inputs.outages:
            message = (
                f"STALE DATA: {down.source} could not be reached, so these figures rest on the "
                f"last good data. {down.reason}"
            )
            notices.append(Notice(last_day, last_day, SOURCE_DOWN, message, "error", name))
        return held, last_day, notices

    def open_sum(
        self, name: str, members: Mapping[str, tuple[Holdings, date, list[Notice]]]
    ) -> tuple[Holdings, date, list[Notice]]:
        """Of opened members. It waits for the latest of them, since a part is no total."""
        held = of_members(self.db, name, {member: each[0] for member, each in members.items()})
        day, notices = min(each[1] for each in members.values()), []
        for member, (_, _, own) in members.items():
            for late in (each for each in own if each.kind == LATE_PRICES):
                message = f'Its member "{member}" is late. {late.message}'
                notices.append(Notice(day, late.until, LATE_PRICES, message, portfolio=name))
        stored = books_on(self.db, day).get(name)
        if stored and not _same(stored, held.book_on(day)):
            message = (
                f"The members have changed since the forecast of {day} was made. It stands. To "
                f"replace it: tailwatch run --restate-from {day}"
            )
            notices.append(Notice(day, day, POSITIONS_CHANGED, message, portfolio=name))
        return held, day, notices

    def _deliveries(self, name: str) -> Deliveries:
        inputs, today = self.inputs, self.timeline.dates[-1]
        if isinstance(file := inputs.positions[name], InputError):
            raise file
        return Deliveries(self.db, name, file, inputs.identities, today, inputs.run_id)

    def _holdings(
        self, name: str, portfolio: Portfolio, days: Sequence[date], deliveries: Deliveries | None
    ) -> Holdings:
        if isinstance(navs := self.inputs.navs.get(name), InputError):
            raise navs
        if deliveries:
            held = from_positions(portfolio, deliveries, self.inputs.market, days, navs)
        else:
            held = self._by_rule(name, portfolio)
        return navs.applied(held, name, portfolio.max_age_days) if navs else held

    def _by_rule(self, name: str, portfolio: Portfolio) -> Holdings:
        """An optimiser may buy anything, so until it has chosen, it counts as equal weights."""
        market = self.inputs.market
        if portfolio.is_sorted:
            within = Portfolio(weights=portfolio.within, nav=portfolio.nav)
            return sorted_weights(portfolio, market, self._by_rule(name, within))
        if portfolio.weights == "value":
            return value_weights(name, portfolio.nav, market, read_series(self.db, "market value"))
        return equal_weights(name, portfolio.nav, market)

    def _surprises(self, book: Book, before: Book | None) -> Iterator[Notice]:
        market = self.inputs.market
        if not book.positions:
            return
        yield from odd_moves(book, market)
        day = market.day_before(book.as_of)
        if (not before or before.back_cast) and (stored := books_on(self.db, day)):
            before = with_positions(self.db, own) if (own := stored.get(book.portfolio)) else None
        if before:
            yield from jumps(before, book, market)

    def _last_day(self, recent: Iterable[Book], late: dict[str, int]) -> tuple[date, list[Notice]]:
        """Of books, latest first: the first day on which enough of the portfolio has its price."""
        market, first_held = self.inputs.market, None
        for book in recent:
            day, row = book.as_of, market.rows[book.as_of]
            is_late = {name for name, first in late.items() if first <= row}
            lacking = {a: w for a, w in book.items() if is_late and is_late & set(book.needs(a))}
            if _share_of_gross(lacking, book) > self.settings.data.max_unpriced:
                names = self._late_names(book, lacking)
                first_held = f"{day} is held back: there is no price yet for {names}."
            elif first_held:
                until = self.timeline.dates[-1]
                return day, [Notice(day, until, LATE_PRICES, first_held, portfolio=book.portfolio)]
            else:
                return day, list(self._off_calendar(book))
        raise InputError(f"No day can be forecast yet. {first_held}")

    def _late_names(self, book: Book, lacking: dict[str, float]) -> str:
        """An optimiser waits for all that it may buy, but the equal weights are not its own."""
        if not self.settings.portfolios[book.portfolio].optimise:
            return name_shares(lacking)
        own = books_on(self.db, self.inputs.market.day_before(book.as_of)).get(book.portfolio)
        held = {asset: weight for asset, weight in (own.items() if own else ()) if asset in lacking}
        holds = f". Of these it holds {name_shares(held)}" if held else ""
        return f"{listing(sorted(lacking))}, which it may buy{holds}"

    def _off_calendar(self, book: Book) -> Iterator[Notice]:
        """A later weekday with so few prices that it is no trading day, at least not yet."""
        market, day = self.inputs.market, book.as_of
        prices = [each.local for each in market.series if each.kind == "price" and each.local]
        latest = max(
            (each.days[-1] for each in prices if len(each.days)), default=np.datetime64(day)
        )
        if day < market.dates[-1] or latest <= np.datetime64(day) or not np.is_busday(latest):
            return
        if len(
            less_holidays(
                np.array([latest]), market.series[0].calendar, self.settings.data.calendar
            )
        ):
            message = (
                f"{latest} is held back: most assets have no price for it, because of a holiday or "
                f"a late delivery."
            )
            yield Notice(day, latest.item(), LATE_PRICES, message, portfolio=book.portfolio)

    def _require_prices(self, book: Book, portfolio: Portfolio) -> None:
        lacking = book.outside(self.inputs.market.columns)
        if portfolio.positions and _share_of_gross(lacking, book) > self.settings.data.max_unpriced:
            raise InputError(
                f"{portfolio.positions.path} holds {name_shares(lacking)}, with no prices. Check "
                "the names or add the prices, or raise data.max_unpriced to let a stand-in serve."
                f"{near_match(lacking, self.inputs.market.assets)}"
            )

    def _changed_since_issue(
        self, book: Book, deliveries: Deliveries | None, recent: Sequence[date]
    ) -> Iterator[Notice]:
        """A stored forecast stands even if its positions were edited since."""
        day = book.as_of
        for first, line in islice(deliveries.changes(recent) if deliveries else (), 1):
            message = (
                f"The positions have changed since the forecast of {first} was made: {line}. It "
                f"stands, and so does its outcome. To replace them: "
                f"tailwatch run --restate-from {first}"
            )
            yield Notice(day, day, POSITIONS_CHANGED, message, portfolio=book.portfolio)
            return
        message = (
            f"The positions have changed since the forecast of {day} was made, or their prices "
            f"have. It stands. To replace it: tailwatch run --restate-from {day}"
        )
        stored = books_on(self.db, day).get(book.portfolio)
        if stored and not _same(stored, book) and not self._was_carried_flat(stored, book):
            yield Notice(day, day, POSITIONS_CHANGED, message, portfolio=book.portfolio)

    def _was_carried_flat(self, stored: Book, book: Book) -> bool:
        """The first release, which stored no quantities, left out a carried future's gain."""
        now, then = book.positions, with_positions(self.db, stored).positions
        if not (now and then) or now.quoted_on >= book.as_of:
            return False
        has_future = any(each.kind == "future" for each in now.instruments)
        return has_future and bool(np.isnan(then.quantities).all())


def _share_of_gross(part: dict[str, float], book: Book) -> float:
    size = sum(map(abs, part.values()))
    return round(size / np.abs(book.weights).sum(), 9) if size else 0.0


def _same(stored: Book, current: Book) -> bool:
    return stored.assets == current.assets and np.allclose(
        [stored.nav or 0.0, *stored.weights], [current.nav or 0.0, *current.weights], atol=1e-9
    )
