"""`tailwatch explore`."""

from datetime import date
from typing import Annotated

import typer

from tailwatch.flows.console import HERE, DeskOption, date_option, finish, open_desk


def explore(
    first: Annotated[str, typer.Argument(metavar="A", help="An asset or a portfolio.")],
    second: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    start: Annotated[date | None, date_option("--from", "Default: the first shared day.")] = None,
    end: Annotated[date | None, date_option("--to", "Default: the last shared day.")] = None,
    desk: DeskOption = HERE,
) -> None:
    """Examine how two assets or portfolios depend on each other, on one page."""
    from tailwatch.tasks.commands.explore.command import explore_pair

    written = explore_pair(open_desk(desk), (first, second), start, end)
    finish(written.files, written.faults)
