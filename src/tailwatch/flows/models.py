"""`tailwatch models`."""

from typing import Annotated

import typer

from tailwatch.flows.console import HERE, DeskOption, open_desk
from tailwatch.flows.output import Format, print_rows


def models(
    desk: DeskOption = HERE,
    names: Annotated[bool, typer.Option("--names", help="Print the names alone.")] = False,
    output: Annotated[Format, typer.Option("--format", help="How to print them.")] = Format.TABLE,
) -> None:
    """List the presets, and the models that a desk defines."""
    from tailwatch.tasks.commands.catalogue import list_models

    rows = list_models(open_desk(desk).settings_file)
    if names:
        print("\n".join(row.model for row in rows))
    else:
        print_rows(rows[0]._fields, rows, output)
