"""Files out of their archives, told apart by their first bytes and not by their names."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import Doubt, listed
from tailwatch.tasks.ingest import limits

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".tab", ".psv", ".dat", ".prn", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".bz2", ".xz", ".zip"),
)
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_NO_DATA = re.compile(r"(^|/)(\.|__MACOSX|~\$|readme|licen[cs]e)", re.I)


def file_bytes(path: Path, name: str) -> bytes:
    try:
        limits.check_file(name, path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror} ({path}).") from error
    limits.check_file(name, len(data))
    return data


def stem(name: str) -> str:
    """Only the endings of files go: 0005.HK.csv.gz is 0005.HK."""
    # The query is part of the name: it may be all that tells two downloads apart.
    path = PurePosixPath(unquote(name) if "://" in name else name)
    while path.suffix.lower() in TABLE_SUFFIXES:
        path = path.with_suffix("")
    return path.name


def unpack(data: bytes, name: str, member: str | None) -> Iterator[tuple[str, bytes]]:
    """The name and content of each table inside, or of the file itself."""
    try:
        data = _inflate(data, name)
        if not data.startswith(ZIP):
            yield name, data
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_members(name, len(archive.infolist()))
            # zipfile reads no further than the size that a member declares.
            limits.check_unpacked(name, sum(each.file_size for each in archive.infolist()))
            if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                yield name, data  # a workbook
                return
            total = 0
            for inner in _members(archive.namelist(), name, member):
                content = _inflate(archive.read(inner), name)
                total += len(content)
                limits.check_unpacked(name, total)
                yield f"{name}/{inner}", content
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked: {error}. It may be cut short, or need a password."
        ) from error


def _inflate(data: bytes, name: str) -> bytes:
    opener = next((each for mark, each in _STREAMS.items() if re.match(mark, data)), None)
    if opener is None:
        return data
    unpacked = io.BytesIO()
    with opener(io.BytesIO(data)) as stream:
        while chunk := stream.read(1 << 22):
            unpacked.write(chunk)
            limits.check_unpacked(name, unpacked.tell())
    return unpacked.getvalue()


def _members(names: list[str], name: str, member: str | None) -> list[str]:
    files = sorted(each for each in names if not each.endswith("/"))
    if len(set(files)) < len(files):
        raise InputError(f"{name} holds two files of one name. Pack it again.")
    if member:
        chosen = [each for each in files if each == member or fnmatch(each, member)]
    else:
        files = [each for each in files if not _NO_DATA.search(each)]
        chosen = [each for each in files if each.lower().endswith(TABLE_SUFFIXES)] or files
    if not chosen:
        raise Doubt(f"{name} has no file to read. It holds: {listed(names)}.", 'member = "NAME"')
    return chosen
