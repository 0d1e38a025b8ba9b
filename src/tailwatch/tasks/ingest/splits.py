"""Split ratios: 2, 2:1 or 2-for-1."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.ingest.grid import TEXT, Cells
from tailwatch.tasks.ingest.numbers import Floats, NumberReader

_RATIO = re.compile(r"(\d+(?:[.,]\d\d?)?) *(?::|/|-? *for *-?) *(\d+(?:[.,]\d\d?)?)", re.I)


def read_ratios(
    cells: Cells, options: FileOptions, decimal: str | None, separator: str = ""
) -> Floats:
    """New shares for each old one; NaN where the cell is empty."""
    texts, codes = cells.distinct()
    ratios = np.full(len(texts), np.nan)
    for place, text in enumerate(texts):
        if match := _RATIO.fullmatch(text):
            new, old = (float(part.replace(",", ".")) for part in match.groups())
            ratios[place], texts[place] = new / old if new and old else -1, ""
        elif re.fullmatch(r"\d+:\d\d:\d\d|\d{4}-\d\d-\d\d.*", text):
            raise InputError(
                f"{cells.cite(int((codes == place).argmax()))} is a ratio that a spreadsheet has "
                'taken for a time or a date. Write it as 2 or as "2-for-1".'
            )
    reader = NumberReader(options.model_copy(update={"decimal": decimal}), separator)
    (plain,) = reader.read([replace(cells, text=pa.array(texts, TEXT).take(codes))])
    values = np.where(np.isnan(plain), ratios[codes], plain)
    if (wrong := (values < 0) | np.isinf(values)).any():
        raise InputError(f"{cells.cite(int(wrong.argmax()))} is not a split such as 2 or 2:1.")
    return values
