"""The files of one portfolio: each dated inside or by its name, and together a history."""

import os
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text.doubts import Doubt
from tailwatch.tasks.ingest.dates import as_date
from tailwatch.tasks.ingest.positions.accounts import NothingChosenError
from tailwatch.tasks.ingest.positions.days import read_texts
from tailwatch.tasks.ingest.positions.file import read_file
from tailwatch.tasks.ingest.readings import PositionsReading
from tailwatch.tasks.ingest.sources import matching_files

_DAY_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d[-_./]\d\d[-_./]\d\d|\d\d[-_.]\d\d[-_.]\d{4}|(?:19|20)\d{6}"
    r"|\d\d?[-_ ]?[A-Za-z]{3}[-_ ]?\d{4}|[A-Za-z]{3}[-_ ]\d\d?[-_ ]\d{4})(?!\d{1,3}(?!\d))"
)
_SIZES = ["asset", "quantity", "value", "weight", "notional"]


def read_positions(
    folder: Path, source: PositionsSource, proposed: bool = False
) -> PositionsReading:
    """`proposed` reads a list of trades to try, in which a sale is negative."""
    if not source.also and not _is_many(folder, source.path):
        return _saved(read_file(folder / source.path, source, proposed), [folder / source.path])
    readings, paths, passed = {}, [], []
    for part in (source, *source.also):
        for path in matching_files(folder, part.path, "positions"):
            name = os.path.relpath(path, folder) if path.is_relative_to(folder) else str(path)
            try:
                readings[name] = read_file(path, part.model_copy(update={"path": name}), proposed)
                paths.append(path)
            except NothingChosenError as error:
                passed.append(error)
    if not readings:
        raise passed[0]
    tables = _dated({name: each.rows for name, each in readings.items()}, source)
    rows, repeats = _joined(tables, source)
    latest = readings[rows["file"].iloc[-1]]
    span = rows["date"].dropna().dt.date
    said = f"{len(readings):,} files" + (f", {span.min()} to {span.max()}" if len(span) else "")
    current = set(rows["file"][rows["date"].isna() | (rows["date"] == rows["date"].max())])
    reading = PositionsReading(
        rows,
        (f"{said}. Of these, {rows['file'].iloc[-1]}:", *latest.understood),
        (*(line for each in readings.values() for line in each.left_out), *repeats),
        tuple(text for name in sorted(current) for text in readings[name].warnings),
    )
    return _saved(reading, paths)


def _is_many(folder: Path, pattern: str) -> bool:
    path = folder / pattern
    return path.is_dir() or (not path.exists() and bool(re.search(r"[*?\[]|^~", pattern)))


def _saved(reading: PositionsReading, paths: list[Path]) -> PositionsReading:
    return replace(reading, saved_at=min(path.stat().st_mtime for path in paths))


def _dated(tables: dict[str, pd.DataFrame], source: PositionsSource) -> dict[str, pd.DataFrame]:
    """A date inside a file outranks its name, which may only say when it was fetched."""
    options = source.model_copy(update={"date_format": None})
    undated = [name for name, rows in tables.items() if rows["date"].isna().any()]
    named = {}
    for name in undated if source.dated else ():
        found = (re.sub("[_/]", "-", each) for each in reversed(_DAY_IN_NAME.findall(name)))
        if text := next((each for each in found if as_date(each, options)), None):
            named[name] = text
    lines = np.arange(1, len(named) + 1)
    days = read_texts(source.path, "file names", list(named.values()), lines, options)
    if (lacking := [name for name in undated if name not in named]) and len(lacking) < len(tables):
        raise InputError(
            f"{lacking[0]} has no date, inside or in its name, but other files of {source.path} "
            "have. Put a date such as 2020-01-31 in its name, or move it away."
        )
    return tables | {n: tables[n].assign(date=day) for n, day in zip(named, days, strict=True)}


def _securities(rows: pd.DataFrame) -> set[str]:
    return set(rows["asset"][rows["kind"] != "cash"])


def _joined(
    tables: dict[str, pd.DataFrame], source: PositionsSource
) -> tuple[pd.DataFrame, list[tuple[str, int, str]]]:
    """Files of one day are parts of a book, unless they hold the same things."""
    by_day: dict[object, list[pd.DataFrame]] = {}
    repeats = []
    for name, table in tables.items():
        for day, rows in table.groupby(table["date"].fillna(pd.Timestamp(0))):
            parts = by_day.setdefault(day, [])
            for earlier in list(parts) if source.same_day != "add" else ():
                ours, theirs = _securities(rows), _securities(earlier)
                same = pd.DataFrame.equals(
                    *(e[_SIZES].reset_index(drop=True) for e in (rows, earlier))
                )
                if same or source.same_day == "last":
                    parts[:] = [each for each in parts if each is not earlier]
                    why = f"replaced by {name}"
                    repeats += [(earlier["file"].iloc[0], line, why) for line in earlier["line"]]
                elif 2 * len(ours & theirs) > min(len(ours), len(theirs)):
                    raise Doubt(
                        f"{earlier['file'].iloc[0]} and {name} are of the same day, or of none, "
                        "and hold much the same. One may replace the other.",
                        'same_day = "add", or same_day = "last" for the last by name',
                    )
            parts.append(rows)
    days = [pd.concat(by_day[day]) for day in sorted(by_day)]  # type: ignore[type-var]
    for before, after in pairwise(days):
        first, second = before["file"].iloc[0], after["file"].iloc[0]
        alike = re.sub(r"\d", "", first) == re.sub(r"\d", "", second)
        held = _securities(before), _securities(after)
        if not alike and all(held) and not held[0] & held[1] and not source.date_column:
            raise Doubt(
                f"{first} and {second} have different dates and no holding in common, so they may "
                "be parts of one book and not its history. Give them one date, or names that "
                "differ only in their dates.",
                "dated = false, to add them",
            )
    return pd.concat(days, ignore_index=True), repeats
