"""Which day the positions are of: a column's, a title's, or none."""

import re
from collections import defaultdict
from itertools import groupby, pairwise
from math import isnan

import numpy as np
import pyarrow as pa

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.ingest.dates import Days, as_date, read_dates
from tailwatch.tasks.ingest.grid import TEXT, Cells
from tailwatch.tasks.ingest.positions.columns import spaced
from tailwatch.tasks.ingest.positions.entries import Entry, Sheet, Table
from tailwatch.tasks.ingest.positions.sides import has_sales, trades_doubt

_AS_OF = re.compile(
    r"\bas[ _]?(of|at)\b|holdings|positions?\b|portfolio|valuation|stichtag|stand\b|bestand|depot"
    r"|^\W*(report |statement )?(date|datum|fecha|data)\b|^statement data period",
    re.I,
)
_OTHER_DAY = re.compile(
    r"inception|launch|export|print|generated|created|download|since|auflage", re.I
)
_OF_POSITIONS = re.compile(r"as of|position|holding|report|valuation|business|nav|cob|snap|stich")
_OF_A_LOT = re.compile(r"purchase|acqui|open|bought|trade|cost|entry|kauf|settle|paid|lot")
_OF_A_QUOTE = re.compile(r"^(time|zeit|uhrzeit|change|volume)$")
_OF_A_SECURITY = re.compile(r"\b(ex|pay|div\w*|earnings|call|reset|next|last|price|quote)\b")


def date_options(sheet: Sheet) -> PositionsSource:
    """A file that keeps New York's time writes the month first."""
    notes = (" ".join(sheet.rows[row]) for row in sheet.left_out)
    if not sheet.source.date_order and any(re.search(r"\d ?([AP]M )?E[SD]?T\b", n) for n in notes):
        return sheet.source.model_copy(update={"date_order": "mdy"})
    return sheet.source


def date_entries(sheet: Sheet) -> None:
    if not sheet.source.dated or sheet.source.trades:
        sheet.understood.append("Undated")
        return
    undated = [table for table in sheet.tables if table.entries and not _by_column(sheet, table)]
    known = {each.day for each in sheet.entries} - {None}
    for table in undated:
        day, said = _title_day(sheet, table)
        if day is None and len(known) > 1:
            raise InputError(f"{sheet.at(table.entries[0])}: no date is given.")
        for each in table.entries:
            each.day = next(iter(known), None) if day is None else day
        sheet.understood += [said] * (not known)


def _by_column(sheet: Sheet, table: Table) -> bool:
    """Whether a column dates the positions, and not each line's quote or purchase."""
    place = table.roles.get("date", _unheaded(sheet, table))
    if place is None or not any(table.texts(place)):
        return False
    heading, cells = spaced(table.header[place]), sheet.column(table.entries, place)
    sure = sheet.source.date_column or _OF_POSITIONS.search(heading)
    if not sure and (why := _own_dates(sheet, table, place)):
        sheet.understood.append(f"{quoted(table.header[place])} is each line's own date: {why}")
        table.roles.pop("date", None)
        return False
    dates = read_dates(cells, date_options(sheet))
    days, missing = dates.days, np.isnat(dates.days)
    if len(set(days[~missing])) == 1:  # a line of cash often has none
        is_cash = np.array([each.kind == "cash" for each in table.entries])
        days, missing = np.full(len(days), days[~missing][0]), missing & ~is_cash
    if missing.any():
        raise InputError(f"{cells.where(int(missing.argmax()))}: no date is given.")
    for each, day in zip(table.entries, days, strict=True):
        each.day = day
    table.roles["date"] = place
    sheet.understood.append(dates.understood)
    return True


def _by_text(table: Table, place: int) -> list[list[Entry]]:
    groups = defaultdict(list)
    for each in table.entries:
        if text := each.cell(place):
            groups[re.sub(r"[ T,]+\d\d?:\d\d.*", "", text)].append(each)
    return list(groups.values())


def _carried(groups: list[list[Entry]]) -> float:
    """The share of one date's holdings that the next has too. In a history, that is most."""
    held = [{each.asset for each in group if each.kind != "cash"} for group in groups]
    kept = sum(len(a & b) for a, b in pairwise(held))
    return kept / max(sum(min(len(a), len(b)) for a, b in pairwise(held)), 1)


def _unheaded(sheet: Sheet, table: Table) -> int | None:
    """Dates under an unknown heading, on each of which the holdings come again."""
    for place in table.unused if "date" not in table.roles else ():
        heading, groups = spaced(table.header[place]), _by_text(table, place)
        if len(groups) < 2 or _OF_A_SECURITY.search(heading) or _carried(groups) < 0.5:
            continue
        if all(as_date(group[0].cell(place), sheet.source) for group in groups):
            if not _OF_A_LOT.search(heading):
                return place
            if _carried(groups) == 1 and min(map(len, groups)) > 2:
                sheet.warnings.append(
                    f"{sheet.grid.name} has the same holdings on each {quoted(table.header[place])}"
                    f", and they are added. Set date_column = {place + 1} if it is a history, or "
                    "else dated = false."
                )
    return None


def _own_dates(sheet: Sheet, table: Table, place: int) -> str:
    """The evidence that the dates are no history, if there is any."""
    groups, headings = _by_text(table, place), [spaced(each) for each in table.header]
    if len(groups) == 1:
        is_effective = "effective" in headings[place] and _title_day(sheet, table)[0] is not None
        return "the title has the date of the positions" * is_effective
    carried = _carried(groups)
    if has_sales(table) and (carried < 0.9 or min(map(len, groups)) < 2):
        raise trades_doubt(sheet, table, table.roles["side"])
    if carried >= 0.5 and (len(table.entries) >= 1.5 * len(groups) or carried == 1):
        return ""
    weights = [sum(e.weight for e in group if not isnan(e.weight)) for group in groups]
    for whole in (1, 100):
        if all(abs(each / whole - 1) < 0.05 for each in weights):
            return ""
        if abs(sum(weights) / whole - 1) < 0.02:
            return "the weights add up across the dates"
    runs = len(list(groupby(table.texts(place))))
    if _title_day(sheet, table)[0] is not None:
        return "the title has the date of the positions"
    if any(map(_OF_A_QUOTE.search, headings)) and "price" in table.roles:
        return "it stands with a quote"
    problem = (
        f"{sheet.at(groups[1][0])}: few holdings come again from one {quoted(table.header[place])} "
        "to the next, so it may be each line's own date, and not that of the positions."
    )
    advice = f"dated = false, to hold all lines at once, or date_column = {place + 1} for a history"
    lots = any(map(_OF_A_LOT.search, headings)) or (runs > len(groups) and not carried)
    sparse = len(groups) > 2 and len(table.entries) < 2 * len(groups)
    if lots or (sparse and not carried):
        raise Doubt(problem, advice)
    # Cash on every date shows a history, even of a book that was empty or wholly turned over.
    if (sparse or not carried) and not all(any(e.kind == "cash" for e in g) for g in groups):
        sheet.warnings.append(f"{problem} It is read as a history. Set {advice}.")
    return ""


def _title_day(sheet: Sheet, table: Table) -> tuple[np.datetime64 | None, str]:
    """From the lines above this table, or else above an earlier one."""
    headers = [each.header_row or 0 for each in sheet.tables if each.header_row is not None]
    ends = [row for row in headers if table.header_row is None or row <= table.header_row]
    for start, end in reversed(list(pairwise([0, *ends]))):
        rows = [row for row in range(start, end) if _is_title(sheet.left_out.get(row, ""))]
        found = [(row, text) for row in rows for text in _dates_in(sheet.rows[row], sheet.source)]
        if not found:
            continue
        lines, texts = sheet.grid.lines[[row for row, _ in found]], [text for _, text in found]
        days = read_texts(sheet.grid.name, "title", texts, lines, date_options(sheet))
        if len(set(days)) > 1:
            raise Doubt(
                f"{sheet.grid.name}: {listed(texts)} above the table may each be the date of the "
                "holdings. Keep one, or add a date column.",
                "dated = false",
            )
        return days[0], f"As of {days[0].astype('datetime64[D]')}, from line {lines[0]}"
    return None, "Undated"


def _is_title(why: str) -> bool:
    return why in ("above the table", "a note", "a heading") or '"Statement"' in why


def read_texts(
    file: str, heading: str, texts: list[str], lines: np.ndarray, options: PositionsSource
) -> Days:
    cells = Cells(file, heading, pa.array(texts, TEXT), lines, np.zeros(0, bool))
    return read_dates(cells, options).days


def _dates_in(cells: list[str], source: PositionsSource) -> list[str]:
    # "Holdings as of 31 March, printed 2 April"
    line = _OTHER_DAY.split(" ".join(filter(None, cells)))[0]
    tokens = [token for token in re.split(r"[\s=()_]+|:(?!\d\d\b)", line) if token]
    found, start = [], 0
    while start < len(tokens):
        for text in (" ".join(tokens[start : start + n]).strip(",.;") for n in (5, 4, 3, 2, 1)):
            meaning = as_date(text, source)
            whole_day = meaning and not meaning.form.startswith("months")
            if whole_day and (_AS_OF.search(line) or text == line):
                found.append(text)
                start += len(text.split()) - 1
                break
        start += 1
    return found[-1:] if re.search("period", line, re.I) else found
