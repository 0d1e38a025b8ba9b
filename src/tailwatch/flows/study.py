"""`tailwatch study`."""

from datetime import date
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from tailwatch.flows.console import HERE, DeskOption, DirectOption, date_option, finish, open_desk
from tailwatch.flows.launch import launch_night


class Returns(StrEnum):
    PERCENT = "percent"
    FRACTION = "fraction"


def study(
    name: Annotated[str, typer.Argument(help="jin-lehnert, zhang-maringer, cerrato, low or lai.")],
    # An option takes one value, so the files after the first of --prices arrive here.
    files: Annotated[list[str] | None, typer.Argument(help="More price files.")] = None,
    prices: Annotated[
        list[str] | None, typer.Option(metavar="FILE...", help="Default: the desk's own [data].")
    ] = None,
    returns: Annotated[Returns | None, typer.Option(help="The files hold returns.")] = None,
    assets: Annotated[str | None, typer.Option(metavar="FILE", help="The assets file.")] = None,
    market_values: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Dated market values.")
    ] = None,
    size_column: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Of the assets file: a stand-in for market values."),
    ] = None,
    only: Annotated[str, typer.Option(metavar="A,B,...", help="The assets to study.")] = "",
    until: Annotated[
        date | None,
        date_option("--until", "The last day. Default: the paper's if covered, else the latest."),
    ] = None,
    short: Annotated[bool, typer.Option("--short", help="A quick form, with no verdicts.")] = False,
    desk: DeskOption = HERE,
    direct: DirectOption = False,
) -> None:
    """Run a paper's experiment on your prices, and report it beside the published figures."""
    from tailwatch.tasks.commands.studies.panel import Choices
    from tailwatch.tasks.commands.studies.run import run_study

    choices = Choices(
        prices=(*(prices or ()), *(files or ())),
        returns=returns.value if returns else None,
        assets=assets,
        market_values=tuple(market_values or ()),
        size_column=size_column,
        only=tuple(each.strip() for each in only.split(",") if each.strip()),
        until=until,
        short=short,
    )
    rendered = run_study(
        name.lower(), open_desk(desk), choices, partial(launch_night, direct=direct)
    )
    finish(rendered.files, rendered.faults)
