"""Cash that a statement gives outside its table of positions."""

import re
from collections.abc import Iterator
from math import isnan

from tailwatch.tasks.desk.text.words import CURRENCIES
from tailwatch.tasks.ingest.numbers import loose_number
from tailwatch.tasks.ingest.positions.columns import spaced
from tailwatch.tasks.ingest.positions.entries import Entry, Sheet, Table
from tailwatch.tasks.ingest.positions.kinds import cash_currency

_BALANCE = re.compile(r"(total |ending |closing )?cash( balance| (and )?(sweep|cash) \w+)?")
_ACCRUAL = re.compile(r"(interest|dividend) accruals")


def add_balances(sheet: Sheet) -> None:
    """By currency if the file has that, or else its one sum. Never beside cash in the table."""
    if any(each.kind == "cash" for each in sheet.entries):
        return
    found = list(_candidates(sheet))
    endings = [each for each in found if each.label == "ending cash"]
    by_currency = [each for each in endings if each.currency]
    others = [each for each in found if _BALANCE.fullmatch(each.label)][:1]
    accruals = [each for each in found if _ACCRUAL.fullmatch(each.label)]
    taken = [each for each in (*(by_currency or endings or others), *accruals) if each.value]
    days = {each.day for each in sheet.entries}
    currencies = {each.currency for each in sheet.entries}
    if taken and (sheet.source.where or len(days) > 1):
        sheet.warnings.append(
            f"{sheet.at(taken[0])}: cash outside the table is left out, as it is not known whose "
            'it is. Move it into the table, or set the portfolio\'s "nav".'
        )
    elif taken:
        for each in taken:
            each.day = next(iter(days))
            if not endings and len(currencies) == 1:
                each.currency = each.currency or next(iter(currencies))
            del sheet.left_out[each.row]
        sheet.tables.append(Table(None, [], entries=taken))


def _candidates(sheet: Sheet) -> Iterator[Entry]:
    header: list[str] = []
    for row in sorted(sheet.left_out):
        why, cells = sheet.left_out[row], sheet.rows[row]
        if not re.match("above|a note|in the section|in a table that", why):
            continue
        cells = cells[0].split(": ") if sum(map(bool, cells)) == 1 else cells
        texts = [spaced(each) for each in cells]
        if "header" in texts[:2] or ("ending cash" in texts[1:] and "data" not in texts):
            header = texts
            continue
        labels = [
            place
            for place, text in enumerate(texts[:3])
            if _BALANCE.fullmatch(text) or _ACCRUAL.fullmatch(text)
        ]
        if "ending cash" in header and len(cells) >= len(header):
            label, amounts = "ending cash", [cells[header.index("ending cash")]]
            is_base = any(re.fullmatch("base (currency|summary)", each) for each in texts)
        elif labels:
            label, amounts, is_base = texts[labels[0]], cells[labels[0] + 1 :], False
            amounts = (
                cells[header.index("current total") :] if "current total" in header else amounts
            )
        else:
            continue
        for text in (each for each in amounts if "%" not in each):
            if not isnan(value := loose_number(text, sheet.decimal)):
                code = next((each for each in cells if each in CURRENCIES), cash_currency(text))
                code = "" if is_base else code
                name = label.capitalize() if _ACCRUAL.fullmatch(label) else code or "Cash"
                yield Entry(
                    Table(None, []), row, cells, asset=name, kind="cash", label=label,
                    basis="label", currency=code, value=value,
                )  # fmt: skip
                break
