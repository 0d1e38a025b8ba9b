"""Parquet files."""

import ast
import re

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tailwatch.errors import InputError
from tailwatch.tasks.ingest import limits
from tailwatch.tasks.ingest.grid import TEXT, Grid
from tailwatch.tasks.ingest.packing import stem

PARQUET = b"PAR1"


def read_parquet(data: bytes, name: str) -> Grid:
    """As text under a header, so that one set of rules serves every format."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_unpacked(name, sum(group.total_byte_size for group in groups))
        limits.check_cells(name, about.num_rows * about.num_columns)
        table = file.read()
        table = table.select(_flat(table.schema))
        columns = [each.cast(TEXT).fill_null("").combine_chunks() for each in table.columns]
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name} cannot be read as Parquet: {error}") from error
    width, height = table.num_columns, table.num_rows
    header = pa.array(map(_heading, table.column_names), TEXT)
    by_row = np.arange(width * height, dtype=np.int32).reshape(width, height).T.ravel()
    cells = pa.concat_arrays([header, pa.concat_arrays([header[:0], *columns]).take(by_row)])
    numeric = [_is_number(each) for each in table.schema.types]
    typed = np.append(np.zeros(width, bool), np.tile(np.array(numeric, bool), height))
    widths, lines = np.full(height + 1, width), np.arange(1, height + 2)
    return Grid.build(name, stem(name), cells, widths, lines, "Parquet", typed)


def _flat(schema: pa.Schema) -> list[int]:
    return [place for place, kind in enumerate(schema.types) if not pa.types.is_nested(kind)]


def _is_number(kind: pa.DataType) -> bool:
    return bool(
        pa.types.is_floating(kind) or pa.types.is_decimal(kind) or pa.types.is_integer(kind)
    )


def _heading(name: str) -> str:
    """pandas stores an unnamed index under a made-up name, and two levels as a tuple's text."""
    if re.fullmatch(r"\('[^'\\]*', '[^'\\]*'\)", name):
        return " ".join(ast.literal_eval(name))
    return "" if name.startswith("__index_level_") else name
