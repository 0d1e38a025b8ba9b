"""From a file of any kind to its grids."""

from collections.abc import Callable, Iterator
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.desk.text.doubts import Doubt, listed
from tailwatch.tasks.ingest.delimited import read_delimited
from tailwatch.tasks.ingest.grid import Grid
from tailwatch.tasks.ingest.packing import file_bytes, unpack
from tailwatch.tasks.ingest.parquet import PARQUET, read_parquet
from tailwatch.tasks.ingest.workbooks import WORKBOOK, read_workbook


def grids(
    data: bytes, name: str, options: FileOptions, fits: Callable[[Grid], bool]
) -> Iterator[Grid]:
    """A grid for each file in an archive. Of a workbook, the one sheet that `fits`."""
    for inner, content in unpack(data, name, options.member):
        if content.startswith(WORKBOOK):
            found = read_workbook(content, inner, options.sheet)
            found = [sheet for sheet in found if len(sheet)] or found
            if not options.sheet:
                found = _one_sheet(found, inner, fits)
        elif content.startswith(PARQUET):
            found = [read_parquet(content, inner)]
        else:
            found = [read_delimited(content, inner, options)]
        for grid in found:
            if not len(grid):
                raise InputError(f"{grid.name} is empty.")
            yield grid.between(None, options.last_row)


def _one_sheet(sheets: list[Grid], name: str, fits: Callable[[Grid], bool]) -> list[Grid]:
    fitting = [sheet for sheet in sheets if fits(sheet)] or sheets[:1]
    if len(fitting) > 1:
        titles = [sheet.name.rpartition(", sheet ")[2].strip('"') for sheet in fitting]
        raise Doubt(
            f"{name} has a table on more than one sheet: {listed(titles)}. Keep one.",
            f'sheet = "{titles[0]}", or for prices sheet = "*" to read them all',
        )
    return fitting


def only_grid(path: Path, options: FileOptions, fits: Callable[[Grid], bool]) -> Grid:
    found = list(grids(file_bytes(path, options.path), options.path, options, fits))
    if len(found) > 1:
        raise Doubt(
            f"{options.path} holds more than one table: {listed([each.name for each in found])}. "
            "Keep one.",
            'member = "NAME" or sheet = "NAME"',
        )
    return found[0]
