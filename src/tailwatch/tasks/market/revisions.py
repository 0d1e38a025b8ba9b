"""Telling a corrected price from a history that its vendor has adjusted anew.

After a dividend or split, a vendor scales every earlier adjusted close by one ratio. If it then
delivers only recent prices, the stored older ones must follow, or a false jump appears at the seam.
"""

import numpy as np
import pandas as pd

from tailwatch.tasks.market.series import Series, read_series
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.market import Finding
from tailwatch.warehouse.series import ROUNDING, Kind

N_COMPARED = 3
LATE_ADJUSTMENT_DAYS = 5  # a vendor may adjust its history some days after the event
LARGE_MOVE = 0.1


def examine_revisions(
    db: Database, revised: pd.DataFrame, kind: Kind, run_id: int
) -> tuple[pd.DataFrame, list[Finding]]:
    """The assets whose older prices must be rebased, and a finding for each revised asset."""
    rebased, findings = [], []
    stored = {each.name: each for each in read_series(db, kind, list(revised["asset"].unique()))}
    for asset, rows in revised.groupby("asset", sort=False):
        first = rows.iloc[0]
        change = (rows["price"] / rows["old_price"] - 1.0).abs().max()
        new_basis = kind == "price" and _is_new_basis(rows, stored[asset])
        ratio = first["price"] / first["old_price"] if new_basis else 1.0
        if new_basis:
            rebased.append((asset, first["date"], ratio, first["old_run"]))
        if change <= ROUNDING:
            continue
        day, known = first["date"].date(), stored[asset].days[-1].item()
        more = f", and {len(rows) - 1:,} later prices changed too" if len(rows) > 1 else ""
        if new_basis:
            detail = (
                f"{first['source']} has the history from {day} at {ratio:.6g} times its earlier "
                "level, as after a dividend or split. Older prices follow it."
            )
            is_large = abs(np.log(ratio)) > LARGE_MOVE
            detail += " Check that quantities held are on the new basis too." * bool(is_large)
            findings.append(
                Finding(
                    day,
                    asset,
                    "new-basis",
                    "rebased",
                    detail,
                    "warning" if is_large else "info",
                    known,
                    known,
                )
            )
        elif first["old_run"] == run_id:
            detail = (
                f"On {day}, {first['old_source']} has {first['old_price']:.10g} and "
                f"{first['source']} has {first['price']:.10g}{more}. The latter is used."
            )
            findings.append(
                Finding(
                    day, asset, "conflicting-duplicate", "replaced", detail, "warning", day, day
                )
            )
        else:
            detail = (
                f"{first['source']} changed {first['old_price']:.10g} on {day} to "
                f"{first['price']:.10g}{more}. Outcomes follow it, and issued forecasts stand."
            )
            findings.append(
                Finding(
                    *(day, asset, "revised", "replaced", detail),
                    *("warning" if change > 0.01 else "info", known, known),
                )
            )
    return pd.DataFrame(rebased, columns=["asset", "date", "ratio", "old_run"]), findings


def _is_new_basis(rows: pd.DataFrame, stored: Series) -> bool:
    first = rows.iloc[0]
    new, old = (rows[name].to_numpy()[:N_COMPARED] for name in ("price", "old_price"))
    usable = np.isfinite([new, old]).all() and (new > 0).all() and (old > 0).all()
    if len(rows) < 2 or not usable or first["last_delivered"] < stored.days[-1]:
        return False
    shifts = np.log(new / old)
    if np.ptp(shifts) > 0.05 * abs(shifts[0]) + _rounding(new) + _rounding(old):
        return False
    place = int(np.searchsorted(stored.days, first["date"].to_datetime64()))
    n_unchanged = len(stored.days) - place - len(rows)
    to_the_end = n_unchanged <= min(LATE_ADJUSTMENT_DAYS, len(rows))
    if not (to_the_end or first["date"] == first["first_delivered"]):
        return False
    if place == 0 or not 0 < stored.price[place - 1] < np.inf:
        return True
    # A revision that takes a jump away is a correction.
    seam = np.log(old[0] / stored.price[place - 1])
    return bool(abs(seam) < LARGE_MOVE or abs(seam + shifts[0]) > abs(seam) / 2)


def _rounding(prices: np.ndarray) -> float:
    """The relative error of prices that are written to few decimals."""
    for decimals in range(2, 7):
        if np.array_equal(prices.round(decimals), prices):
            return float(10.0**-decimals / prices.min())
    return ROUNDING
