"""Telling a corrected price from a history that its vendor has adjusted anew.

After a dividend or split, a vendor scales every earlier adjusted close by one ratio. If it then
delivers only recent prices, the stored older ones must follow, or a false jump appears at the seam.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.tasks.market.news import Span, last_digits
from tailwatch.tasks.market.series import Mask, Series, read_series
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.market import Finding
from tailwatch.warehouse.series import ROUNDING, Kind

N_COMPARED = 3
LATE_ADJUSTMENT_DAYS = 5  # a vendor may adjust its history some days after the event
LARGE_MOVE = 0.1


@dataclass(frozen=True)
class Revisions:
    rebased: pd.DataFrame  # asset, date, ratio and old_run: older prices move by that ratio
    rescaled: pd.DataFrame  # asset and date, of prices that a dividend alone has changed
    findings: list[Finding]


@dataclass(frozen=True)
class _Shifts:
    """Over one asset's stored prices: the log of new over old, and what rounding can explain."""

    sizes: FloatArray
    errors: FloatArray
    places: IntArray  # of the revised prices

    @classmethod
    def of(cls, rows: pd.DataFrame, stored: Series) -> "_Shifts":
        places = np.searchsorted(stored.days, rows["date"].to_numpy("datetime64[D]"))
        new, old = stored.price.copy(), stored.price
        new[places] = rows["price"]
        changed, errors = slice(places[0], places[-1] + 1), np.full(len(new), ROUNDING)
        new_units = last_digits(new[changed])
        # Each was rounded, and the new one may be a digit astray as well.
        for prices, units in ((new, new_units), (2 * old, last_digits(old[changed]))):
            edges = (changed.start, len(new) - changed.stop)
            errors += np.pad(np.maximum(units, new_units), edges, "edge") / _positive(prices)
        return cls(np.log(_positive(new) / _positive(old)), errors, places)

    def shared_from(self, start: int) -> tuple[int, float]:
        """How many revised prices from there on share one shift, and that shift; or else none."""
        sizes, errors = self.sizes[start:], self.errors[start:]
        low, high = np.fmax.accumulate(sizes - errors), np.fmin.accumulate(sizes + errors)
        last = int(np.append(low > high, True).argmax()) - 1
        if last < 0 or not (low[last] > 0 or high[last] < 0):
            return 0, 0.0
        count = np.count_nonzero((self.places >= start) & (self.places <= start + last))
        return int(count), float(low[last] + high[last]) / 2

    def of_first(self) -> float | None:
        """The shift of the first revised prices, if they roughly share one."""
        first = self.places[:N_COMPARED]
        count, shift = self.shared_from(first[0])
        if count >= len(first):
            return shift
        shift = float(self.sizes[first[0]])
        allowed = 0.05 * abs(shift) + 2 * self.errors[first].max()
        return shift if np.ptp(self.sizes[first]) <= allowed else None

    def of_most(self) -> float | None:
        """The shift of most of the first prices, where one of them was corrected as well."""
        first = slice(self.places[0], self.places[0] + 2 * N_COMPARED - 1)
        sizes, errors = self.sizes[first], self.errors[first]
        middle = np.sort(sizes)[len(sizes) // 2]
        is_alike = (np.abs(sizes - middle) <= 2 * errors) & (np.abs(sizes) > errors)
        return float(sizes[is_alike].mean()) if 2 * is_alike.sum() > len(sizes) else None

    def keep_returns(self) -> Mask:
        """The revised prices that moved as a neighbour did."""
        is_alike = np.abs(np.diff(self.sizes)) <= self.errors[1:] + self.errors[:-1]
        kept: Mask = (np.append(is_alike, False) | np.append(False, is_alike))[self.places]
        return kept


def examine_revisions(
    db: Database, revised: pd.DataFrame, spans: Mapping[str, Span], kind: Kind, run_id: int
) -> Revisions:
    rebased, findings = [], []
    is_rescaled = np.zeros(len(revised), bool)
    stored = {each.name: each for each in read_series(db, kind, list(revised["asset"].unique()))}
    for asset, rows in revised.groupby("asset", sort=False):
        shifts, known = _Shifts.of(rows, stored[asset]), stored[asset].days[-1].item()
        if kind == "price" and (basis := _new_basis(shifts, stored[asset], spans[asset])):
            start, ratio = stored[asset].days[basis[0]], basis[1]
            rebased.append((asset, pd.Timestamp(start), ratio, rows["old_run"].iloc[0]))
            keeps_returns = shifts.keep_returns()
            # A split is rare and may be a vendor's slip, so its rows are kept as any revision's.
            is_small = np.abs(shifts.sizes[shifts.places]) <= LARGE_MOVE
            is_rescaled[rows.index] = keeps_returns & is_small
            if abs(ratio - 1.0) > ROUNDING:
                findings.append(_basis_finding(rows, start.item(), ratio, known))
            rows = rows[~keeps_returns]
        if (change := (rows["price"] / rows["old_price"] - 1.0).abs().max()) > ROUNDING:
            findings.append(_revision_finding(rows, change, known, run_id))
    return Revisions(
        pd.DataFrame(rebased, columns=["asset", "date", "ratio", "old_run"]),
        revised.loc[is_rescaled, ["asset", "date"]],
        findings,
    )


def _new_basis(shifts: _Shifts, stored: Series, span: Span) -> tuple[int, float] | None:
    """The place from which the delivery is on a new basis, and its ratio to the old one."""
    places, delivered = shifts.places, int(np.searchsorted(stored.days, span.first))
    if len(places) < 2 or span.last < stored.days[-1]:
        return None
    # Rounding can hide a dividend in the first prices, so all that share its ratio are asked.
    count, shift = shifts.shared_from(start := delivered)
    if count < min(N_COMPARED, len(places)):
        start = int(places[0])
        if start > delivered:
            found = _pasted(shifts)
        elif (found := shifts.of_first()) is None:
            found = shifts.of_most()
        if found is None:
            return None
        shift = found
    if start > 0 and (prices := stored.price[start - 1 : start + 1]).min() > 0:
        # A revision that takes a jump away is a correction.
        seam = np.log(prices[1] / prices[0])
        if LARGE_MOVE <= abs(seam) < np.inf and abs(seam + shift) <= abs(seam) / 2:
            return None
    return start, float(np.exp(shift))


def _pasted(shifts: _Shifts) -> float | None:
    """The shift of recent prices that were pasted below older ones, which came again unchanged.

    A few changed prices amid unchanged ones are corrections, and so are changes of a tick or two.
    """
    places, shift = shifts.places, shifts.of_first()
    n_unchanged = len(shifts.sizes) - places[0] - len(places)
    if n_unchanged > (LATE_ADJUSTMENT_DAYS if len(places) > LATE_ADJUSTMENT_DAYS else 0):
        return None
    is_clear = shift is not None and abs(shift) > 2 * shifts.errors[places[0]]
    return shift if is_clear or len(places) > LATE_ADJUSTMENT_DAYS else None


def _basis_finding(rows: pd.DataFrame, day: date, ratio: float, known: date) -> Finding:
    first, is_large = rows.iloc[0], bool(abs(np.log(ratio)) > LARGE_MOVE)
    detail = (
        f"{first['source']} has the history from {day} at {ratio:.6g} times its earlier "
        "level, as after a dividend or split. Older prices follow it."
    ) + " Check that quantities held are on the new basis too." * is_large
    about = (first["asset"], "new-basis", "rebased", detail)
    return Finding(day, *about, "warning" if is_large else "info", known, known)


def _revision_finding(rows: pd.DataFrame, change: float, known: date, run_id: int) -> Finding:
    first = rows.iloc[0]
    day, asset = first["date"].date(), first["asset"]
    more = f", and {len(rows) - 1:,} later prices changed too" if len(rows) > 1 else ""
    if first["old_run"] == run_id:
        detail = (
            f"On {day}, {first['old_source']} has {first['old_price']:.10g} and "
            f"{first['source']} has {first['price']:.10g}{more}. The latter is used."
        )
        return Finding(day, asset, "conflicting-duplicate", "replaced", detail, "warning", day, day)
    detail = (
        f"{first['source']} changed {first['old_price']:.10g} on {day} to "
        f"{first['price']:.10g}{more}. Outcomes follow it, and issued forecasts stand."
    )
    about = (asset, "revised", "replaced", detail)
    return Finding(day, *about, "warning" if change > 0.01 else "info", known, known)


def _positive(prices: FloatArray) -> FloatArray:
    return np.where((prices > 0) & (prices < np.inf), prices, np.nan)
