"""Atomic publishing: a run writes a new file, and a symbolic link is swapped to it.

Any open connection blocks a writer, so the published file is never written. A plain rename would
not do: a reader's stray `.wal` file would be applied to the new warehouse.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from tailwatch.errors import InputError, TailwatchError
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.schema import migrate, stored_format

KEPT_VERSIONS = 3


@dataclass(frozen=True)
class Warehouse:
    link: Path
    folder: Path

    def read(self) -> Database:
        if not self.link.exists():
            raise InputError(f"There is no warehouse at {self.link} yet. Make one: tailwatch run")
        db = self._open(self.link, writable=False)
        try:
            stored_format(db)
        except TailwatchError:
            db.connection.close()
            raise
        return db

    @contextmanager
    def draft(self) -> Iterator[Database]:
        """A writable copy, published if the block ends well. The caller holds the desk's lock."""
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / "draft.duckdb"
        self._discard(path)
        try:
            self._copy_published(path)
            with self._open(path, writable=True) as db:
                migrate(db)
                yield db
                db.execute("CHECKPOINT")
            self._publish(path)
        finally:
            self._discard(path)

    @contextmanager
    def scratch(self) -> Iterator[Database]:
        """A writable copy outside the desk, which is thrown away."""
        with tempfile.TemporaryDirectory(prefix="tailwatch-") as folder:
            path = Path(folder) / "scratch.duckdb"
            self._copy_published(path)
            with self._open(path, writable=True) as db:
                migrate(db)
                yield db

    def _open(self, path: Path, *, writable: bool) -> Database:
        try:
            return Database(path, writable=writable)
        except duckdb.Error as error:
            raise TailwatchError(f"{self.link} cannot be opened: {error}") from error

    def _versions(self) -> list[Path]:
        return sorted(self.folder.glob("v[0-9]*.duckdb"))

    def _copy_published(self, draft: Path) -> None:
        if self.link.exists():
            shutil.copyfile(self.link, draft)
        elif self.link.is_symlink():
            raise TailwatchError(
                f"{self.link} points to {self.link.readlink()}, which is missing. Restore that "
                "file, or delete the link to start a new warehouse."
            )

    def _publish(self, draft: Path) -> None:
        earlier = self._versions()
        number = int(earlier[-1].stem[1:]) + 1 if earlier else 1
        version = self.folder / f"v{number:06d}.duckdb"
        _sync(draft)
        draft.chmod(0o444)
        draft.rename(version)
        _sync(self.folder)
        new_link = self.folder / "link"
        new_link.unlink(missing_ok=True)
        new_link.symlink_to(os.path.relpath(version, self.link.parent))
        new_link.replace(self.link)
        _sync(self.link.parent)
        for old in earlier[: 1 - KEPT_VERSIONS]:
            self._discard(old)

    @staticmethod
    def _discard(path: Path) -> None:
        path.unlink(missing_ok=True)
        path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
        shutil.rmtree(path.with_name(f"{path.name}.tmp"), ignore_errors=True)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
