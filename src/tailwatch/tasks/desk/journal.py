"""A note of the latest run, outside the warehouse, which a failed run never reaches."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Self

from tailwatch.tasks.desk.files import write_whole
from tailwatch.tasks.desk.folder import Desk

_FILE = "last-run.json"


@dataclass
class Journal:
    started_at: str
    status: str = "running"  # then ok, partial, failed or interrupted; a killed run stays so
    faults: list[str] = field(default_factory=list)
    run_id: int | None = None  # once it has published
    steps: dict[str, float] = field(default_factory=dict)

    @classmethod
    def begin(cls) -> Self:
        return cls(datetime.now(UTC).isoformat())

    def save(self, desk: Desk) -> None:
        write_whole(desk.state / _FILE, json.dumps(asdict(self), indent=1).encode())

    def end(self, desk: Desk, status: str, faults: Sequence[str]) -> None:
        self.status, self.faults = status, list(faults)
        self.save(desk)


def read_journal(desk: Desk) -> Journal | None:
    try:
        return Journal(**json.loads((desk.state / _FILE).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None
