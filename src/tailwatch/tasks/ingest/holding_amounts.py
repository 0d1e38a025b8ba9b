"""The numbers of a positions file: totals, signs, percent, and whose money it is."""

import re
import unicodedata

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.ingest.grid import Cells, Mask
from tailwatch.tasks.ingest.holding_columns import AMOUNTS, SHORT_FLAG
from tailwatch.tasks.ingest.holding_kinds import kind_of_label
from tailwatch.tasks.ingest.numbers import MISSING, MONEY, Floats, in_percent
from tailwatch.tasks.ingest.records import Records

_LONG = words.Words("long, l, buy, b, bought, kauf, achat")
_SHORT = words.Words("short, s, sell, sold, sell short, short sale, verkauf, vente")
_NO_SIDE = ("", "-", "--", "cash", "margin")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x"), "short")
_FLAGS |= dict.fromkeys(("no", "n", "false", "0"), "long")
_GROUPS = words.Words(
    "holdings, positions, investments, securities, portfolio, account, long, short, net, gross, "
    "market, value, fixed, income, for, in, of"
)
_SYMBOLS = {"€": "EUR", "£": "GBP", "US$": "USD", "HK$": "HKD", "NZ$": "NZD", "A$": "AUD"}
_SYMBOLS |= {"C$": "CAD", "R$": "BRL", "S$": "SGD", "₹": "INR", "zł": "PLN", "Kč": "CZK"}


def total_rows(rows: pd.DataFrame, records: Records, kinds: dict[str, str]) -> Mask:
    """Lines that add up those above them. A name alone is not enough: Total was a company."""
    totals = np.zeros(len(rows), bool)
    amounts = rows[list(AMOUNTS)].to_numpy()
    for row, asset in enumerate(rows["asset"]):
        label = asset or next(cell for cell in records.grid.row(records.rows[row]) if cell)
        plain = label in words.TOTAL
        if asset == "SUM":
            continue  # a ticker
        if not (plain or not asset or _names_a_subtotal(label)) or label.casefold() in kinds:
            continue
        above, line = amounts[:row][~totals[:row]], amounts[row]
        # A line with no name must match closely, and more than the one line above it.
        least, tolerance = (1, 0.01) if plain or asset else (2, 0.0005)
        totals[row] = _adds_up(above, line, least, tolerance) or (plain and np.isnan(line).all())
        if plain and not totals[row]:
            raise Doubt(
                f"{records.at(row)}: {quoted(label)} is not the sum of the lines above it. "
                "Holdings may be missing.",
                f'kinds = {{ "{label}" = "ignore" }}, or "asset" if it is a holding',
            )
    return totals


def _names_a_subtotal(label: str) -> bool:
    """As "Total Equities" does, and "Total Return Fund" does not."""
    parts = re.findall(r"\w+", label)
    return any(part in words.TOTAL for part in parts) and all(
        part in words.TOTAL or part in _GROUPS or part in words.CURRENCIES or kind_of_label(part)
        for part in parts
    )


def _adds_up(above: Floats, total: Floats, least: int, tolerance: float) -> bool:
    """As the sum of the last so many lines, which covers sections and dates."""
    sums = np.nancumsum(above[::-1], axis=0)[least - 1 :]
    return bool(np.isclose(sums, total, rtol=tolerance, atol=0).any())


def apply_signs(rows: pd.DataFrame, records: Records, side_place: int | None) -> None:
    """Some files sign only the quantity, and some only name the side."""
    short = np.zeros(len(rows), bool)
    stated = short.copy()
    is_flag = side_place is not None and records.header[side_place] in SHORT_FLAG
    for row, text in enumerate(records.texts(side_place)):
        side = _FLAGS.get(text.lower(), text) if is_flag else text
        short[row], stated[row] = side in _SHORT, side in _SHORT or side in _LONG
        if not stated[row] and side.lower() not in _NO_SIDE and rows["kind"].iloc[row] != "cash":
            raise InputError(
                f"{records.at(row)}: the side {quoted(side)} is neither long nor short."
            )
    short |= ~stated & (rows["quantity"] < 0).to_numpy()
    long = ~short & (stated | (rows["quantity"] > 0).to_numpy())
    for name in AMOUNTS:
        # A derivative's value, and so its weight, may be its gain or loss, whichever its side.
        is_gain = rows["kind"].isin(["future", "other"]) & rows[
            ["quantity", "notional"]
        ].notna().any(axis=1)
        signed = ~is_gain.to_numpy() if name in ("value", "weight") else np.ones(len(rows), bool)
        if name == "value":
            signed |= (rows["kind"] == "other").to_numpy() & short
        for row in np.flatnonzero(signed & long & (rows[name] < 0).to_numpy())[:1]:
            raise InputError(
                f"{records.at(row)}: {rows['asset'].iloc[row]} is long by its side or quantity, "
                f"but its {name} is negative. Make them agree."
            )
        rows[name] = rows[name].mask(signed & short, -rows[name].abs())


def weights_as_fractions(
    rows: pd.DataFrame, cells: Cells, source: PositionsSource
) -> tuple[Floats, str]:
    weights, signs = rows["weight"].to_numpy(), in_percent(cells)
    bare = ~signs & (np.nan_to_num(weights) != 0)
    gross = rows["weight"].abs().groupby(rows["date"], dropna=False).sum()
    gross = gross[gross > 0]
    headed = re.search("%|pct|percent", cells.heading, re.I)
    unit: str | None = source.weights_in
    if unit or not bare.any():
        unit = unit or "percent"
    elif signs.any():
        unit = None
    elif gross.min() >= (4 if headed else 20) and gross.max() <= 1000:
        unit = "percent"
    elif not headed and gross.max() <= 4 and np.nanmax(np.abs(weights)) <= 2:
        unit = "fraction"
    if unit:
        percent = signs | (unit == "percent")
        return np.where(percent, np.round(weights / 100, 15), weights), f"Weights as {unit}"
    if rows.loc[bare | signs, ["quantity", "value"]].notna().any(axis=1).all():
        return np.full(len(rows), np.nan), "Weights not used: they may be percent or fractions"
    why = "only some have a percent sign" if signs.any() else f"they add up to {gross.max():.4g}"
    raise Doubt(
        f"{cells.cite(int(bare.argmax()))}: the weights may be percent or fractions, as {why}. "
        "Write each with a percent sign.",
        'weights_in = "percent" or weights_in = "fraction"',
    )


def currency_codes(cells: Cells) -> list[str]:
    codes = []
    for row, text in enumerate(cells.text.to_pylist()):
        text = unicodedata.normalize("NFKC", text).rstrip(".")
        # GBp, in pence, is not GBP.
        code = _currency(text) or (text if text in ("GBp", "ZAc") else text.upper())
        if text.lower() in MISSING:
            code = ""
        elif not re.fullmatch("[A-Za-z]{3}", code):
            raise InputError(f"{cells.cite(row)} is not a currency's code, such as USD.")
        codes.append(code)
    return codes


def value_currencies(cells: Cells, stated: list[str]) -> list[str]:
    """By each cell's own sign, else by the heading, else as `stated` in a column of currencies."""
    unit = words.split_unit(cells.heading)[1]
    if unit.lower() == "base" or "base" in cells.heading.lower():
        stated = [""] * len(stated)
    elif unit and unit.lower() != "local":
        code = _currency(unit.upper())
        # "$" is one of the dollars, so never the euro that the next column may name.
        stated = [code or (each if len(set(stated)) == 1 else "") for each in stated]
    signs = [
        match[0] if (match := re.search(MONEY, text)) else "" for text in cells.text.to_pylist()
    ]
    found = [_currency(sign) or each for sign, each in zip(signs, stated, strict=True)]
    for row, sign in enumerate(signs):
        if sign and not found[row] and len(set(signs) - {""}) > 1:
            raise InputError(
                f'{cells.cite(row)}: among several currencies, "{sign}" does not say which. Add a '
                "currency column."
            )
        if sign == "$" and found[row] in ("EUR", "GBP", "GBp", "JPY", "CHF"):
            found[row] = "USD" if "USD" in stated else ""
    return found


def _currency(sign: str) -> str:
    return sign if sign in words.CURRENCIES or sign == "GBX" else _SYMBOLS.get(sign, "")
