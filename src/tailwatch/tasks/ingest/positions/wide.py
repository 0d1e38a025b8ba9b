"""Positions laid out as wide prices are: a line for each date, and a column for each asset."""

import re
from math import isnan

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.desk.text.words import COUNTER, TOTAL, Words
from tailwatch.tasks.ingest.dates import as_date, read_dates
from tailwatch.tasks.ingest.grid import asset_name
from tailwatch.tasks.ingest.numbers import Floats, NumberReader, in_percent, is_number
from tailwatch.tasks.ingest.positions.entries import Entry, Sheet, Table
from tailwatch.tasks.ingest.positions.kinds import cash_currency, classify, names_cash

_SUMS = Words("nav, net asset value, portfolio value, total value")
_UNITS = {"quantity": "shares|quantit|qty|units", "value": "value|dollars", "weight": "weight"}


def wide_header(sheet: Sheet) -> int | None:
    """The line above the first dated one, if all below it is dates and numbers."""
    for row, cells in enumerate(sheet.rows[1:30], 1):
        if as_date(cells[0], sheet.source) and len(cells) > 1:
            names = sheet.rows[row - 1][1:]
            if all(is_number(each) or not each for each in cells[1:]) and any(names):
                return row - 1
    return None


def runs_across(sheet: Sheet) -> bool:
    days = [each for each in sheet.rows[0][1:] if each]
    return bool(days) and all(as_date(each, sheet.source) for each in days)


def read_wide(sheet: Sheet, header_row: int) -> None:
    grid, header = sheet.grid, sheet.rows[header_row]
    rows = np.arange(header_row + 1, len(grid))
    grid.check_widths(rows, header_row)
    sums = [p for p, name in enumerate(header) if name in TOTAL or (name in _SUMS and p)]
    places = [p for p, name in enumerate(header) if p and name and p not in sums]
    names = [asset_name(header[place], grid.at(header_row)) for place in places]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{grid.at(header_row)}: two columns are named {quoted(twice[0])}.")
    columns = [grid.column(place, rows, header[place]) for place in places]
    dates = read_dates(grid.column(0, rows, header[0]), sheet.source)
    _, firsts = np.unique(dates.days, return_index=True)
    for row in sorted({*range(len(rows))} - {*firsts} | {*np.flatnonzero(np.isnat(dates.days))}):
        raise InputError(f"{grid.at(rows[row])}: its date is missing or comes twice.")
    reader = NumberReader(sheet.source, grid.separator)
    amounts = np.column_stack(reader.read(columns))
    is_percent = any(in_percent(each).any() for each in columns)
    unit = "weight" if is_percent else _unit(sheet, header_row, names, amounts)
    table = Table(header_row, header)
    for row, day, line in zip(rows.tolist(), dates.days, amounts.tolist(), strict=True):
        held = [(n, x) for n, x in zip(names, line, strict=True) if x and not isnan(x)]
        for name, amount in held or [("Cash", 0.0)]:
            table.entries.append(entry := Entry(table, row, [], asset=name, day=day))
            setattr(entry, unit, amount)
    sheet.tables.append(table)
    sheet.left_out |= dict.fromkeys(range(header_row), "above the table") | {header_row: "a header"}
    kinds = {key.casefold() for key, kind in sheet.source.kinds.items() if kind == "ignore"}
    table.entries = [each for each in table.entries if each.asset.casefold() not in kinds]
    classify(sheet, table)
    for each in table.entries:
        each.currency = cash_currency(each.asset) if each.kind == "cash" else ""
        each.value *= sheet.source.scale or 1
    if is_percent:
        sheet.source = sheet.source.model_copy(update={"weights_in": "percent"})
    sheet.understood += [f"A line for each date, and each asset's {unit} in a column"]
    sheet.understood += [dates.understood, *reader.understood]


def _unit(sheet: Sheet, header_row: int, names: list[str], amounts: Floats) -> str:
    if sheet.source.holds or sheet.source.weights_in:
        return sheet.source.holds or "weight"
    net, gross = np.nansum(amounts, axis=1), np.nansum(np.abs(amounts), axis=1)
    securities = amounts[:, [not names_cash(name) for name in names]]
    whole = np.nan_to_num(securities) % 1 == 0
    if (gross.max() <= 4 and not whole.all()) or np.allclose(net, 100, atol=0.1):
        return "weight"
    corner = "" if sheet.rows[header_row][0] in COUNTER else sheet.rows[header_row][0]
    said = " ".join([sheet.grid.stem, corner, *map(" ".join, sheet.rows[:header_row])])
    if len(units := [u for u, words in _UNITS.items() if re.search(words, said, re.I)]) == 1:
        return units[0]
    # Values move a little each day, where quantities stand still and then jump.
    with np.errstate(all="ignore"):
        moves = np.abs(securities[1:] / securities[:-1] - 1)
    moves = moves[np.isfinite(moves)]
    if len(moves) > 5 and (moves > 0).mean() > 0.9 and securities.shape != amounts.shape:
        return "value"
    raise Doubt(
        f"{sheet.grid.at(header_row + 1)}: its numbers may be quantities or values.",
        'holds = "quantity", holds = "value" or holds = "weight"',
    )
