"""Archives, workbooks, Parquet, globs and limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest import limits
from tailwatch.tasks.ingest.sources import deliveries

TEXT = b"date,close\n2020-01-13,1.5\n"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_packing_is_told_by_content(prices, pack):
    assert prices(pack(TEXT), "A.csv") == [("2020-01-13", "A", 1.5)]
    with pytest.raises(InputError, match="cut short"):
        prices(pack(TEXT)[:-9])


def test_a_zip_with_a_file_for_each_asset(prices):
    data = zipped({"x/A.csv": TEXT, "B.csv": TEXT, "README.txt": "Hi", "__MACOSX/._A.csv": "?"})
    assert [row[1] for row in prices(data, "p.zip")] == ["A", "B"]
    assert [row[1] for row in prices(data, "p.zip", member="B*")] == ["B"]


def test_a_workbook_with_titles_and_a_table_from_column_e(prices):
    indent = [None] * 4
    rows = [
        ["Prices"],
        [],
        [*indent, "Datum", 7203, "007"],
        [*indent, datetime(2020, 1, 13), 1.234, "2,5"],
        [*indent, date(2020, 1, 14), "#N/A", 3.125],
    ]
    assert prices(workbook({"Notes": [["Read me"]], "Data": rows}), "p.xlsx") == [
        ("2020-01-13", "007", 2.5),
        ("2020-01-14", "007", 3.125),
        ("2020-01-13", "7203", 1.234),
    ]


def test_two_sheets_of_prices_need_a_choice(prices):
    rows = [["date", "close"], [date(2020, 1, 13), 1]]
    data = workbook({"A": rows, "B": rows})
    with pytest.raises(InputError, match='sheet = "A"'):
        prices(data, "p.xlsx")
    assert [row[1] for row in prices(data, "p.xlsx", sheet="b")] == ["p"]
    assert [row[1] for row in prices(data, "p.xlsx", sheet="*")] == ["A", "B"]


def test_parquet_with_a_zoned_index_and_two_levels_of_columns(prices):
    index = pd.DatetimeIndex(["2023-08-10"], tz="Europe/Berlin")
    columns = pd.MultiIndex.from_product([["Close", "Volume"], ["A", "NA"]])
    data = pd.DataFrame([[1.234, 2.5, 9, 9]], index, columns).astype("float32").to_parquet()
    assert prices(data, "p.parquet") == [("2023-08-10", "A", 1.234), ("2023-08-10", "NA", 2.5)]


@pytest.mark.parametrize(
    "data", [b"PAR1junk", b"PK\x03\x04junk", b"\xd0\xcf\x11\xe0junk", b"%PDF-1"]
)
def test_a_damaged_container_is_an_input_error(prices, data):
    with pytest.raises(InputError, match=r"p\.csv"):
        prices(data)


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("FILE_BYTES", TEXT * 100),
        ("UNPACKED_BYTES", gzip.compress(TEXT * 100)),
        ("UNPACKED_BYTES", zipped({"a.csv": TEXT * 100})),
        ("CELLS", b"," * 2000),
    ],
    ids=["file", "gzip", "zip", "cells"],
)
def test_limits(prices, monkeypatch, limit, data):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match="the limit of"):
        prices(data)


def test_a_stray_cell_far_out_is_refused_before_the_sheet_is_loaded(prices):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["ZZ200000"] = "date", "x"
    book.save(buffer)
    with pytest.raises(InputError, match="cells"):
        prices(buffer.getvalue(), "p.xlsx")


@pytest.mark.parametrize("cells", [["A1", "XFD1048576"], ["XFD1048576"]])
def test_a_stray_cell_is_refused_even_if_the_sheet_does_not_declare_its_size(prices, cells):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for each in cells:
        book.active[each] = "x"
    book.save(buffer)
    with zipfile.ZipFile(buffer) as parts:
        bare = {n: re.sub(rb"<dimension [^>]*>", b"", parts.read(n)) for n in parts.namelist()}
    with pytest.raises(InputError, match="cells"):
        prices(zipped(bare), "p.xlsx")


def test_a_format_far_out_does_not_make_a_workbook_large(prices):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["date", "close"], ["2020-01-13", 1.5]):
        book.active.append(row)
    book.active["CZ1048576"].number_format = "0.00"
    book.save(buffer)
    assert prices(buffer.getvalue(), "p.xlsx") == [("2020-01-13", "p", 1.5)]


def test_parquet_is_measured_with_its_repeated_text_spelt_out(prices, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    table = pd.DataFrame({"date": pd.date_range("2010", periods=2000), "close": 1.5})
    with pytest.raises(InputError, match="unpacks to more"):
        prices(table.assign(note="x" * 1000).to_parquet(), "p.parquet")


def test_only_changed_files_or_options_are_delivered(tmp_path, write):
    for name in ("A.csv", "B.CSV", "~$A.csv"):
        write(TEXT, f"prices/{name}")

    def new(known, **options):
        found = deliveries(tmp_path, Source(path="prices/*.csv", **options), known)
        return {each.source: each.digest for each in found}

    known = new({})
    assert list(known) == ["prices/A.csv", "prices/B.CSV"]
    assert not new(known)
    assert len(new(known, decimal=".")) == 2
    write(TEXT + b"2020-01-14,2\n", "prices/A.csv")
    assert list(new(known)) == ["prices/A.csv"]


def test_no_match_names_the_setting(tmp_path):
    with pytest.raises(InputError, match=r'data\.rates: no file matches "x\.csv"'):
        list(deliveries(tmp_path, Source(path="x.csv"), {}, key="data.rates"))
