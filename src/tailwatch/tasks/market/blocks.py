"""Blocks: the days of one refit, with all that their forecasts depend on."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import groupby

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray, IntArray, SingleArray
from tailwatch.riskmodels.closing_times import Lags, find_lags
from tailwatch.riskmodels.models.interface import Fit, JointOutlook, Outlook, Window, with_ranges
from tailwatch.riskmodels.models.joint import AdditiveOutlook
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.riskmodels.stand_in import StandIn, typical_asset
from tailwatch.tasks.desk.settings.schema import Estimation
from tailwatch.tasks.market.calendars import Period
from tailwatch.tasks.market.cleaning import REVERSAL_PRICES
from tailwatch.tasks.market.factors import Factors, OnFactors
from tailwatch.tasks.market.market import FirstSeen, Market
from tailwatch.tasks.market.scenarios import ScenarioSet
from tailwatch.tasks.market.series import Mask

FEWEST_RETURNS, RECENT_DAYS = 20, 60  # an asset is modelled with so many, and one so lately
INVESTABLE_SHARE = 0.8  # of min_history, which leaves room for holidays


@dataclass(frozen=True)
class Block(OnFactors):
    """The days that one refit serves, with their returns as they were known on each day.

    It is all that a worker needs to fit a model and forecast those days.
    """

    dates: tuple[date, ...]  # as-of dates, the refit date first
    factors: Factors  # those with enough history to be modelled
    # The window's rows, then one for each later date. A view of the market's table, with all its
    # columns, so that the blocks of a long backfill take no memory.
    table: FloatArray
    kept: IntArray  # the columns of `factors` in the table
    sectors: tuple[str, ...] | None
    estimation: Estimation
    trading: Mask  # (n_dates, n_assets)
    first_seen: tuple[FirstSeen, ...] = ()  # by the rows and columns of `table`
    n_unconfirmed: int = 0  # the window's last rows, left out of fits: they may hold a bad print
    synchronise: bool = False
    ranges: SingleArray | None = None  # laid out as `table`
    period: Period = "day"

    @property
    def fitted_on(self) -> date:
        return self.dates[0]

    @cached_property
    def lags(self) -> Lags | None:
        return find_lags(self._confirmed_window())

    @cached_property
    def stand_in(self) -> StandIn | None:
        members = self.factors.is_price
        return typical_asset(self._confirmed_window(), members) if members.any() else None

    def window(self) -> Window:
        returns = self._synchronised(self._confirmed_window())
        return Window(returns, self.sectors, self._ranges(len(returns)))

    def only(self, assets: tuple[str, ...]) -> "Block":
        """The same days, as if the desk had no other assets."""
        if assets == self.assets:
            return self
        columns = [self.columns[asset] for asset in assets]
        return replace(
            self,
            factors=self.factors.named(assets),
            kept=self.kept[columns],
            sectors=self.sectors and tuple(self.sectors[column] for column in columns),
            trading=self.trading[:, columns],
        )

    def investable(self, day: date) -> Mask:
        """What an optimiser may buy: a short or stale history looks safer than it is."""
        mask: Mask = self._has_history & self.trading[self.dates.index(day)]
        return mask & self.factors.is_price

    def draws(self, model: str, purpose: str) -> Draws:
        """Each purpose has its own draws: weights are never measured on those that chose them."""
        label = zlib.crc32(f"{model} {purpose}".encode())
        seed = (self.estimation.seed, label, self.fitted_on.toordinal())
        return Draws(self.estimation.scenarios, seed)

    def outlooks(
        self, fit: Fit, days: Sequence[date], draws: Draws
    ) -> Iterator[tuple[date, Outlook]]:
        """The outlook on each of these days, which are in order."""
        for _, group in groupby(days, self._unreversed_spikes):
            alike = list(group)
            span = self.dates[self.dates.index(alike[0]) : self.dates.index(alike[-1]) + 1]
            returns = self.returns_on(alike[-1])
            outlooks = with_ranges(fit, self._ranges(len(returns))).outlooks(
                returns, len(span), draws
            )
            for day in span:  # not zip, which would hold on to an earlier day's scenarios
                outlook = next(outlooks)
                if day in alike:
                    yield day, outlook

    def scenarios(self, outlook: Outlook, day: date, horizon: int) -> ScenarioSet:
        """Those of a joint model's outlook, with their factors named."""
        assert isinstance(outlook, JointOutlook)
        drawn, adds_up = outlook.scenarios(horizon), isinstance(outlook, AdditiveOutlook)
        stand_in = self.stand_in and replace(self.stand_in, is_column=adds_up)
        ahead = self.ahead(drawn.returns, day, horizon)
        return replace(ahead, stand_in=stand_in, strata=drawn.strata)

    def ahead(self, moves: FloatArray, day: date, horizon: int) -> ScenarioSet:
        """Moves of this block's factors from that day on. Holidays to come are not known."""
        elapsed = {"week": 7 * horizon, "month": round(30.44 * horizon)}.get(self.period)
        if elapsed is None:
            end = np.busday_offset(day, horizon, "backward")
            elapsed = int((end - np.datetime64(day)).astype(int))
        return ScenarioSet(self.factors, moves, horizon, self.stand_in, elapsed=elapsed)

    def returns_on(self, day: date) -> FloatArray:
        """Those that the models filter on that day, from the window's first row."""
        return self._synchronised(self._known_on(day))

    @cached_property
    def _has_history(self) -> Mask:
        window = self._confirmed_window()
        n_moves = np.count_nonzero(np.nan_to_num(window), axis=0)
        n_returns = np.count_nonzero(~np.isnan(window), axis=0)
        needed = INVESTABLE_SHARE * self.estimation.min_history
        enough: Mask = (n_returns >= needed) & (n_moves >= n_returns / 2)
        return enough

    def _row(self, day: date) -> int:
        return len(self.table) - len(self.dates) + self.dates.index(day)

    def _unreversed_spikes(self, day: date) -> list[int]:
        row = self._row(day)
        return [place for place, each in enumerate(self.first_seen) if each.stands_on(row)]

    def _known_on(self, day: date) -> FloatArray:
        known = _as_known(self.table, self.first_seen, self._row(day))
        is_whole = np.array_equal(self.kept, np.arange(known.shape[1]))
        return known if is_whole else known.take(self.kept, axis=1)

    def _confirmed_window(self) -> FloatArray:
        window = self._known_on(self.fitted_on)
        return window[: len(window) - self.n_unconfirmed]

    def _ranges(self, n_rows: int) -> FloatArray | None:
        return None if self.ranges is None else self.ranges[:n_rows, self.kept].astype(np.float64)

    def _synchronised(self, returns: FloatArray) -> FloatArray:
        return self.lags.synchronised(returns) if self.synchronise and self.lags else returns


def block_of(market: Market, rows: range, estimation: Estimation, synchronise: bool) -> Block:
    refit, start = rows.start, rows.start + 1 - estimation.days_used(rows.start)
    present = ~np.isnan(_as_known(market.model_returns, market.first_seen, refit)[start:])
    kept = np.flatnonzero(
        (present.sum(axis=0) >= FEWEST_RETURNS) & present[-RECENT_DAYS:].any(axis=0)
    )
    if market.factors.of_kinds("fx")[kept].all():
        raise InputError(
            f"No asset has {FEWEST_RETURNS} usable returns up to {market.dates[refit]}. "
            "`tailwatch check` shows what was found in the prices."
        )
    sectors = [market.sectors[column] for column in kept]
    return Block(
        dates=market.dates[refit : rows.stop],
        factors=Factors(market.factors[column] for column in kept),
        table=market.model_returns[start : rows.stop],
        kept=kept,
        sectors=None if None in sectors else tuple(map(str, sectors)),
        estimation=estimation,
        trading=market.trading[refit : rows.stop, kept],
        first_seen=tuple(
            replace(each, row=each.row - start, known=each.known - start)
            for each in market.first_seen
            if start <= each.row < rows.stop and each.known > refit
        ),
        n_unconfirmed=max(
            (refit + 1 - row for row, _ in market.outliers if 0 <= refit - row < REVERSAL_PRICES),
            default=0,
        ),
        synchronise=synchronise,
        period=market.period,
        ranges=market.bars.ranges[start : rows.stop] if market.bars else None,
    )


def _as_known(returns: FloatArray, first_seen: Sequence[FirstSeen], row: int) -> FloatArray:
    known = returns[: row + 1]
    if standing := [each for each in first_seen if each.stands_on(row)]:
        known = known.copy()
        for each in standing:
            known[each.row :, each.column] = each.returns[: row + 1 - each.row]
    return known
