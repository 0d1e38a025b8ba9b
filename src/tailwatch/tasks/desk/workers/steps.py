"""The named steps of a night, and how long each took."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Steps:
    # Prefect's makes each step a task, and tries it again after a `TransientError`.
    carry_out: Callable[[str, Callable[[], Any]], Any] = lambda name, work: work()
    seconds: dict[str, float] = field(default_factory=dict)

    def __call__(self, name: str, work: Callable[[], Result]) -> Result:
        with self.timing(name):
            result: Result = self.carry_out(name, work)
        return result

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start
