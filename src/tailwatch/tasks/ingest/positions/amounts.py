"""The numbers of a positions file, their units, and whose money they are."""

import re
import unicodedata
from collections import defaultdict
from math import isnan, nan
from statistics import median

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.ingest.grid import Cells
from tailwatch.tasks.ingest.numbers import MISSING, MONEY, NumberReader, in_percent, loose_number
from tailwatch.tasks.ingest.positions.columns import THOUSANDS
from tailwatch.tasks.ingest.positions.entries import AMOUNTS, Entry, Sheet, Table, near
from tailwatch.tasks.ingest.positions.kinds import cash_currency
from tailwatch.tasks.ingest.positions.sums import total_label
from tailwatch.tasks.ingest.terms import NUMBERS

_SYMBOLS = {"€": "EUR", "£": "GBP", "US$": "USD", "HK$": "HKD", "NZ$": "NZD", "A$": "AUD"}
_SYMBOLS |= {"C$": "CAD", "R$": "BRL", "S$": "SGD", "₹": "INR", "zł": "PLN", "Kč": "CZK"}
_HUNDREDTHS = {"GBX": "GBP", "GBp": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS"}
_SCALE = re.compile(r"\bin (\w{3} )?(thousands?|millions?|tausend|tsd|mio)\b|[$€£('’]000s?\b", re.I)
_MILLIONS = re.compile(r"\b(millions?|mio|mm|mn)\b|[$€£]m\b|\(m\)", re.I)


def read_numbers(sheet: Sheet, table: Table) -> None:
    """Strictly for holdings. A total or a price is only evidence, so may be anything."""
    lines = [each for each in table.entries if not total_label(each)]
    totals = [each for each in table.entries if total_label(each)]
    if table.header_row is not None or lines:
        # With a name and one amount, a separator too many at the end has moved nothing.
        width = len(table.header)
        full = (e for e in lines if sum(map(bool, e.cells[:width])) > 2 or e.cells[width:] != [""])
        rows = np.array([each.row for each in full], np.int64)
        sheet.grid.check_widths(rows, table.header_row or 0)
    names = [*AMOUNTS, "multiplier", "face", *(f"short {each}" for each in AMOUNTS)]
    places = {name: table.roles[name] for name in names if name in table.roles}
    cells = {name: sheet.column(lines, place) for name, place in places.items()}
    others = (sheet.column(lines, p) for p in range(len(table.header)) if p not in places.values())
    reader = NumberReader(sheet.source, sheet.grid.separator)
    for name, values in zip(cells, reader.read(list(cells.values()), others), strict=True):
        wrong = np.isinf(values) | (in_percent(cells[name]) & ("weight" not in name))
        # A failed formula is not an empty cell: another column must not quietly stand in for it.
        wrong |= cells[name].matches(r"^#.*[!?]$")
        if wrong.any():
            raise InputError(
                f"{cells[name].cite(int(wrong.argmax()))} is not a {name}. Correct it."
            )
        loose = [loose_number(each.text(name), reader.decimal) for each in totals]
        for each, number in zip([*lines, *totals], [*values.tolist(), *loose], strict=True):
            _take(each, name, number)
    figures = [table.roles[name] for name in ("price", *NUMBERS) if name in table.roles]
    reader.learn_from([*cells.values(), *(sheet.column(lines, place) for place in figures)])
    for each in lines if "price" in table.roles else ():
        each.price = loose_number(each.text("price"), reader.decimal)
    sheet.decimal = reader.decimal
    sheet.understood += reader.understood


def _take(entry: Entry, name: str, number: float) -> None:
    if name == "face":
        entry.quantity = entry.quantity if abs(entry.quantity) > 0 or isnan(number) else number
    elif not name.startswith("short "):
        setattr(entry, name, number)
    elif abs(number) > 0:
        long = getattr(entry, name := name.removeprefix("short "))
        setattr(entry, name, (0.0 if isnan(long) else long) - abs(number))
        if long > 0 and name == "quantity" and "short value" not in entry.table.roles:
            entry.value = entry.weight = nan  # which may be gross or net


def apply_scale(sheet: Sheet, table: Table) -> None:
    scale = sheet.source.scale
    if (place := table.roles.get("value", table.roles.get("notional"))) is None:
        return
    if scale is None:
        heading = table.header[place]
        scale = 1e3 if THOUSANDS.search(heading) else 1e6 if _MILLIONS.search(heading) else 1.0
        ratios = [abs(e.counted / e.value) for e in table.entries if e.kind == "asset" and e.value]
        ratio = median([each for each in ratios if not isnan(each)] or [nan])
        said = (
            _SCALE.search(" ".join(cells))
            for cells in sheet.rows[: sheet.tables[0].header_row or 0]
        )
        row, words_said = next(((row, each[0]) for row, each in enumerate(said) if each), (0, ""))
        if scale == 1 and near(ratio, 1e3, 0.02):
            raise Doubt(
                f"{sheet.at(table.entries[0])}: quantity times price is 1,000 times the value.",
                "scale = 1000, if values are in thousands, or else scale = 1",
            )
        if scale == 1 and words_said and not near(ratio, 1, 0.02):
            raise Doubt(
                f'{sheet.grid.at(row)} says "{words_said}", which may apply to the values.',
                "scale = 1000, or whatever they must be multiplied by",
            )
        sheet.understood += [f"Values times {scale:,.0f}, as their heading says"] * (scale != 1)
    for each in table.entries:
        each.value, each.notional = each.value * scale, each.notional * scale


def weights_as_fractions(sheet: Sheet) -> None:
    entries = [each for each in sheet.entries if not isnan(each.weight)]
    if not entries:
        return
    signed = {each for each in entries if re.search("[%％]", each.text("weight"))}
    bare = [each for each in entries if each.weight and each not in signed]
    gross: dict[object, float] = defaultdict(float)
    for each in entries:
        gross[each.day] += abs(each.weight)
    sums = [each for each in gross.values() if each] or [0.0]
    heading = entries[0].table.header[entries[0].table.roles.get("weight", 0)]
    headed = re.search("%|pct|percent", heading, re.I)
    unit: str | None = sheet.source.weights_in
    if unit or not bare:
        unit = unit or "percent"
    elif signed:
        unit = None
    elif min(sums) >= (4 if headed else 20) and max(sums) <= 1000:
        unit = "percent"
    elif not headed and max(sums) <= 4 and max(abs(each.weight) for each in entries) <= 2:
        unit = "fraction"
    if not unit and any(isnan(each.quantity) and isnan(each.value) for each in entries):
        why = "only some have a percent sign" if signed else f"they add up to {max(sums):.4g}"
        raise Doubt(
            f"{sheet.at(bare[0])}, column {quoted(heading)}: the weights may be percent or "
            f"fractions, as {why}. Write each with a percent sign.",
            'weights_in = "percent" or weights_in = "fraction"',
        )
    for each in entries:
        in_hundredths = unit == "percent" or each in signed
        each.weight = (
            nan if not unit else round(each.weight / 100, 15) if in_hundredths else each.weight
        )
    sheet.understood.append(
        f"Weights as {unit}" if unit else "Weights not used: they may be percent or fractions"
    )


def set_currencies(sheet: Sheet, table: Table) -> None:
    entries, roles = table.entries, table.roles
    stated = [""] * len(entries)
    if "currency" in roles:
        stated = currency_codes(sheet.column(entries, roles["currency"]))
    money = roles.get("value", roles.get("notional"))
    found = stated if money is None else value_currencies(sheet.column(entries, money), stated)
    if money is not None and found == stated:
        found = _by_evidence(sheet, entries, stated)
    several = len(set(stated)) > 1
    for each, own, of_value in zip(entries, stated, found, strict=True):
        valued = not (isnan(each.value) and isnan(each.notional))
        each.currency = of_value if valued else own
        each.market = each.text("market") or own
        if each.kind == "cash":
            _cash_currency(sheet, each, own, valued, several)


def _by_evidence(sheet: Sheet, entries: list[Entry], stated: list[str]) -> list[str]:
    """A column of currencies may be that of the prices, beside values that are converted."""
    ratios, scales = defaultdict(list), defaultdict(list)
    for each, code in zip(entries, stated, strict=True):
        if each.kind == "asset" and abs(each.counted * each.value) > 0:
            ratios[code].append(abs(each.value / each.counted))
        if code and abs(each.weight) > 0.002 and abs(each.value) > 0 and each.day == entries[0].day:
            scales[code].append(abs(each.value / each.weight))
    typical = {code: median(each) for code, each in ratios.items()}
    own = {c: c for c, ratio in typical.items() if near(ratio, 1, 0.005)}
    own |= {
        c: _HUNDREDTHS[c] for c in typical if c in _HUNDREDTHS and near(typical[c], 0.01, 0.005)
    }
    converted = [
        code
        for code, each in ratios.items()
        if code and code not in own and near(min(each), max(each), 0.005)
        if not near(typical[code], 0.01, 0.005) and (len(each) > 1 or len(set(stated) - {""}) > 1)
    ]
    navs = [median(each) for each in scales.values()]
    by_weights = not ratios and len(navs) > 1 and near(min(navs), max(navs), 0.01)
    if converted or by_weights:
        common = next(iter(own.values())) if len(set(own.values())) == 1 else ""
        sheet.understood.append(
            f"Values are all in {common or 'the base currency'}, by "
            + ("their weights" if by_weights else "quantity times price")
        )
        return [common] * len(stated)
    if any(code != main for code, main in own.items()):
        sheet.understood.append("Prices are in hundredths and values are not, by their product")
    return [own.get(code, code) for code in stated]


def _cash_currency(sheet: Sheet, cash: Entry, stated: str, valued: bool, several: bool) -> None:
    local = cash.text("local")
    own = cash_currency(cash.asset) or stated or cash_currency(local)
    if own and valued and cash.currency != own:
        # The value is in another currency than the cash, whose risk must not get lost.
        if isnan(cash.quantity):
            cash.quantity = loose_number(local, sheet.decimal)
        differs = abs(cash.quantity - cash.value) > 0.005 * abs(cash.value) + 1
        if not isnan(cash.quantity) and (cash.currency or stated or differs):
            cash.value = cash.notional = nan
        elif cash.currency or (stated and several):
            cash.kind, cash.label = "other", f"{own} cash with no amount in {own}"
            return
    cash.currency = own or cash.currency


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
