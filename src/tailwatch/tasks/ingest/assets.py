"""The assets file."""

import re
import unicodedata
from contextlib import suppress
from pathlib import Path

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, quoted, without_settings
from tailwatch.tasks.ingest.grid import Grid, asset_name
from tailwatch.tasks.ingest.numbers import MISSING, NumberReader
from tailwatch.tasks.ingest.records import Records, find_header, records_below, refuse_twins
from tailwatch.tasks.ingest.tables import only_grid

_SYNONYMS = {
    "currency": words.CURRENCY,
    "name": words.NAME,
    "sector": words.Words("sector, gics sector, sektor, branche, secteur, settore"),
    "country": words.Words("country, land, pays, país, paese"),
}
_EMPTY = MISSING - {"na", "nd", "none"}  # NA is North America


def read_assets(path: Path) -> pd.DataFrame:
    """Its filled cells, as rows of asset, attribute and value."""
    options = FileOptions(path=path.name)
    with without_settings():
        grid = only_grid(path, options, lambda sheet: _header_row(sheet) is not None)
    if (header_row := _header_row(grid)) is None:
        raise InputError(f'{grid.name} needs a header with a column named "asset".')
    records = records_below(grid, header_row)
    grid.check_widths(records.rows, header_row)
    key = words.ASSET.places(records.header)[0]
    refuse_twins(records, key)
    columns = {
        name: _values(records, place, options) for name, place in _attributes(records, key).items()
    }
    cells: dict[tuple[str, str], str] = {}
    for row, text in enumerate(records.texts(key)):
        if not text:
            raise InputError(f"{records.at(row)}: the asset has no name.")
        if text in words.TOTAL and not text.isupper() and row == len(records.rows) - 1:
            continue
        asset = asset_name(text, records.at(row))
        for name, values in columns.items():
            value = values[row]
            if value.lower() not in _EMPTY and cells.setdefault((asset, name), value) != value:
                raise InputError(
                    f"{records.at(row)}: {asset} is described twice, with {name} "
                    f"{quoted(cells[asset, name])} and {quoted(value)}. Keep one."
                )
    rows = [(*both, value) for both, value in cells.items()]
    return pd.DataFrame(rows, columns=["asset", "attribute", "value"], dtype="str")


def _header_row(grid: Grid) -> int | None:
    # A title may say "Asset", and a line of details "Code,123": the table is wider than those.
    width = max(grid.filled[:300], default=0)
    return find_header(
        grid,
        lambda cells: bool(words.ASSET.places(cells)) and sum(map(bool, cells)) >= min(width, 2),
    )


def _attributes(records: Records, key: int) -> dict[str, int]:
    names = {
        place: re.sub(r"\s+", "_", heading.lower())
        for place, heading in enumerate(records.header)
        if heading and place != key
    }
    for name, meaning in _SYNONYMS.items():
        for place in meaning.places(records.header)[:1]:
            names[place] = name
    for place in names:
        refuse_twins(records, place)
    return {name: place for place, name in names.items()}


def _values(records: Records, place: int, options: FileOptions) -> list[str]:
    """As written, except that a column of numbers with commas or signs is made plain."""
    cells = records.cells(place)
    texts = [
        unicodedata.normalize("NFC", text).replace("\xa0", " ") for text in records.texts(place)
    ]
    if cells.matches(r"[,$]|[^\x00-\x7f]").any() and not cells.matches("%").any():
        others = map(records.cells, range(len(records.header)))
        with suppress(Doubt):
            (numbers,) = NumberReader(options, records.grid.separator).read([cells], others)
            return ["" if pd.isna(each) else f"{each:.15g}" for each in numbers]
    return texts
