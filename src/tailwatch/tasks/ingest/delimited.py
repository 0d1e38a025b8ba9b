"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import FileOptions
from tailwatch.tasks.desk.text.doubts import NotATable
from tailwatch.tasks.desk.text.encodings import decode
from tailwatch.tasks.ingest import limits
from tailwatch.tasks.ingest.grid import TEXT, Grid, Places
from tailwatch.tasks.ingest.packing import stem

# Commas come last, to lose ties: they also occur inside numbers.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_END = "\x03end\x03"


def read_delimited(data: bytes, name: str, options: FileOptions) -> Grid:
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"ARROW1", b"\x28\xb5\x2f\xfd")):
        raise NotATable(f"{name} is not a table. Export it as CSV, a workbook or Parquet.")
    text, encoding = decode(data, name, options.encoding)
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not re.search(r"[^\s\0]", text):
        raise NotATable(f"{name} is empty.")
    if re.match(r'\s*(<[!?]|<html|<table|<head|<body|\{\s*["}]|\[\s*[\[{\]])', text, re.I):
        raise NotATable(f"{name} is a web page, XML or JSON, not a table. Ask for it as CSV.")
    declared = re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.I)
    if declared:
        text = text[declared.end() :]
    separator = options.separator or (declared[1] if declared else _separator(text))
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    limits.check_cells(name, text.count(separator) + text.count("\n"))
    cells, widths, lines = _split(text, separator) or _split_quoted(text, separator, name)
    said = _SEPARATORS.get(separator, "spaces" if separator == " " else f'"{separator}"')
    understood = f"Text in {encoding.upper()}, separated by {said}"
    return replace(
        Grid.build(name, stem(name), cells, widths, lines, understood), separator=separator
    )


def _separator(text: str) -> str:
    """The one that gives the longest run of lines of equal width."""
    lines = [line for line in text[:2_000_000].split("\n", 200)[:200] if line.strip()]
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines]

    def run(counts: list[int]) -> int:
        return max((len(list(same)) for count, same in groupby(counts) if count), default=0)

    runs = {each: run([line.count(each) for line in lines]) for each in _SEPARATORS}
    best = max(runs, key=runs.__getitem__)
    spaces = run([len(line.split()) - 1 for line in lines])
    if runs[best] < 2 <= spaces and spaces > len(lines) / 2:
        return " "
    return best if runs[best] else ","


def _split(text: str, separator: str) -> tuple[pa.Array, Places, Places] | None:
    """The fast way, where no quotation mark hides a separator or a line break."""
    lines = pc.split_pattern(pa.array([text], TEXT), "\n").flatten()
    if separator == " ":
        rows = pc.split_pattern_regex(lines, " +")
    else:
        rows = pc.split_pattern(lines, separator)
    cells = rows.flatten()
    if '"' in text:
        if not pc.all(pc.match_substring_regex(cells, r'^([^"]*|"[^"]*")$')).as_py():
            return None
        cells = pc.utf8_trim(cells, '"')
    return cells, np.diff(rows.offsets.to_numpy()).astype(np.int64), np.arange(1, len(rows) + 1)


def _split_quoted(text: str, separator: str, name: str) -> tuple[pa.Array, Places, Places]:
    records = _records(text, separator, name)
    chunks, widths, lines = [pa.array([], TEXT)], [], []
    while batch := list(islice(records, 2000)):
        chunks.append(pa.array([cell for _, row in batch for cell in row], TEXT))
        widths += [len(row) for _, row in batch]
        lines += [line for line, _ in batch]
    return pa.concat_arrays(chunks), np.array(widths, np.int64), np.array(lines, np.int64)


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    # An open quotation swallows the rest of the file without complaint, and so the end mark too.
    stream = io.StringIO(f"{text}\n{_END}")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        pass  # a field beyond the module's limit, which has the same cause
    raise InputError(f"{name}, line {line}: a quotation mark is opened and never closed.")
