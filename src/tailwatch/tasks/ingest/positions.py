"""Files of holdings."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.desk.text.words import TOTAL, Words
from tailwatch.tasks.ingest import holding_amounts as amounts
from tailwatch.tasks.ingest import holding_columns as columns
from tailwatch.tasks.ingest.grid import Grid, Mask, asset_name
from tailwatch.tasks.ingest.holding_columns import AMOUNTS
from tailwatch.tasks.ingest.holding_kinds import (
    cash_currency,
    is_heading,
    kind_of_label,
    kind_of_name,
)
from tailwatch.tasks.ingest.numbers import NumberReader, in_percent, is_missing
from tailwatch.tasks.ingest.readings import PositionsReading
from tailwatch.tasks.ingest.records import Records, records_below
from tailwatch.tasks.ingest.tables import only_grid

_NUMBERS = (*AMOUNTS, "multiplier")
_ORDER = ["date", "asset", "kind", "label", "currency", *_NUMBERS]
_VAGUE = Words("type, class, category, typ")
_NO_NAME = ("", "-", "--", "–", "—", "n/a", "#n/a")


def read_positions(folder: Path, source: PositionsSource) -> PositionsReading:
    path = folder / source.path
    grid = only_grid(path, source, lambda sheet: columns.header_row(sheet, source) is not None)
    records = _records(grid, source)
    roles = columns.roles(records, source)
    kinds: dict[str, str] = {key.casefold(): kind for key, kind in source.kinds.items()}
    records = _without_ignored(records, roles, kinds)
    _refuse_other_tables(records, roles)
    if source.header_row != 0:
        full = [grid.row(row)[0] not in TOTAL for row in records.rows]
        grid.check_widths(records.rows[np.array(full, bool)], records.header_row)

    reader = NumberReader(source, grid.separator)
    rows = _numbers(records, roles, reader)
    rows["asset"] = pd.array(_names(records, roles), "str")
    totals = amounts.total_rows(rows, records, kinds)
    left_out = sorted([*records.notes, *records.rows[totals]])
    rows, records = rows[~totals].reset_index(drop=True), _only(records, ~totals)
    _refuse_gaps(rows, records)
    if roles.keys() & {"value", "notional"}:
        columns.refuse_unstated_scale(records, source)
        rows[["value", "notional"]] *= source.scale or 1

    dates = columns.holding_dates(records, roles.get("date"), source)
    rows["date"] = dates.days
    understood = [*grid.understood, _said(records, roles, source), dates.understood]
    understood += [*reader.understood, *_classify(rows, records, roles, kinds, source)]
    if "weight" in roles:
        rows["weight"], unit = amounts.weights_as_fractions(
            rows, records.cells(roles["weight"]), source
        )
        understood.append(unit)
    amounts.apply_signs(rows, records, roles.get("side"))
    _set_currencies(rows, records, roles)
    if left_out:
        lines = ", ".join(str(grid.lines[row]) for row in left_out[:8])
        understood.append(
            f"Left out as notes or totals: line {lines}{', ...' * (len(left_out) > 8)}"
        )
    counts = ", ".join(f"{n:,} {kind}" for kind, n in rows["kind"].value_counts().items())
    return PositionsReading(rows[_ORDER], (*understood, f"{len(rows):,} lines: {counts}"))


def _records(grid: Grid, source: PositionsSource) -> Records:
    if source.header_row == 0:
        grid.check_widths(np.arange(len(grid)), 0)
        return Records(grid, 0, [""] * int(grid.widths.max()), np.arange(len(grid)), ())
    if (row := columns.header_row(grid, source)) is None:
        raise columns.no_header(grid)
    return records_below(grid, row, is_heading)


def _only(records: Records, keep: Mask) -> Records:
    return replace(records, rows=records.rows[keep])


def _without_ignored(records: Records, roles: dict[str, int], kinds: dict[str, str]) -> Records:
    keep = np.ones(len(records.rows), bool)
    for place in {0, roles["asset"], roles.get("kind", 0)} if kinds else ():
        keep &= np.array(
            [kinds.get(each.casefold()) != "ignore" for each in records.texts(place)], bool
        )
    return replace(_only(records, keep), notes=(*records.notes, *records.rows[~keep]))


def _refuse_other_tables(records: Records, roles: dict[str, int]) -> None:
    """Holdings in a second table would be lost, or read under the wrong headings."""
    for row, asset in enumerate(records.texts(roles["asset"])):
        cells = records.grid.row(records.rows[row]) if not asset.isupper() else []
        if sum(
            any(cell in each for each in columns.MEANINGS.values()) for cell in cells
        ) > 1 and any(columns.MEANINGS[role].places(cells) for role in AMOUNTS):
            line = records.grid.lines[records.rows[row]]
            raise Doubt(
                f"{records.at(row)}: a second table starts here, with other columns. Put all "
                "holdings under one header.",
                f"last_row = {line - 1}, if it lists no holdings",
            )


def _numbers(records: Records, roles: dict[str, int], reader: NumberReader) -> pd.DataFrame:
    cells = {name: records.cells(roles[name]) for name in _NUMBERS if name in roles}
    others = (records.cells(p) for p in range(len(records.header)) if p not in roles.values())
    values = dict(zip(cells, reader.read(list(cells.values()), others), strict=True))
    for name, each in cells.items():
        wrong = np.isinf(values[name]) | (in_percent(each) & (name != "weight"))
        # A failed formula is not an empty cell: another column must not quietly stand in for it.
        wrong |= each.matches(r"^#.*[!?]$")
        if wrong.any():
            raise InputError(f"{each.cite(int(wrong.argmax()))} is not a {name}. Correct it.")
    return pd.DataFrame(values).reindex(columns=list(_NUMBERS))


def _names(records: Records, roles: dict[str, int]) -> list[str]:
    """A line with no ticker, as cash often is, goes by its description."""
    pairs = zip(records.texts(roles["asset"]), records.texts(roles.get("name")), strict=True)
    return [
        asset_name(
            next((text for text in pair if text.lower() not in _NO_NAME), ""), records.at(row)
        )
        for row, pair in enumerate(pairs)
    ]


def _refuse_gaps(rows: pd.DataFrame, records: Records) -> None:
    if rows.empty:
        raise InputError(f"{records.grid.name} has no holdings below its header.")
    for row in np.flatnonzero(rows["asset"] == "")[:1]:
        raise InputError(
            f"{records.at(row)}: the holding has no name. Name it, or remove the line."
        )
    for row in np.flatnonzero(rows[list(AMOUNTS)].isna().all(axis=1))[:1]:
        asset = quoted(rows["asset"].iloc[row])
        raise Doubt(
            f"{records.at(row)}: {asset} has no quantity, value or weight. Write 0 for none.",
            f'kinds = {{ {asset} = "ignore" }}, if the line is no holding',
        )


def _labels(records: Records, roles: dict[str, int], source: PositionsSource) -> list[str]:
    place = roles.get("kind")
    labels = ["" if each.lower() in _NO_NAME else each for each in records.texts(place)]
    # To some brokers "Type" is the account's: Cash or Margin.
    if place is not None and not source.kind_column and records.header[place] in _VAGUE:
        found = {label: kind_of_label(label) for label in labels}
        known = set(found.values())
        mostly_cash = 2 * sum(found[label] == "cash" for label in labels) > len(labels)
        if known <= {"cash", None} and (mostly_cash or "margin" in map(str.lower, found)):
            labels = [""] * len(labels)
        elif "asset" not in known:  # then its other words are no kinds, but styles or the like
            labels = [label if found[label] else "" for label in labels]
    headings = {row: "".join(records.grid.row(row)) for row in records.notes}
    headings = {row: text for row, text in headings.items() if len(text) < 40 and is_heading(text)}
    return [
        label or headings.get(max((each for each in headings if each < row), default=-1), "")
        for label, row in zip(labels, records.rows, strict=True)
    ]


def _classify(
    rows: pd.DataFrame,
    records: Records,
    roles: dict[str, int],
    kinds: dict[str, str],
    source: PositionsSource,
) -> list[str]:
    labels = _labels(records, roles, source)
    struck = [
        not is_missing(each, source) and each != "0" for each in records.texts(roles.get("strike"))
    ]
    no_value = rows["value"].fillna(0) == 0
    levered = (rows["multiplier"].fillna(1) != 1) | (no_value & (rows["notional"].fillna(0) != 0))
    found, guessed = [], {}
    for asset, label, is_option, is_future in zip(
        rows["asset"], labels, struck, levered, strict=True
    ):
        kind = kinds.get(asset.casefold()) or kinds.get(label.casefold())
        if kind is None:
            by_name = "other" if is_option else kind_of_name(asset)
            # An unknown word is called out, where a guess could hide a derivative.
            by_label = (kind_of_label(label) or "other") if label else None
            kind = by_label or by_name or ("future" if is_future else "asset")
            kind = "other" if by_name == "other" and (is_option or kind == "asset") else kind
            if kind != "asset" and not kind_of_label(label):
                guessed[asset] = kind
        found.append(kind)
    unit_price = rows["value"] / rows["quantity"]
    tickers = rows["asset"].isin({"USD", "CASH"} & guessed.keys())
    for row in np.flatnonzero(tickers & ((unit_price < 0.5) | (unit_price > 2)))[:1]:
        asset = quoted(rows["asset"].iloc[row])
        raise Doubt(
            f"{records.at(row)}: {asset} may be cash, or the security with that ticker.",
            f'kinds = {{ {asset} = "cash" }} or "asset"',
        )
    rows["kind"], rows["label"] = pd.array(found, "str"), pd.array(labels, "str")
    return [
        f"Taken as {kind}, unless the setting kinds says otherwise: "
        + listed([asset for asset in guessed if guessed[asset] == kind])
        for kind in sorted(set(guessed.values()))
    ]


def _set_currencies(rows: pd.DataFrame, records: Records, roles: dict[str, int]) -> None:
    stated = [""] * len(rows)
    if "currency" in roles:
        stated = amounts.currency_codes(records.cells(roles["currency"]))
    money = roles.get("value", roles.get("notional"))
    found = stated if money is None else amounts.value_currencies(records.cells(money), stated)
    valued = rows[["value", "notional"]].notna().any(axis=1)
    found = [each if has else own for each, own, has in zip(found, stated, valued, strict=True)]
    for row in np.flatnonzero(rows["kind"] == "cash"):
        own = cash_currency(rows.loc[row, "asset"]) or stated[row]
        converted = valued[row] and found[row] != own and (found[row] or stated[row])
        if own and converted:
            # The value is in another currency than the cash, whose risk must not get lost.
            if not pd.isna(rows.loc[row, "quantity"]):
                rows.loc[row, ["value", "notional"]] = np.nan
            elif found[row] or len(set(stated)) > 1:
                rows.loc[row, ["kind", "label"]] = "other", f"{own} cash with no amount in {own}"
                continue
        found[row] = own or found[row]
    rows["currency"] = pd.array(found, "str")


def _said(records: Records, roles: dict[str, int], source: PositionsSource) -> str:
    used = ", ".join(
        f"{role} from {quoted(records.header[place] or str(place + 1))}"
        for role, place in roles.items()
    )
    line = records.grid.lines[records.header_row]
    return f"{'No header' if source.header_row == 0 else f'Header on line {line}'}: {used}"
