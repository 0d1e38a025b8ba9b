"""Atomic publishing: a run writes a new file, and a symbolic link is swapped to it.

Any open connection blocks a writer, so the published file is never written. A plain rename would
not do: a reader's stray `.wal` file would be applied to the new warehouse.
"""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb

from tailwatch.errors import InputError, TailwatchError
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.schema import current_format, migrate, stored_format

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
    def draft(self, plan: str | None = None) -> Iterator[Database]:
        """A writable copy, published if the block ends well. The caller holds the desk's lock.

        It is the draft that an interrupted run left, if that was `resumable` under the same plan.
        """
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / "draft.duckdb"
        try:
            with self._reopen(path, plan) or self._start(path) as db:
                yield db
                db.execute("CHECKPOINT")
            self._publish(path)
        except Exception as error:
            self._plan_file.unlink(missing_ok=True)
            if _is_disk_error(error):
                raise TailwatchError(
                    f"The warehouse could not be written, and stays as it was. Is the disk full? "
                    f"A run needs room for a copy of it in {self.folder}. {error}"
                ) from error
            raise
        finally:
            if not self._plan_file.exists():
                self._discard(path)

    @contextmanager
    def resumable(self, plan: str) -> Iterator[None]:
        """While this lasts, the draft must be whole between any two of its transactions."""
        self._plan_file.write_text(self._stamp(plan))
        yield
        self._plan_file.unlink()

    @contextmanager
    def scratch(self) -> Iterator[Database]:
        """A writable copy outside the desk, which is thrown away."""
        with tempfile.TemporaryDirectory(prefix="tailwatch-") as folder:
            path = Path(folder) / "scratch.duckdb"
            self._copy_published(path)
            with self._open(path, writable=True) as db:
                migrate(db)
                yield db

    @property
    def _plan_file(self) -> Path:
        return self.folder / "draft.plan"

    def _stamp(self, plan: str) -> str:
        published = self.link.stat() if self.link.exists() else None
        return (
            f"{plan} {current_format()} {published and (published.st_size, published.st_mtime_ns)}"
        )

    def _reopen(self, path: Path, plan: str | None) -> Database | None:
        left = self._plan_file.read_text() if self._plan_file.exists() else None
        self._plan_file.unlink(missing_ok=True)
        if plan and left == self._stamp(plan) and path.exists():
            with suppress(duckdb.Error):
                return Database(path, writable=True)
        return None

    def _start(self, path: Path) -> Database:
        self._discard(path)
        self._copy_published(path)
        db = self._open(path, writable=True)
        try:
            if 0 < (old := stored_format(db)) < current_format():
                shutil.copyfile(self.link, self.folder / f"format-{old}.duckdb")
            migrate(db)
        except BaseException:
            db.connection.close()
            raise
        return db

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


def _is_disk_error(error: Exception) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return isinstance(error, duckdb.Error) and "Could not write" in str(error)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
