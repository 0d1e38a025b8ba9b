"""Several accounts or portfolios in one file."""

import re
from collections import defaultdict
from math import isnan, nan

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.desk.text.words import fold
from tailwatch.tasks.ingest.grid import find_column
from tailwatch.tasks.ingest.positions.columns import spaced
from tailwatch.tasks.ingest.positions.entries import Entry, Sheet, Table

_OWNER = re.compile(
    r"(client |sub )?(portfolio|fund|account|acct|book|depot|konto|entity|etf)"
    r"( (id|name|code|number|no|ticker))?"
)


def choose(sheet: Sheet) -> None:
    """Only the lines that `where` asks for. A table's title serves as its "account"."""
    for column, wanted in sheet.source.where.items():
        texts: dict[Entry, str] = {}
        for table in sheet.tables:
            if (
                fold(column) == "account"
                and table.title
                and "account" not in map(fold, table.header)
            ):
                texts |= dict.fromkeys(table.entries, table.title)
            else:
                place = find_column(sheet.grid.name, table.header, column, "where")
                texts |= zip(table.entries, table.texts(place), strict=True)
        chosen = {each.casefold() for each in wanted}
        others = [each for each, text in texts.items() if text.casefold() not in chosen]
        if len(others) == len(texts):
            raise NothingChosenError(
                f"{sheet.grid.name} has no line whose {quoted(column)} is {listed(list(wanted))}. "
                f"It has {listed(sorted(set(texts.values())))}."
            )
        sheet.leave_out({each: f"its {column} is {quoted(texts[each])}" for each in others})


class NothingChosenError(InputError):
    """The file has only other accounts."""


def check_owners(sheet: Sheet) -> None:
    """Amounts of several accounts add up. Weights that are each account's own do not."""
    asked = set(map(fold, sheet.source.where))
    owners: dict[str, dict[Entry, str]] = defaultdict(dict)
    for table in sheet.tables:
        for place in _text_columns(table):
            heading = table.header[place] or str(place + 1)
            owners[heading] |= zip(table.entries, table.texts(place), strict=True)
    if len(sheet.tables) > 1 and "account" not in owners:
        owners["account"] = {each: each.table.title for each in sheet.entries}
    for heading, owner in owners.items():
        names = sorted(set(owner.values()) - {""})
        if len(names) < 2:
            continue
        sums: dict[object, float] = defaultdict(float)
        for each, name in owner.items():
            sums[each.day, name] += 0.0 if isnan(each.weight) else each.weight
        is_owner = _OWNER.fullmatch(spaced(heading))
        together = len(sums) > len({each.day for each in owner})
        wholes = together and all(
            abs(each - 1) < (0.3 if is_owner else 0.02) for each in sums.values()
        )
        setting = f"where = {{ {quoted(heading)} = {quoted(names[0])} }}"
        problem = f"{sheet.grid.name}: its column {quoted(heading)} has {listed(names)}"
        if wholes and any(isnan(each.quantity) and isnan(each.value) for each in owner):
            raise Doubt(f"{problem}, each with weights of its own. Choose one.", setting)
        for each in owner if wholes else ():
            each.weight = nan
        if (is_owner or wholes) and fold(heading) not in asked:
            if re.search("account|acct|konto|depot|book", spaced(heading)):
                sheet.understood.append(f"Added together: {listed(names)}. For one, set {setting}")
            else:
                sheet.warnings.append(
                    f"{problem}, which are added together. Choose one with {setting}, or give a "
                    "list of them all there."
                )


def _text_columns(table: Table) -> list[int]:
    named = table.roles.get("name")
    is_fund = named is not None and spaced(table.header[named]) == "fund"
    repeats = is_fund and 2 * len({e.text("name") for e in table.entries}) <= len(table.entries)
    return [*table.unused, *([named] if named is not None and repeats else [])]
