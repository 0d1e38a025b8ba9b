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
ROWS_AT_A_TIME = 1024


def read_parquet(data: bytes, name: str) -> Grid:
    """As text under a header, so that one set of rules serves every format."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_unpacked(name, sum(group.total_byte_size for group in groups))
        limits.check_cells(name, about.num_rows * about.num_columns)
        schema = file.schema_arrow  # built anew at each call
        places = _flat(schema)
        fields = [schema.field(place) for place in places]
        columns = _as_text(file, places, name)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name} cannot be read as Parquet: {error}") from error
    width, height = len(fields), about.num_rows
    header = pa.array([_heading(each.name) for each in fields], TEXT)
    by_row = np.arange(width * height, dtype=np.int32).reshape(width, height).T.ravel()
    cells = pa.concat_arrays([header, pa.concat_arrays([header[:0], *columns]).take(by_row)])
    numeric = [_is_number(each.type) for each in fields]
    typed = np.append(np.zeros(width, bool), np.tile(np.array(numeric, bool), height))
    widths, lines = np.full(height + 1, width), np.arange(1, height + 2)
    return Grid.build(name, stem(name), cells, widths, lines, "Parquet", typed)


def _as_text(file: pq.ParquetFile, places: list[int], name: str) -> list[pa.Array]:
    """Counted as it is read: the file's own sizes count a repeated text once."""
    columns: list[list[pa.Array]] = [[] for _ in places]
    size = 0
    for batch in file.iter_batches(ROWS_AT_A_TIME):
        size += sum(each.nbytes for each in batch.columns if pa.types.is_nested(each.type))
        for parts, cells in zip(columns, batch.select(places).columns, strict=True):
            parts.append(cells.cast(TEXT).fill_null(""))
            size += 0 if _is_number(cells.type) else parts[-1].nbytes
        limits.check_unpacked(name, size)
    return [pa.chunked_array(parts, TEXT).combine_chunks() for parts in columns]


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
