"""The quality checks on one series. A verdict on a day uses no later price, reversals aside."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.tasks.market.descriptions import Corrections
from tailwatch.tasks.market.series import Days, Mask, Series
from tailwatch.warehouse.market import Finding

STALE_REPEATS = 5
STALE_RATES = 20  # quoted to a basis point, a rate often stands still for a week
# Rates are checked as if 10 basis points were a price's 1%.
ABSOLUTE_SCALE = 10.0
UNIT, UNIT_TOLERANCE = np.log(100.0), 0.25
CLEAR_SPLIT = 0.2  # a log ratio that no ordinary day's move can be mistaken for
OUTLIER_SIGMAS, SMALLEST_SPIKE, SMALLEST_JUMP = 10.0, 0.05, 0.25
REVERSAL_PRICES, REVERSAL_LEFT, ORDINARY_SIGMAS = 3, 0.25, 3.5
BEYOND_BELIEF = np.log(5.0)
SPLITS = [(3, 2), *((new, 1) for new in (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 50))]
SPLIT_TOLERANCE = 0.05
Shared = Callable[[np.datetime64, np.datetime64, float], bool]


@dataclass(frozen=True)
class Spike:
    first: np.datetime64
    known_on: np.datetime64


@dataclass
class Cleaned:
    """Arrays run over `days`, the dates that have a positive, finite price."""

    name: str
    days: Days
    level: FloatArray  # gives the returns
    worth: FloatArray  # follows the value of a holding, through splits but without dividends
    traded: FloatArray  # the price of one share on that day
    fresh: Mask  # not a stale repeat
    sound: Mask  # not part of a spike
    spikes: list[Spike] = field(default_factory=list)
    outliers: list[np.datetime64] = field(default_factory=list)  # any might prove a spike
    unbelieved: list[np.datetime64] = field(default_factory=list)  # moves kept from the models
    findings: list[Finding] = field(default_factory=list)
    is_absolute: bool = False

    def said(self, move: float) -> str:
        """A log move in words."""
        points = 10_000 * move / ABSOLUTE_SCALE
        return f"{points:+.0f} basis points" if self.is_absolute else f"{np.expm1(move):+.1%}"

    def note(
        self,
        day: np.datetime64,
        kind: str,
        action: str,
        detail: str,
        severity: Literal["info", "warning"] = "warning",
        known_on: np.datetime64 | None = None,
        until: np.datetime64 | None = None,
    ) -> None:
        known_on = day if known_on is None else known_on
        first, *span = np.array([day, known_on, known_on if until is None else until]).tolist()
        self.findings.append(Finding(first, self.name, kind, action, detail, severity, *span))


def clean(series: Series, user: Corrections, is_share: bool, is_shared: Shared) -> Cleaned:
    """`is_shared` says whether the market made a log move of this kind between two dates."""
    series, notes = corrected(series, user)
    usable = np.isfinite(series.price) & (series.price > 0)
    kept = _all_or(usable)
    days, price, close = series.days[kept], series.price[kept], series.close[kept]
    has_close = np.isfinite(close) & (close > 0)
    close = np.where(has_close, close, price) if has_close.any() else price
    yes = np.ones(len(days), bool)
    found = Cleaned(series.name, days, price, close, close, yes, yes.copy(), findings=notes)
    found.is_absolute = series.kind in ("curve", "spread")
    _note_unusable(found, series, ~usable, is_share)
    if len(days) < 2:
        return found
    if series.kind == "price" and (has_close.any() or (series.split > 0).any() or user.splits):
        _apply_splits(found, series, has_close, user)
    if series.kind != "return" and not found.is_absolute:
        _undo_unit_switches(found, user)
    if series.kind != "rate":
        _mark_stale(found, user, STALE_RATES if found.is_absolute else STALE_REPEATS)
    _examine_outliers(found, series, user, is_shared)
    return found


def corrected(series: Series, user: Corrections) -> tuple[Series, list[Finding]]:
    if not (user.replaced or user.end):
        return series, []
    table = pd.DataFrame(
        {"price": series.price, "close": series.close, "split": series.split}, series.days
    )
    notes = []
    for day, value in user.replaced.items():
        close = _close_beside(value, table.sort_index(), pd.Timestamp(day))
        table.loc[pd.Timestamp(day), ["price", "close"]] = value, close
        action, verb = ("set aside", "drops") if np.isnan(value) else ("replaced", "replaces")
        detail = f"The corrections file {verb} the price of {day}."
        notes.append(Finding(day, series.name, "correction", action, detail, "info", day, day))
    table = table.sort_index().dropna(subset="price")
    if user.end:
        table = table[table.index <= pd.Timestamp(user.end)]
    numbers = (table[name].to_numpy() for name in table)
    return Series(series.name, series.kind, table.index.to_numpy("datetime64[D]"), *numbers), notes


def _close_beside(price: float, table: pd.DataFrame, day: pd.Timestamp) -> float:
    """The traded close of a day whose price is replaced. The old close may be right, or as wrong.

    Of the two readings, that is taken whose ratio to the price is nearer to the day before's.
    """
    ratios = (table["close"] / table["price"]).where(lambda each: (each > 0) & (each < np.inf))
    others = ratios.drop(day, errors="ignore").dropna()
    if others.empty or np.isnan(price):
        return float(price * ratios.get(day, np.nan))
    usual = others.iloc[max(others.index.searchsorted(day) - 1, 0)]
    readings = [ratios.get(day, np.nan), table["close"].get(day, np.nan) / (price or np.nan)]
    usable = [each for each in readings if 0 < each < np.inf] or [usual]
    return float(price * min(usable, key=lambda each: abs(np.log(each / usual))))


def _note_unusable(found: Cleaned, series: Series, unusable: Mask, is_share: bool) -> None:
    for first, end in runs(unusable):
        for place in range(first, end)[:STALE_REPEATS]:
            day, price = series.days[place], series.price[place]
            may_be_real = np.isfinite(price) and not is_share
            detail = f"The price of {price:g} on {day} gives no return. The next return spans it."
            if place == first + STALE_REPEATS - 1:
                detail += " The same goes for any such prices that follow it."
            found.note(
                day,
                "non-positive-price" if np.isfinite(price) else "infinite-price",
                "no return" if may_be_real else "set aside",
                detail,
            )


def _apply_splits(found: Cleaned, series: Series, has_close: Mask, user: Corrections) -> None:
    moves, close_moves = _moves(found.level), _moves(found.worth)
    # A raw close beside an adjusted one shows its splits.
    shown = np.where(np.append(False, has_close[1:] & has_close[:-1]), moves - close_moves, 0.0)
    in_close = np.where(np.abs(shown) > CLEAR_SPLIT, shown, 0.0)
    in_level, in_neither, unrecorded = *np.zeros((2, len(moves))), in_close.copy()
    recorded = np.flatnonzero((series.split > 0) & (series.split != 1))
    splits = {series.days[place].item(): series.split[place] for place in recorded} | user.splits
    places = np.searchsorted(found.days, np.array(list(splits), "datetime64[D]"))
    unrecorded[places[places < len(moves)]] = 0.0
    for day, ratio in splits.items():
        place, size = int(np.searchsorted(found.days, np.datetime64(day))), np.log(ratio)
        if not 0 < place < len(moves):
            continue
        declared = day in user.splits
        may_be_raw = declared or not has_close[place] or abs(size) > CLEAR_SPLIT
        if may_be_raw and abs(moves[place] + size) < abs(moves[place]):
            in_level[place] = size
            detail = f"A split of {ratio:g} for 1 on {day} is taken out of the return."
            found.note(found.days[place], "split", "adjusted", detail, "info")
        elif declared:
            detail = f"The split declared for {day} is not in the prices, which look adjusted."
            found.note(found.days[place], "split", "kept", detail, "info")
        if abs(close_moves[place] + size) < abs(close_moves[place]):
            in_close[place] = size
        else:
            in_neither[place] += size
            # Closes that were stored before the vendor adjusted for this split are as traded.
            for seam in np.flatnonzero(np.abs(unrecorded[:place] - size) < SPLIT_TOLERANCE)[-1:]:
                if abs(size) > CLEAR_SPLIT:
                    in_neither[seam] -= size
                    unrecorded[seam] = 0.0
    found.level = found.level * np.exp(np.cumsum(in_level))
    found.worth = found.worth * np.exp(np.cumsum(in_close))
    found.traded = found.traded * np.exp(in_neither.sum() - np.cumsum(in_neither))


def _undo_unit_switches(found: Cleaned, user: Corrections) -> None:
    ratios, least = found.level[1:] / found.level[:-1], np.exp(UNIT - 2 * UNIT_TOLERANCE)
    if 1 / least < ratios.min() <= ratios.max() < least:
        return
    moves = _moves(found.level)
    switches = np.zeros(len(moves), int)
    for place in np.flatnonzero(np.abs(np.abs(moves) - UNIT) < UNIT_TOLERANCE):
        if not user.accepts(day := found.days[place]):
            switches[place] = np.sign(moves[place])
            how = "rose" if moves[place] > 0 else "fell"
            detail = (
                f"The price {how} by a factor of about 100 on {day}, as between pounds and pence. "
                "The factor is taken out. If the move is real, accept it in the corrections file."
            )
            found.note(day, "unit-switch", "adjusted", detail)
    if switches.any():
        found.level = found.level / 100.0 ** np.cumsum(switches)
        # Holdings are valued in the unit that most prices so far have been in.
        units = np.cumsum(switches * (np.abs(_moves(found.worth)) > UNIT / 2))
        seen = np.unique(units)
        usual = seen[np.cumsum(units[:, None] == seen, axis=0).argmax(axis=1)]
        found.worth = found.worth / 100.0**units
        found.traded = found.traded / 100.0 ** (units - usual)


def _mark_stale(found: Cleaned, user: Corrections, repeats: int) -> None:
    for first, end in runs(np.append(False, found.level[1:] == found.level[:-1]), repeats):
        known = first + repeats - 1
        if not user.accepts(found.days[first]):
            found.fresh[known:end] = False
            detail = (
                f"The price repeats that of {found.days[first - 1]}. From {found.days[known]} it "
                "counts as missing until it moves, and not as calm."
            )
            span = {"known_on": found.days[known], "until": found.days[end - 1]}
            found.note(found.days[first], "stale", "set aside", detail, "warning", **span)


def _examine_outliers(found: Cleaned, series: Series, user: Corrections, is_shared: Shared) -> None:
    places, fresh = np.flatnonzero(found.fresh), _all_or(found.fresh)
    days, moves = found.days[fresh], _moves(found.level[fresh])
    sigmas = _sigmas(moves)
    explained = 0
    for at in np.flatnonzero(np.abs(moves) > np.maximum(OUTLIER_SIGMAS * sigmas, SMALLEST_SPIKE)):
        day, move = days[at], moves[at]
        if at <= explained or user.accepts(day):
            continue
        if abs(move) < BEYOND_BELIEF and is_shared(days[at - 1], day, move):
            continue
        found.outliers.append(day)
        if move > BEYOND_BELIEF:
            found.unbelieved.append(day)
        if back := _reversal(moves, int(at), sigmas[at]):
            explained = back
            found.sound[places[at] : places[explained]] = False
            found.spikes.append(Spike(day, days[explained]))
            detail = (
                f"A move of {found.said(move)} on {day} was undone by {days[explained]}, and "
                "counts as a bad print. If it was real, accept it in the corrections file."
            )
            found.note(day, "spike", "set aside", detail, "warning", days[explained])
        elif abs(move) > SMALLEST_JUMP:
            _note_jump(found, day, move, can_split=series.kind == "price")


def _reversal(moves: FloatArray, at: int, sigma: float) -> int | None:
    """The place where a bad print ends: one step out and one back, with ordinary days around.

    A real panic has large moves before it or inside it, and seldom ends where it began.
    """
    ordinary = ORDINARY_SIGMAS * sigma
    if abs(moves[at - 1]) > max(ordinary, REVERSAL_LEFT * abs(moves[at])):
        return None
    for back in range(at + 1, min(at + 1 + REVERSAL_PRICES, len(moves))):
        allowed = min(REVERSAL_LEFT * abs(moves[at]), ordinary * np.sqrt(back - at + 1))
        if max(abs(moves[at : back + 1].sum()), abs(moves[at] + moves[back])) <= allowed:
            return back
        if abs(moves[back]) > ordinary:
            break
    return None


def _note_jump(found: Cleaned, day: np.datetime64, move: float, can_split: bool) -> None:
    kind, detail = "jump", f"The price moved {found.said(move)} on {day}"
    new, old = min(SPLITS, key=lambda split: abs(np.log(split[0] / split[1]) - abs(move)))
    if can_split and abs(np.log(new / old) - abs(move)) < SPLIT_TOLERANCE / old:
        kind = "likely-split"
        detail += ", as in a split of {} for {}".format(*((new, old) if move < 0 else (old, new)))
    believed = move < BEYOND_BELIEF
    detail += (
        ". It is kept as real" if believed else ". It is booked, and the models leave it out"
    ) + ". Accept or correct it in the corrections file."
    found.note(day, kind, "kept" if believed else "not modelled", detail)


def _all_or(mask: Mask) -> Mask | slice:
    """A slice copies nothing."""
    return slice(None) if mask.all() else mask


def _moves(level: FloatArray) -> FloatArray:
    logs, moves = np.log(level), np.zeros(len(level))
    np.subtract(logs[1:], logs[:-1], out=moves[1:])
    return moves


@kernel
def _sigmas(moves: FloatArray) -> FloatArray:
    """Each day's usual move, from earlier ones. Clipped, so one bad print hides no other."""
    sigmas = np.empty(len(moves))
    fast = slow = fast_weight = slow_weight = 0.0
    for day in range(len(moves)):
        size = min(abs(moves[day - 1]), 0.1) if day > 1 else 0.02
        fast, fast_weight = 0.94 * fast + size, 0.94 * fast_weight + 1.0
        slow, slow_weight = 0.99 * slow + size, 0.99 * slow_weight + 1.0
        sigmas[day] = np.sqrt(np.pi / 2) * max(fast / fast_weight, slow / slow_weight)
    return sigmas


def runs(mask: Mask, at_least: int = 1) -> list[tuple[int, int]]:
    """The first place and the end of each unbroken run of true."""
    if np.count_nonzero(mask) < at_least:
        return []
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [(first, end) for first, end in edges[edges[:, 1] - edges[:, 0] >= at_least].tolist()]
