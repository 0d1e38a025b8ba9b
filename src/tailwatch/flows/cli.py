"""The command line. Each command imports what it needs, so that the others start fast."""

import atexit
import gc
import logging
import os
from contextlib import nullcontext
from datetime import date
from typing import Annotated

import typer

from tailwatch import __version__
from tailwatch.flows.console import (
    HERE,
    DeskOption,
    DirectOption,
    date_option,
    finish,
    open_desk,
    run_command,
)
from tailwatch.flows.launch import launch_night
from tailwatch.flows.output import Format, print_rows
from tailwatch.flows.read import read
from tailwatch.flows.study import study
from tailwatch.flows.what_if import what_if

log = logging.getLogger(__name__)
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tailwatch {__version__}")
        raise typer.Exit


@app.callback()
def _tailwatch(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Nightly market risk: VaR, expected shortfall, backtests and reports."""


@app.command()
def demo(desk: DeskOption = HERE, direct: DirectOption = False) -> None:
    """Make a desk on real sample prices, run it, and print where the reports are.

    In a current folder that is not empty, the desk goes into tailwatch-demo.
    """
    from tailwatch.tasks.commands.starter import is_demo, make_demo
    from tailwatch.tasks.commands.update import Request

    if desk == HERE and any(desk.iterdir()) and not is_demo(open_desk(desk)):
        desk = desk / "tailwatch-demo"
    make_demo(open_desk(desk))
    night = launch_night(open_desk(desk), Request(), direct)
    finish(night.reports, night.faults)


@app.command()
def init(
    files: Annotated[
        list[str] | None, typer.Argument(help="Price files or globs, and any positions files.")
    ] = None,
    positions: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Positions, if they are not recognised; repeatable."),
    ] = None,
    desk: DeskOption = HERE,
) -> None:
    """Write a commented tailwatch.toml, with a portfolio for each positions file."""
    from tailwatch.tasks.commands.starter import write_settings

    write_settings(open_desk(desk), files or [], positions or [])
    print(open_desk(desk).settings_file)
    log.info("Next: tailwatch check%s", "" if desk == HERE else f" --desk {desk}")


@app.command()
def run(
    desk: DeskOption = HERE,
    as_of: Annotated[date | None, date_option("--as-of", "Use prices up to this date.")] = None,
    direct: DirectOption = False,
    no_email: Annotated[bool, typer.Option("--no-email", help="Send no mail.")] = False,
    scheduled: Annotated[
        bool, typer.Option("--scheduled", help="Mail a warning if a trading day has no prices.")
    ] = False,
    restate_from: Annotated[
        date | None,
        date_option("--restate-from", "Forecast again from this date; the old forecasts are kept."),
    ] = None,
) -> None:
    """Run one night, catching up on any that were missed."""
    from tailwatch.tasks.desk.workers.processes import head_start

    opened = open_desk(desk)
    with nullcontext() if opened.warehouse.link.exists() else head_start():
        from tailwatch.tasks.commands.update import Request

        night = launch_night(opened, Request(as_of, restate_from, not no_email, scheduled), direct)
    finish(night.reports, night.faults)


@app.command()
def check(
    desk: DeskOption = HERE,
    lines: Annotated[
        bool, typer.Option("--lines", help="Say what became of each line of positions.")
    ] = False,
) -> None:
    """Read the settings and inputs, and say what was understood. Nothing is written."""
    from tailwatch.tasks.commands.check import check_desk

    for line in check_desk(open_desk(desk), lines):
        print(line)


@app.command()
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


@app.command()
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


app.command()(read)
app.command()(study)
app.command()(what_if)


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help='Such as "FROM forecasts LIMIT 5".')],
    desk: DeskOption = HERE,
    output: Annotated[Format, typer.Option("--format", help="How to print it.")] = Format.TABLE,
) -> None:
    """Query the warehouse, read-only."""
    from tailwatch.warehouse.query import run_query

    with open_desk(desk).warehouse.read() as db:
        result = run_query(db, query)
    print_rows(result.columns, result.rows, output)


@app.command()
def report(
    desk: DeskOption = HERE,
    as_of: Annotated[date | None, date_option("--as-of", "Default: the latest day.")] = None,
    validation: Annotated[
        bool, typer.Option("--validation", help="Also write the report on the models' record.")
    ] = False,
) -> None:
    """Render the reports of a stored day again."""
    from tailwatch.tasks.commands.report import report_day

    rendered = report_day(open_desk(desk), as_of, validation)
    finish(rendered.files, rendered.faults)


@app.command()
def trades(
    portfolio: Annotated[str, typer.Argument(help="An optimised portfolio.")],
    desk: DeskOption = HERE,
    as_of: Annotated[
        date | None, date_option("--as-of", "Default: the latest report's day.")
    ] = None,
    output: Annotated[Format, typer.Option("--format", help="How to print it.")] = Format.CSV,
) -> None:
    """Print the trades that lead to an optimised portfolio's weights."""
    from tailwatch.warehouse.performance import trade_list

    with open_desk(desk).read() as db:
        result = trade_list(db, portfolio, as_of)
    print_rows(result.columns, result.rows, output)


@app.command()
def acknowledge(
    portfolio: Annotated[str, typer.Argument(help="The portfolio's name.")],
    limit: Annotated[str, typer.Argument(help="Its name in the report, or its measure.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who has seen the breach.")],
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="What was decided.")] = None,
    desk: DeskOption = HERE,
) -> None:
    """Record that the latest breach of a limit was seen."""
    from tailwatch.tasks.commands import acknowledge as task

    print(task.acknowledge(open_desk(desk), portfolio, limit, by, note))


@app.command()
def serve(
    desk: DeskOption = HERE,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Of the Prefect server. Default: 4200 if free."),
    ] = None,
) -> None:
    """Catch up, and then run every night by the desk's schedule until stopped."""
    from tailwatch.flows import serve

    serve.serve(open_desk(desk), port)


@app.command()
def status(
    desk: DeskOption = HERE,
    max_age: Annotated[
        int | None,
        typer.Option(
            min=0, metavar="DAYS", help="The oldest data allowed. Default: by the schedule."
        ),
    ] = None,
) -> None:
    """Show the last run, the data's age and undelivered mail. Exits with 1 if someone must act."""
    from tailwatch.tasks.commands.status import desk_status

    lines = desk_status(open_desk(desk), max_age)
    for line in lines:
        print(f"{line.text}{'  <- needs attention' if line.needs_action else ''}")
    raise typer.Exit(int(any(line.needs_action for line in lines)))


def main() -> None:
    # Libraries load as many objects, which the collector would walk again and again, and at exit.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    # Each worker uses one BLAS thread, and the others would spin while the libraries load.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    run_command(app)
