"""Writing a file so that no reader, and no crash, finds a part of it."""

import os
import time
import uuid
from contextlib import suppress
from pathlib import Path


def contents(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


def write_whole(path: Path, content: bytes) -> None:
    """An equal file is left alone."""
    if contents(path) == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_leftovers(folder: Path) -> None:
    """Of a writer that was killed. One that is at work takes far less than an hour."""
    for draft in folder.glob(".*.tmp"):
        with suppress(FileNotFoundError):
            if time.time() - draft.stat().st_mtime > 3600:
                draft.unlink()
