"""A desk: one folder of settings, input, warehouse, reports and hidden state."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tailwatch.errors import TransientError
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.schema import current_format, stored_format
from tailwatch.warehouse.versions import Warehouse


@dataclass(frozen=True)
class Desk:
    folder: Path

    @property
    def settings_file(self) -> Path:
        return self.folder / "tailwatch.toml"

    @property
    def state(self) -> Path:
        return self.folder / ".tailwatch"

    @property
    def out(self) -> Path:
        return self.folder / "out"

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.folder / "warehouse.duckdb", self.state / "warehouse")

    def is_locked(self) -> bool:
        """By a second lock, since trying the run's own could turn a run away."""
        try:
            with (self.state / "run.alive").open() as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            pass
        return False

    def read(self) -> Database:
        """The warehouse, which is first brought to this release's format if it is older."""
        if stored_format(db := self.warehouse.read()) == current_format():
            return db
        db.connection.close()
        with self.lock(), self.warehouse.draft():
            pass
        return self.warehouse.read()

    @contextmanager
    def lock(self, holder: str = "run") -> Iterator[None]:
        """One such holder at a time. The kernel frees the lock of a process that dies."""
        self.state.mkdir(exist_ok=True)
        with (self.state / f"{holder}.lock").open("a+") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.seek(0)
                raise TransientError(
                    f"Another {holder} (process {file.read() or 'unknown'}) is working on "
                    f"{self.folder}. Try again when it has ended."
                ) from None
            file.truncate(0)
            file.write(str(os.getpid()))
            file.flush()
            try:
                with in_turn(self.state / f"{holder}.alive"):
                    yield
            finally:
                file.truncate(0)


@contextmanager
def in_turn(lock: Path) -> Iterator[None]:
    """Waits until no other process holds this file."""
    with lock.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
