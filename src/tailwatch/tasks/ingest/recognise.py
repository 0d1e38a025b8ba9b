"""Telling a file of positions from one of prices, when both are given and neither is named so."""

import re
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource, Source
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.prices import read_prices

LARGEST_BYTES = 2_000_000  # a larger file is taken for prices, and not read


def holds_positions(path: Path) -> bool:
    """Either reader takes some of the other's files, but only positions have sizes."""
    if not path.is_file() or path.stat().st_size > LARGEST_BYTES:
        return False
    try:
        rows = read_positions(path.parent, PositionsSource(path=path.name)).rows
        if rows[["quantity", "weight"]].notna().any(axis=None):
            return True
    except InputError:
        if not re.search("position|holding|portfolio(?!s)", path.name, re.IGNORECASE):
            return False
    try:
        read_prices(path.read_bytes(), path.name, Source(path=path.name))
    except InputError:
        return True
    return False
