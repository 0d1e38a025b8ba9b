"""One positions file, from its cells to its holdings."""

import re
from datetime import date
from math import isnan, nan
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.desk.text.words import CURRENCIES
from tailwatch.tasks.ingest import terms
from tailwatch.tasks.ingest.dates import as_date
from tailwatch.tasks.ingest.grid import Grid, asset_name, find_column
from tailwatch.tasks.ingest.numbers import loose_number
from tailwatch.tasks.ingest.positions import accounts, amounts, columns, days, sides, sums, tables
from tailwatch.tasks.ingest.positions.balances import add_balances
from tailwatch.tasks.ingest.positions.entries import AMOUNTS, Entry, Sheet, Table, near
from tailwatch.tasks.ingest.positions.kinds import classify, may_be_issuer, names_cash
from tailwatch.tasks.ingest.positions.wide import read_wide, runs_across, wide_header
from tailwatch.tasks.ingest.readings import PositionsReading
from tailwatch.tasks.ingest.symbols import bond_terms, option_terms
from tailwatch.tasks.ingest.tables import only_grid

NUMBERS = (*AMOUNTS, "multiplier", "price")
_GOVERNMENT = re.compile(
    r"\b(treasur(y|ies)|government|govt|sovereign|ust|gilts?|bund\w*|(US)?912\w{6,7})\b|^T \d",
    re.IGNORECASE | re.MULTILINE,
)
_OWN_TEXTS = ("asset", "kind", "label", "basis", "currency", "market")
_CELL_TEXTS = ("name", "exchange", *columns.IDENTIFIERS)
TEXTS = ("file", *_OWN_TEXTS, *_CELL_TEXTS, "terms")


def read_file(path: Path, source: PositionsSource, proposed: bool) -> PositionsReading:
    def fits(grid: Grid) -> bool:
        sheet = Sheet.of(grid, source)
        return tables.first_header(sheet) is not None or wide_header(sheet) is not None

    sheet = Sheet.of(only_grid(path, source, fits), source)
    is_long = (
        source.asset_column or source.header_row == 0 or tables.first_header(sheet) is not None
    )
    if not is_long and runs_across(sheet):
        sheet = Sheet.of(sheet.grid.transposed(), source)
    if not is_long and (row := wide_header(sheet)) is not None:
        read_wide(sheet, row)
        amounts.weights_as_fractions(sheet)
    else:
        _read_tables(sheet, proposed)
    return _reading(sheet)


def _read_tables(sheet: Sheet, proposed: bool) -> None:
    for cells in sheet.rows if sheet.source.unused_columns else ():
        if columns.is_header(cells, sheet.source):
            _blank_unused(sheet, cells)
    tables.find_tables(sheet)
    accounts.choose(sheet)
    _drop_ignored(sheet)
    for table in sheet.tables:
        sides.drop_closed(sheet, table)
    for table in _filled(sheet):
        columns.assign_by_values(table, sheet.source)
        sides.find_side(sheet, table, proposed)
        _name(sheet, table)
        amounts.read_numbers(sheet, table)
        if not proposed:
            sums.drop_lots(sheet, table)
        for each in table.entries:
            each.side = min(sides.stated_side(each), 0) or each.side
    if not sheet.source.trades:
        sums.drop_totals(sheet)
    for table in _filled(sheet):
        _read_terms(sheet, table)
        classify(sheet, table)
        _give_spread(sheet, table)
        sides.read_sides(sheet, table)
    _refuse_gaps(sheet)
    tables.refuse_repeats(sheet)
    days.date_entries(sheet)
    for table in _filled(sheet):
        sheet.understood.insert(1, _said(sheet, table))
        amounts.apply_scale(sheet, table)
        for each in table.entries:
            sides.apply_sign(sheet, each)
            _value_by_quote(sheet, each)
    amounts.weights_as_fractions(sheet)
    for table in _filled(sheet):
        amounts.set_currencies(sheet, table)
    accounts.check_owners(sheet)
    if sheet.source.trades:
        sides.net_trades(sheet)
    elif not proposed:
        add_balances(sheet)


def _filled(sheet: Sheet) -> list[Table]:
    if not sheet.entries:
        raise InputError(f"{sheet.grid.name} has no holdings below its header.")
    return [table for table in sheet.tables if table.entries]


def _blank_unused(sheet: Sheet, header: list[str]) -> None:
    """Under a heading that every step passes over."""
    for wanted in sheet.source.unused_columns:
        if isinstance(wanted, int) or wanted.casefold() in map(str.casefold, header):
            header[find_column(sheet.grid.name, header, wanted, "unused_columns")] = Table.UNUSED


def _drop_ignored(sheet: Sheet) -> None:
    ignored = {key.casefold() for key, kind in sheet.source.kinds.items() if kind == "ignore"}
    found = {}
    for each in sheet.entries if ignored else ():
        name = each.text("asset") or each.text("name")
        texts = (each.cells[0], name, each.text("kind"), each.section, sums.total_label(each))
        if ignored & {text.casefold() for text in texts}:
            found[each] = "ignored, as the setting kinds asks"
    sheet.leave_out(found)


def _name(sheet: Sheet, table: Table) -> None:
    """A line with no ticker, as cash often is, goes by its description or its identifier."""
    roles, known = ("asset", "name", *columns.IDENTIFIERS), {"": ""}
    for each in table.entries:
        own = each.cells[table.roles["asset"] :][:1]
        text = own[0] if own and own[0].isalpha() and own[0].isupper() else ""  # NULL is a name
        text = text or next(filter(None, map(each.text, roles)), "")
        if not text and each.text("kind").lower().startswith("cash"):
            text = each.text("kind")
        if text not in known:
            known[text] = asset_name(text, sheet.at(each))
        each.asset = known[text]
    # "Apple Inc (AAPL)", where all lines are so written. One "(ACC)" or "(A)" is no ticker.
    names = {each.asset for each in table.entries if not sums.total_label(each)}
    found = {
        n: re.fullmatch(r".+ \(([A-Z][A-Z.:/-]{0,11})\)", n) for n in names if not names_cash(n)
    }
    tickers = {name: match[1] for name, match in found.items() if match}
    if len(found) == len(set(tickers.values()) - CURRENCIES - {"ACC", "DIST", "INC"}) > 1:
        for each in table.entries:
            each.asset = tickers.get(each.asset, each.asset)


def _read_terms(sheet: Sheet, table: Table) -> None:
    for term in terms.HEADINGS.keys() & table.roles.keys():
        given = [each for each in table.entries if each.text(term) not in ("", "0")]
        texts = [each.text(term) for each in given]
        values: list[object]
        if term in terms.DATES:
            values = list(_term_days(sheet, table, term, given))
        elif term in terms.NUMBERS:
            given = [each for each in table.entries if each.text(term)]
            numbers = (loose_number(each.text(term), sheet.decimal) for each in given)
            values = [None if isnan(each) else each for each in numbers]
        else:
            values = [terms.worded(term, text) for text in texts]
        for each, value in zip(given, values, strict=True):
            if value is not None:
                each.terms[term] = value


def _give_spread(sheet: Sheet, table: Table) -> None:
    for each in table.entries if sheet.source.spread else ():
        if each.kind == "bond" and not _GOVERNMENT.search("\n".join(each.cells)):
            each.terms.setdefault("spread", sheet.source.spread)


def _term_days(sheet: Sheet, table: Table, term: str, given: list[Entry]) -> list[str | None]:
    """A date that cannot be read costs an instrument that term, and not the book its report."""
    options, texts = days.date_options(sheet), [each.text(term) for each in given]
    dated = [text if as_date(text, options, counts=True) else "" for text in texts]
    lines = np.array([sheet.line(each) for each in given])
    try:
        found = days.read_texts(
            sheet.grid.name, table.header[table.roles[term]], dated, lines, options
        )
    except InputError as error:
        sheet.warnings.append(f"The {term} is not used. {error}")
        return [None] * len(given)
    plain: list[date | None] = found.astype("datetime64[D]").tolist()
    # Nothing that is held has matured in 1955.
    late = (d and d.replace(d.year + 100 * (d.year < 1980 and term != "issued")) for d in plain)
    return [day.isoformat() if day else None for day in late]


def _refuse_gaps(sheet: Sheet) -> None:
    for each in (each for table in _filled(sheet) for each in table.entries):
        if not each.asset:
            raise InputError(
                f"{sheet.at(each)}: the holding has no name. Name it, or remove the line."
            )
        if not each.has_amount:
            raise Doubt(
                f"{sheet.at(each)}: {quoted(each.asset)} has no quantity, value or weight. Write 0 "
                "for none.",
                f'kinds = {{ {quoted(each.asset)} = "ignore" }}, if the line is no holding',
            )


def _value_by_quote(sheet: Sheet, entry: Entry) -> None:
    """A bond's quantity becomes its face value, and its value includes accrued interest."""
    is_unvalued = entry.kind in ("bond", "option") and isnan(entry.price) and isnan(entry.value)
    if is_unvalued and (text := entry.text("price")):
        said = f"the price {quoted(text)} is no number, and is not used"
        sheet.warnings.append(f"{sheet.at(entry)}: {said}.")
    if entry.kind != "bond":
        return
    clean = entry.quantity * entry.price / 100
    for face in (100, 1000) if entry.price > 20 else ():  # of one bond, where they are counted
        if near(clean * face, entry.value, 0.07):
            entry.quantity, entry.multiplier, clean = entry.quantity * face, nan, clean * face
    accrued = loose_number(entry.text("accrued"), sheet.decimal)
    if not isnan(accrued) and (isnan(entry.value) or near(entry.value, clean, 0.0002)):
        entry.value = (clean if isnan(entry.value) else entry.value) + np.sign(clean) * abs(accrued)


def _said(sheet: Sheet, table: Table) -> str:
    def heading(place: int) -> str:
        return table.header[place] or str(place + 1)

    used = ", ".join(f"{role} from {quoted(heading(p))}" for role, p in table.roles.items())
    unused = [heading(place) for place in table.unused if any(table.texts(place))]
    row = table.header_row
    start = "No header" if row is None else f"Header on line {sheet.grid.lines[row]}"
    return f"{start}: {used}" + f". Not used: {listed(unused)}" * bool(unused)


def _own_name(entry: Entry) -> str:
    """A bond or an option under its issuer's name goes by a description that has its terms."""
    name = entry.text("name")
    is_described = entry.kind in terms.TERMS and (option_terms(name) or bond_terms(name))
    return asset_name(name, "") if is_described and may_be_issuer(entry.asset) else entry.asset


def _reading(sheet: Sheet) -> PositionsReading:
    entries, grid = sheet.entries, sheet.grid
    guessed = [each for each in entries if not each.basis and each.kind != "asset"]
    for each in entries:
        each.asset = _own_name(each)
    cells = {
        "date": np.array([each.day for each in entries], "datetime64[us]"),
        "line": grid.lines[[each.row for each in entries]],
        "file": sheet.source.path,
        **{name: [getattr(each, name) for each in entries] for name in (*_OWN_TEXTS, *NUMBERS)},
        **{name: [each.text(name) for each in entries] for name in _CELL_TEXTS},
        "terms": [terms.as_json(each.terms) if each.terms else "" for each in entries],
    }
    rows = pd.DataFrame(cells).astype(dict.fromkeys(TEXTS, "str"))
    said = sheet.understood + [
        f"Taken as {kind}, unless it has prices or the setting kinds says otherwise: "
        + listed(list(dict.fromkeys(each.asset for each in guessed if each.kind == kind)))
        for kind in sorted({each.kind for each in guessed})
    ]
    counts = ", ".join(f"{n:,} {kind}" for kind, n in rows["kind"].value_counts().items())
    said.append(f"{len(rows):,} lines: {counts}. For each line: tailwatch check --lines")
    left_out = [(sheet.source.path, int(grid.lines[r]), why) for r, why in sheet.left_out.items()]
    return PositionsReading(
        rows, tuple(dict.fromkeys(said)), tuple(left_out), tuple(dict.fromkeys(sheet.warnings))
    )
