"""Refusals that a setting can end."""

from collections.abc import Iterator
from contextlib import contextmanager

from tailwatch.errors import InputError


class Doubt(InputError):
    """A file that can be read in more than one way, or in none without help."""

    def __init__(self, problem: str, setting: str) -> None:
        super().__init__(problem, setting)
        self.problem, self.setting = problem, setting

    def __str__(self) -> str:
        return f"{self.problem} The setting for this source: {self.setting}."


class NotATable(InputError):
    """What a server sends in place of data when it is in trouble."""


@contextmanager
def without_settings() -> Iterator[None]:
    """For files that take no options, where naming one would mislead."""
    try:
        yield
    except Doubt as doubt:
        raise InputError(doubt.problem) from None


def quoted(text: str) -> str:
    """A cell as a message shows it: short, and with nothing that a terminal would obey."""
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def listed(names: list[str]) -> str:
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return ", ".join(map(quoted, names[:8])) + more
