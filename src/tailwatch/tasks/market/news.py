"""Which rows of a delivery say anything new. A vendor sends most of them again every night."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.market.series import Days, Mask, rows_of
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.series import ROUNDING, Kind, current

LARGEST_NOISE = 1e-4  # a last digit that is worth more than a basis point is a revision
FEWEST_DIGITS = 5  # a number with fewer is taken to be round, and not rounded


@dataclass(frozen=True)
class Span:
    """The first and last day on which a delivery has an asset."""

    first: np.datetime64
    last: np.datetime64


def find_news(db: Database, rows: pd.DataFrame, kind: Kind) -> tuple[Mask, dict[str, Span]]:
    """The rows that are not stored, or differ from what is by more than noise."""
    codes, assets = pd.factorize(rows["asset"])
    days: Days = rows["date"].to_numpy().astype("datetime64[D]")
    numbers = [rows[name].to_numpy(float) for name in ("price", "close", "split")]
    order = np.argsort((codes.astype(np.int64) << 32) + days.view(int), kind="stable")
    first: date = days.min().item()
    stored = current(db, kind, list(assets), first, scaled=False)
    is_news, spans = np.ones(len(rows), bool), {}
    for asset, own, (old_days, *old) in zip(
        assets, np.split(order, np.cumsum(np.bincount(codes))[:-1]), stored, strict=True
    ):
        spans[asset] = Span(days[own[0]], days[own[-1]])
        if len(old_days):
            known = old_days.astype("datetime64[D]")
            own = own[: np.searchsorted(days[own], known[-1], "right")]
            places = rows_of(known, days[own])
            is_stored = known[places] == days[own]
            own, places = own[is_stored], places[is_stored]
            moved = (_moved(a[own], b[places], kind) for a, b in zip(numbers, old, strict=True))
            is_news[own] = np.logical_or.reduce(list(moved))
    return is_news, spans


def _moved(new: FloatArray, old: FloatArray, kind: Kind) -> Mask:
    moved: Mask = (new != old) & ~(np.isnan(new) & np.isnan(old))
    if moved.any():
        with np.errstate(invalid="ignore"):
            gaps, sizes = np.abs(new - old), np.minimum(np.abs(new), np.abs(old))
            moved &= ~(gaps <= ROUNDING * sizes)
            if kind == "price" and moved.any():
                # A cent is a tick, and so a real change. Finer digits come from arithmetic.
                units = np.minimum(last_digits(new), last_digits(old))
                is_noise = (units < 0.01) & (gaps <= np.minimum(1.5 * units, LARGEST_NOISE * sizes))
                if not _is_drift(new[moved], old[moved], is_noise[moved]):
                    moved &= ~is_noise
    return moved


def _is_drift(new: FloatArray, old: FloatArray, is_noise: Mask) -> bool:
    """Whether the changes go one way, as a small dividend's do. Then none is noise."""
    return bool(np.count_nonzero(~is_noise) > 1 and abs(np.sign(new - old).mean()) > 0.9)


def last_digits(prices: FloatArray) -> FloatArray:
    """What one in the last digit of each price is worth, by how the whole series is written.

    That is to a number of decimals, at least two, or to a number of significant digits.
    """
    is_usable = np.isfinite(prices) & (prices > 0)
    usable = prices[is_usable]
    magnitudes = 10.0 ** np.floor(np.log10(usable))

    def fewest(units: FloatArray, counts: range) -> FloatArray:
        for count in counts:
            steps = usable / units * 10.0**count
            if (np.abs(steps - np.rint(steps)) < 1e-4).all():
                return units / 10.0**count
        return 0.0 * units

    found = np.zeros(len(prices))
    found[is_usable] = np.maximum(
        fewest(np.ones(len(usable)), range(2, 7)), fewest(magnitudes, range(FEWEST_DIGITS - 1, 7))
    )
    return found
