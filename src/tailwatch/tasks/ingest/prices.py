"""Files of prices, rates or returns."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.data import LevelSource
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.ingest.bars import BAR, read_bar_column
from tailwatch.tasks.ingest.body import Body, find_body, has_dates
from tailwatch.tasks.ingest.dates import Days, read_dates
from tailwatch.tasks.ingest.grid import Cells, Grid, Places, asset_name
from tailwatch.tasks.ingest.headers import read_header
from tailwatch.tasks.ingest.layouts import Columns, Layout, Series, find_layout
from tailwatch.tasks.ingest.lookalikes import look_like_bars, look_like_returns
from tailwatch.tasks.ingest.numbers import Floats, NumberReader, in_percent
from tailwatch.tasks.ingest.readings import DataIssue, SeriesReading
from tailwatch.tasks.ingest.repeats import settle_repeats
from tailwatch.tasks.ingest.splits import read_ratios
from tailwatch.tasks.ingest.tables import grids

_RETURNS = 'returns = "percent" or returns = "fraction"; or are_prices = true'
_NO_RETURN = (-99.99, -999.0, -9999.0)  # how research libraries write "missing"


@dataclass(frozen=True)
class _Part:
    rows: pd.DataFrame
    understood: list[str]
    issues: list[DataIssue]


def read_prices(data: bytes, name: str, source: Source, default: str = "") -> SeriesReading:
    """`default` names the series of a file that holds only one, if the source does not."""
    parts = [
        _read_grid(grid, source)
        for grid in grids(data, name, source, lambda grid: has_dates(grid, source))
    ]
    pa.default_memory_pool().release_unused()  # the cells, which took more room than the rows do
    rows = parts[0].rows
    if len(parts) > 1:
        assets = union_categoricals([part.rows["asset"] for part in parts], sort_categories=True)
        rows = pd.concat([part.rows for part in parts], ignore_index=True).assign(asset=assets)
    names = list(rows["asset"].cat.categories)
    if source.asset and len(names) > 1:
        raise InputError(
            f"{name} holds {listed(names)}, so asset = {quoted(source.asset)} cannot name it. "
            "Choose one with price_column, or leave the setting out."
        )
    if len(names) == 1 and (given := source.asset or default):
        rows["asset"] = rows["asset"].cat.rename_categories([given])
    rows, conflicts = settle_repeats(rows, name)
    understood = [f"{len(parts)} tables"] * (len(parts) > 1)
    understood += list(dict.fromkeys(line for part in parts for line in part.understood))
    issues = (*(issue for part in parts for issue in part.issues), *conflicts)
    return SeriesReading(rows, (*understood, summary(rows, source)), issues, bool(source.returns))


def summary(rows: pd.DataFrame, source: Source) -> str:
    names = list(rows["asset"].unique())
    whose = quoted(names[0]) if len(names) == 1 else f"{len(names):,} assets"
    return (
        f"{len(rows):,} {'returns' if source.returns else 'prices'} of {whose}, "
        f"{rows['date'].min():%Y-%m-%d} to {rows['date'].max():%Y-%m-%d}"
    )


def _read_grid(grid: Grid, source: Source) -> _Part:
    body = find_body(grid, source)
    table = Columns(body, read_header(body, source), source)
    layout = find_layout(table)
    dates = read_dates(table.cells(body.date_place), source, source.timezone)
    reader = NumberReader(source, grid.separator)
    places = [p for each in layout.series for p in (each.price, each.close) if p is not None]
    cells = {place: table.cells(place) for place in places}
    witnesses = (table.cells(place) for place in table.numeric if place not in cells)
    values = dict(zip(cells, reader.read(list(cells.values()), witnesses), strict=True))
    prices = [each.price for each in layout.series]
    if not any((~np.isnan(values[place])).any() for place in prices):
        raise InputError(f"{grid.name} has dates but no prices.")
    notes: list[str] = []
    if source.returns:
        notes.append(f"Simple returns, written as {source.returns}")
        values = {p: _fractions(values[p], cells[p], source, reader.marks) for p in prices}
    else:
        _refuse_lookalikes([cells[p] for p in prices], [values[p] for p in prices], layout, source)
    for place in {place for each in layout.series for place in each.bar.values()} - values.keys():
        values[place] = read_bar_column(table.cells(place), reader, notes)
    rows = _rows(table, layout, dates.days, values, reader.decimal)
    issues = _second_table(body, dates.days, source) + _gaps_in_adjusted(rows, grid.name)
    rows = rows[rows["price"].notna()] if rows["price"].hasnans else rows
    if source.returns == "percent" and len(rows) >= 20 and rows["price"].std() < 0.0005:
        # A workbook shows 1.5% and stores 0.015. Bills are this calm too, so it is no refusal.
        detail = f'{grid.name} hardly moves; if 0.01 means 1%, set returns = "fraction"'
        issues.append(DataIssue(rows["date"].max().date(), "", "tiny-returns", "kept", detail))
    understood = [
        *body.grid.understood,
        table.header.understood,
        dates.understood,
        *reader.understood,
        *layout.understood,
        *notes,
        *body.understood,
    ]
    return _Part(rows, understood, issues)


def _fractions(values: Floats, cells: Cells, source: Source, marks: set[str]) -> Floats:
    absent = np.isin(values, _NO_RETURN)
    marks.update(f"{mark:g}" for mark in np.unique(values[absent]))
    percent = in_percent(cells) | (source.returns == "percent")
    values = np.where(absent, np.nan, np.where(percent, np.round(values / 100, 15), values))
    if (values < -1).any():
        raise Doubt(
            f"{cells.cite(int((values < -1).argmax()))} would be a loss of more than 100%.",
            'returns = "percent", or missing = ["..."] if it marks a missing value',
        )
    known = values[~np.isnan(values)]
    if len(known) >= 5 and np.median(np.abs(known)) > 0.3:
        raise Doubt(
            f"{cells.where(0)}: the usual return would be {np.median(np.abs(known)):.0%}.",
            'returns = "percent" if they are so; no "returns" at all if they are prices',
        )
    return values


def _refuse_lookalikes(
    cells: list[Cells], values: list[Floats], layout: Layout, source: Source
) -> None:
    if not source.are_prices:
        for each in cells:
            if (percent := in_percent(each)).any():
                raise Doubt(f"{each.cite(int(percent.argmax()))} is no price.", _RETURNS)
        if look_like_returns(values):
            worst = int(np.argmax([(each < 0).sum() for each in values]))
            raise Doubt(
                f"{cells[worst].cite(int((values[worst] < 0).argmax()))} and many other values "
                "are negative: these look like returns, not prices.",
                _RETURNS,
            )
    is_chosen = source.layout or source.columns or isinstance(source, LevelSource)
    if layout.is_wide and not is_chosen and look_like_bars(values):
        raise Doubt(
            f"{cells[0].file}: {listed([each.heading for each in cells])} look like one asset's "
            "open, high, low and close, not like several assets.",
            'price_column = "NAME"; or layout = "wide", if they are assets',
        )


def _owners(table: Columns, series: Series) -> tuple[list[str], Places]:
    """Names, and which of them each row belongs to."""
    if isinstance(series.owner, str):
        name = asset_name(series.owner, f"{table.body.grid.name}, column {series.price + 1}")
        return [name], np.zeros(len(table.body.rows), np.int64)
    cells = table.cells(series.owner)
    texts, codes = cells.distinct()
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1)).tolist()
    if "" in texts:
        raise InputError(f"{cells.where(firsts[texts.index('')])}: the asset has no name.")
    # A table that passed through floats writes 10001 as 10001.0.
    if all(re.fullmatch(r"\d+\.0", text) for text in texts):
        texts = [text.removesuffix(".0") for text in texts]
    return [asset_name(t, cells.where(p)) for t, p in zip(texts, firsts, strict=True)], codes


def _rows(
    table: Columns, layout: Layout, days: Days, values: dict[int, Floats], decimal: str
) -> pd.DataFrame:
    """Those with a price or a close."""
    lines = table.body.grid.lines[table.body.rows].astype(np.int32)
    nothing = np.full(len(days), np.nan)
    found: dict[str, int] = {}
    pieces, in_bars = [], [name for name in BAR if any(name in each.bar for each in layout.series)]
    for series in layout.series:
        price = values[series.price]
        close = nothing if series.close is None else values[series.close]
        split = nothing
        if series.split is not None:
            cells = table.cells(series.split)
            split = read_ratios(cells, table.source, decimal)
            split[np.isin(split, (0, 1))] = np.nan  # vendors' two ways to say "no split"
        keep = ~(np.isnan(price) & np.isnan(close) & np.isnan(split))
        names, codes = _owners(table, series)
        numbers = np.array([found.setdefault(name, len(found)) for name in names], np.int32)
        bar = [values[series.bar[name]] if name in series.bar else nothing for name in in_bars]
        own = (days, numbers[codes], price, close, split, lines, *bar)
        pieces.append((own, keep))
    titles = ("date", "asset", "price", "close", "split", "line", *in_bars)
    columns = {
        title: np.concatenate([own[place][keep] for own, keep in pieces])
        for place, title in enumerate(titles)
    }
    assets = pd.Categorical.from_codes(columns["asset"], pd.Index(list(found), dtype="str"))
    assets = assets.set_categories(sorted(found))
    return pd.DataFrame(columns | {"asset": assets}, copy=False)


def _gaps_in_adjusted(rows: pd.DataFrame, name: str) -> list[DataIssue]:
    """A traded close cannot stand in for an adjusted one, but its loss should be known."""
    lost = rows[rows["price"].isna()]
    issues = [
        DataIssue(
            group["date"].min().date(),
            asset,
            "no-adjusted-close",
            "set aside",
            f"{name} has a close but no adjusted close on {len(group):,} days, as on line "
            f"{group['line'].iloc[0]}",
        )
        for asset, group in lost[lost["close"].notna()].groupby("asset", observed=True)
    ]
    for row in lost[lost["split"].notna()].itertuples():
        detail = f"{name}, line {row.line}: a split of {row.split:g} on a day with no price"
        issues.append(DataIssue(row.date.date(), row.asset, "split-unpriced", "set aside", detail))
    return issues


def _second_table(body: Body, days: Days, source: Source) -> list[DataIssue]:
    if body.second_table is None:
        return []
    line, grid = body.second_table, body.grid
    rest = find_body(grid, source.model_copy(update={"header_row": line}))
    later = read_dates(rest.grid.column(rest.date_place, rest.rows), source, source.timezone).days
    if later.max() > days.max():
        raise Doubt(
            f"{grid.name}, line {line}: a second table starts here, and has later dates.",
            f"last_row = {line - 1} for the first table, header_row = {line} for the second",
        )
    detail = f"{grid.name} has another table from line {line}; header_row = {line} would read it"
    return [DataIssue(pd.Timestamp(days.max()).date(), "", "second-table", "not read", detail)]
