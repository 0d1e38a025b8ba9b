"""Curves, spreads and volatilities: what their columns are called, and what unit they are in."""

import re
from dataclasses import replace

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.data import CurveSource, LevelSource
from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.ingest.readings import Delivery

_SCALES = {"percent": 100.0, "fraction": 1.0, "basis-points": 10_000.0}
# What the largest number of a file can be, as a fraction. Outside it, the unit is wrong.
_PLAUSIBLE = {"curve": (0.0025, 2.0), "spread": (0.0005, 0.6), "volatility": (0.02, 12.0)}
_LENGTHS = {"d": 1 / 365, "w": 7 / 365, "m": 1 / 12, "y": 1.0, "j": 1.0, "a": 1.0}
_SPAN = re.compile(
    r"(\d+(?:[.,]\d+)?)[ _-]*(d(?:ays?)?|w(?:k|eeks?)?|m(?:o|th|onths?|onate?|ois)?s?"
    r"|y(?:r|ear)?s?|j(?:ahre?)?|a(?:ns?)?)(?![a-z])"
)


def maturity_of(heading: str) -> float | None:
    """In years, from "3 Mo", "10Y", "SR_1Y6M", "DGS10" or a plain number."""
    text = heading.lower().strip()
    if spans := _SPAN.findall(text):
        return sum(float(size.replace(",", ".")) * _LENGTHS[unit[0]] for size, unit in spans)
    match = re.fullmatch(r"[a-z_ ]*?(\d\d?(?:\.\d+)?)", text)
    return float(match[1]) if match else None


def node_name(currency: str, maturity: float) -> str:
    months = round(12 * maturity, 2)
    return f"curve:{currency}:" + (f"{months:g}M" if months % 12 else f"{months / 12:g}Y")


def as_levels(delivery: Delivery, source: LevelSource, kind: str) -> Delivery:
    """With each series under its factor's name, as fractions."""
    rows = delivery.reading.rows
    names = {
        name: _factor_name(name, source, kind, delivery.source) for name in rows["asset"].unique()
    }
    if len(set(names.values())) < len(names):
        raise InputError(f"{delivery.source} has two columns for one maturity. Keep one.")
    # A few wild numbers are for the checks on single days to find.
    largest = float(rows["price"].abs().groupby(rows["asset"], observed=True).quantile(0.9).max())
    least, most = _PLAUSIBLE[kind]
    unit = source.unit or ("fraction" if kind == "volatility" and largest < 2 else "percent")
    # Rates can lie at zero, so a stated unit stands however small they are.
    is_small = largest / _SCALES[unit] < least and not (source.unit and kind != "volatility")
    if is_small or largest / _SCALES[unit] > most:
        raise Doubt(
            f"{delivery.source} has numbers of about {largest:.4g}, which is no {kind} in {unit}.",
            'unit = "percent", "fraction" or "basis-points"',
        )
    levels = rows.assign(asset=rows["asset"].map(names), price=rows["price"] / _SCALES[unit])
    levels = levels.assign(close=np.nan, split=np.nan)
    return replace(delivery, reading=replace(delivery.reading, rows=levels))


def _factor_name(name: str, source: LevelSource, kind: str, file: str) -> str:
    if not isinstance(source, CurveSource):
        return f"{kind}:{name}"
    if not (maturity := maturity_of(name)):
        raise Doubt(
            f'{file}: {quoted(name)} is no maturity, such as "3 Mo" or "10Y". Rename it.',
            "columns = [...], to read only some",
        )
    return node_name(source.currency, maturity)
