"""What all commands share: options, logging, and how they end."""

import logging
import os
import sys
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailwatch.errors import TailwatchError

if TYPE_CHECKING:
    from tailwatch.tasks.desk.folder import Desk

DeskOption = Annotated[Path, typer.Option("--desk", metavar="FOLDER", help="The desk's folder.")]
DirectOption = Annotated[bool, typer.Option("--direct", help="Run the steps without Prefect.")]
HERE = Path()


def date_option(flag: str, purpose: str) -> Any:
    def parse(text: str) -> date:
        try:
            return date.fromisoformat(text)
        except ValueError:
            raise typer.BadParameter(f'"{text}" is not a date such as 2020-01-31.') from None

    return typer.Option(flag, parser=parse, metavar="DATE", help=purpose)


def open_desk(folder: Path) -> "Desk":
    from tailwatch.tasks.desk.folder import Desk

    return Desk(folder.resolve())


def finish(files: Sequence[Path], faults: Sequence[str]) -> None:
    for path in files:
        print(path)
    if faults:
        raise TailwatchError("\n".join(faults))


class _Handler(logging.Handler):
    """Looks up standard error for each line, since a progress bar swaps it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(f"{prefix}{self.format(record)}", file=sys.stderr)


def run_command(command: Callable[[], object]) -> None:
    """Run a command, and turn its errors into a message and an exit status."""
    debug = bool(os.environ.get("TAILWATCH_DEBUG"))
    log = logging.getLogger("tailwatch")
    log.handlers, log.propagate = [_Handler()], False
    log.setLevel(logging.DEBUG if debug else logging.INFO)
    try:
        command()
    except Exception as error:
        if debug:
            raise
        if isinstance(error, TailwatchError | OSError):
            message = str(error)
        else:
            message = f"{type(error).__name__}: {error}\nFor a traceback, set TAILWATCH_DEBUG=1."
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(error.exit_status if isinstance(error, TailwatchError) else 1)
