"""A desk: one folder of settings, input, warehouse, reports and hidden state."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tailwatch.errors import TailwatchError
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

    @contextmanager
    def lock(self) -> Iterator[None]:
        """One writer at a time. The kernel frees the lock of a process that dies."""
        self.state.mkdir(exist_ok=True)
        with (self.state / "lock").open("a+") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.seek(0)
                raise TailwatchError(
                    f"Another run (process {file.read() or 'unknown'}) is working on "
                    f"{self.folder}. Try again when it has ended."
                ) from None
            file.truncate(0)
            file.write(str(os.getpid()))
            file.flush()
            yield
