"""Highs, lows and volume. They only sharpen a forecast, so a fault in them refuses no file."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.ingest.grid import Cells
from tailwatch.tasks.ingest.numbers import Floats, NumberReader

BAR = {"high": words.HIGH, "low": words.LOW, "volume": words.SHARES_TRADED}
_SUFFIXES = {"K": 1e3, "M": 1e6, "B": 1e9}


def bar_places(headings: dict[int, str], price: int) -> dict[str, int]:
    """By name, the columns that are clearly headed so. A high is of use only beside a low."""
    found = {}
    for name, meaning in BAR.items():
        places = [place for place, heading in headings.items() if heading in meaning]
        if len(places) == 1 and places != [price]:
            found[name] = places[0]
    has_both = {"high", "low"} <= found.keys()
    return {name: place for name, place in found.items() if has_both or name == "volume"}


def read_bar_column(cells: Cells, prices: NumberReader, notes: list[str]) -> Floats:
    """Under the decimal mark of the prices. One that is unreadable is empty, with a note."""
    scales = np.ones(len(cells.text))
    for suffix, scale in _SUFFIXES.items() if cells.matches(r"\d ?[KMB]$").any() else ():
        scales[cells.matches(f"{suffix}$")] = scale
    bare = replace(cells, text=pc.utf8_rtrim(cells.text, "KMB ")) if scales.max() > 1 else cells
    options = prices.options.model_copy(update={"decimal": prices.decimal})
    try:
        return NumberReader(options, prices.separator).read([bare])[0] * scales
    except InputError as error:
        notes.append(f"Not read: {getattr(error, 'problem', error)}")
        return scales * np.nan
