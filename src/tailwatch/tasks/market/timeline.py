"""Which days a desk forecasts, and on which of them its models are fitted anew."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Self

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.market.blocks import Block, block_of
from tailwatch.tasks.market.market import Market
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.notices import Notice

DEFAULT_BACKFILL_DAYS = 500
MAX_SCENARIO_VALUES = 500_000_000


@dataclass(frozen=True)
class Timeline:
    """The desk's as-of dates, cut into a block for each refit. Blocks are built when asked for."""

    market: Market
    settings: Settings
    rows: range  # of the market
    _blocks: dict[range, Block] = field(default_factory=dict)

    @classmethod
    def planned(cls, db: Database, market: Market, settings: Settings, as_of: date | None) -> Self:
        """Of a night. Its first date is kept for later runs."""
        rows = _rows(market, settings, settings.schedule.start or first_day(db), as_of)
        runs.keep_state(db, "start", market.dates[rows[0]].isoformat())
        n_assets, n_scenarios = len(market.assets), settings.estimation.scenarios
        if n_assets * n_scenarios > MAX_SCENARIO_VALUES:
            raise InputError(
                f"estimation.scenarios: {n_scenarios:,} scenarios of {n_assets:,} assets are "
                f"more than the limit of {MAX_SCENARIO_VALUES:,} values. Use fewer."
            )
        return cls(market, settings, rows)

    @classmethod
    def stored(cls, db: Database, market: Market, settings: Settings, last: date) -> Self:
        """As the nights up to that day had it."""
        first = bisect_left(market.dates, first_day(db) or last)
        return cls(market, settings, range(first, market.rows[last] + 1))

    @cached_property
    def dates(self) -> tuple[date, ...]:
        return self.market.dates[self.rows.start : self.rows.stop]

    def block(self, day: date, until: date | None = None) -> Block:
        """The block of that day's refit. It runs on to `until` as if no refit came between."""
        estimation, row = self.settings.estimation, self.market.rows[day]
        refit = row - (row - self.rows.start) % estimation.refit_every
        end = min(refit + estimation.refit_every, self.rows.stop)
        rows = range(refit, max(end, self.market.rows[until or day] + 1))
        if rows not in self._blocks:
            synchronise = self.settings.data.synchronise
            self._blocks[rows] = block_of(self.market, rows, estimation, synchronise)
        return self._blocks[rows]

    def joined(self, notices: Iterable[Notice]) -> list[Notice]:
        """Notices of single days, as one for each unbroken run of days on which the same holds."""
        found: dict[Notice, list[Notice]] = defaultdict(list)
        for each in sorted(notices, key=lambda each: each.as_of):
            spans = found[replace(each, as_of=date.min, until=date.min)]
            if spans and spans[-1].until >= self.market.day_before(each.as_of):
                spans[-1] = replace(spans[-1], until=each.until)
            else:
                spans.append(each)
        return [each for spans in found.values() for each in spans]


def first_day(db: Database) -> date | None:
    kept = runs.state(db, "start")
    return date.fromisoformat(kept) if kept else None


def _rows(market: Market, settings: Settings, start: date | None, as_of: date | None) -> range:
    dates, needed = market.dates, settings.estimation.min_history
    last = bisect_right(dates, as_of or date.max) - 1
    if last < needed:
        raise InputError(
            f"There are {max(last, 0)} days of returns{f' up to {as_of}' if as_of else ''}, and "
            f"estimation.min_history asks for {needed}. Supply a longer history, or lower it."
        )
    first = bisect_left(dates, start) if start else max(last - DEFAULT_BACKFILL_DAYS, needed)
    if first < needed:
        raise InputError(
            f"schedule.start: {start} has {first} days of returns before it, and "
            f"estimation.min_history asks for {needed}. The earliest start is {dates[needed]}."
        )
    if first > last:
        raise InputError(
            f"The forecasts start on {start}, which is after {dates[last]}, the last date with "
            "prices for this run. Set an earlier schedule.start, or a later --as-of."
        )
    return range(first, last + 1)
