"""`tailwatch read`: one price file as Tailwatch understands it."""

import io
import logging
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailwatch.errors import InputError, TailwatchError
from tailwatch.flows.console import HERE, DeskOption
from tailwatch.flows.output import Format, print_rows

if TYPE_CHECKING:
    import pandas as pd

    from tailwatch.tasks.desk.settings.sources import Source

log = logging.getLogger(__name__)
_OF_LEVELS = ("unit", "currency", "kind", "frequency")  # what a file means, not how it is read


def _flag(metavar: str, purpose: str) -> Any:
    return typer.Option(metavar=metavar, help=purpose)


def read(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="A file, a glob, a URL, or yahoo:SYMBOL.")],
    desk: DeskOption = HERE,
    returns: Annotated[str | None, _flag("percent|fraction", "The file holds returns.")] = None,
    are_prices: Annotated[
        bool, typer.Option("--are-prices", help="They are prices, though they look like returns.")
    ] = False,
    encoding: Annotated[str | None, _flag("NAME", "Such as cp1250.")] = None,
    separator: Annotated[str | None, _flag("CHAR", "One character, tab or space.")] = None,
    decimal: Annotated[str | None, _flag(".|,", "The decimal mark.")] = None,
    date_order: Annotated[str | None, _flag("dmy|mdy|ymd", "Of day, month and year.")] = None,
    date_format: Annotated[str | None, _flag("FORMAT", "Such as %d.%m.%Y, or excel.")] = None,
    timezone: Annotated[str | None, _flag("ZONE", "The market's, for stamps in UTC.")] = None,
    header_row: Annotated[int | None, _flag("LINE", "The header's line; 0 for none.")] = None,
    last_row: Annotated[int | None, _flag("LINE", "The table's last line.")] = None,
    sheet: Annotated[str | None, _flag("NAME", "A workbook's sheet, or a glob.")] = None,
    member: Annotated[str | None, _flag("NAME", "A file in a zip, or a glob.")] = None,
    missing: Annotated[list[str] | None, _flag("MARK", "Also means missing; repeatable.")] = None,
    layout: Annotated[str | None, _flag("wide|long|single", "The table's shape.")] = None,
    columns: Annotated[list[str] | None, _flag("NAME", "An asset to read; repeatable.")] = None,
    date_column: Annotated[str | None, _flag("COLUMN", "A name, or a number from 1.")] = None,
    asset_column: Annotated[str | None, _flag("COLUMN", "The assets of a long table.")] = None,
    price_column: Annotated[str | None, _flag("COLUMN", "The adjusted close.")] = None,
    close_column: Annotated[str | None, _flag("COLUMN", "The traded close.")] = None,
    split_column: Annotated[str | None, _flag("COLUMN", "The split ratio.")] = None,
    asset: Annotated[str | None, _flag("NAME", "The name of the file's one series.")] = None,
    assets: Annotated[list[str] | None, _flag("NAME", "For {asset} in a URL; repeatable.")] = None,
    token_env: Annotated[str | None, _flag("NAME", "The variable that holds a token.")] = None,
    token_header: Annotated[str | None, _flag("NAME", "The header that carries it.")] = None,
) -> None:
    """Print one price file as CSV: date, asset, price.

    What was understood goes to standard error. A file that the desk's settings list is read with
    their options. Each flag is the setting of the same name.
    """
    from tailwatch.tasks.ingest.readings import Outage
    from tailwatch.tasks.ingest.sources import deliveries

    flags = {
        key: int(value) if key.endswith("_column") and value.isdecimal() else value
        for key, value in context.params.items()
        if key not in ("file", "desk") and value not in (None, (), []) and value is not False
    }
    folder = HERE if (HERE / file).exists() and not (desk / file).exists() else desk
    source = _source(file, folder, desk, flags)
    tables = []
    for delivery in deliveries(folder.resolve(), source, {}, key="read"):
        if isinstance(delivery, Outage):
            raise TailwatchError(f"{delivery.source} cannot be reached: {delivery.reason}.")
        reading = delivery.reading
        log.info("%s", "\n  ".join((delivery.source, *reading.understood)))
        for issue in reading.issues:
            log.warning(
                "%s: %s (%s)", f"{issue.date} {issue.asset}".strip(), issue.detail, issue.action
            )
        tables.append(reading.rows[["date", "asset", "price"]])
    _print(tables)


def _source(file: str, folder: Path, desk: Path, flags: dict[str, Any]) -> "Source":
    from pydantic import ValidationError

    from tailwatch.tasks.desk.settings.file import explain
    from tailwatch.tasks.desk.settings.sources import Source

    try:
        return Source.model_validate(_listed_options(file, folder, desk) | flags | {"path": file})
    except ValidationError as error:
        raise InputError("\n".join(map(explain, error.errors()))) from None


def _listed_options(file: str, folder: Path, desk: Path) -> dict[str, Any]:
    """So that `read` shows what a run would get."""
    from fnmatch import fnmatch

    from tailwatch.flows.console import open_desk
    from tailwatch.tasks.desk.settings.file import read_toml

    path = open_desk(desk).settings_file
    if not path.is_file():
        return {}
    # Not validated as a whole: a fault elsewhere in the settings should not stop this command.
    data = _lowered(_lowered(read_toml(path)).get("data"))
    name = os.path.relpath(folder / file, desk)
    for given in map(data.get, ("prices", "rates", "curves", "spreads", "volatilities")):
        for options in map(_lowered, given if isinstance(given, list) else [given]):
            pattern = str(options.get("path", ""))
            relative = os.path.relpath(desk / pattern, desk)
            if pattern == file or (
                pattern and (fnmatch(name, relative) or str(Path(name).parent) == relative)
            ):
                log.info("With the options in %s", path.name)
                own = {key: each for key, each in options.items() if key not in _OF_LEVELS}
                is_level = not any(given is data.get(key) for key in ("prices", "rates"))
                return own | {"are_prices": True} if is_level else options
    return {}


def _lowered(table: object) -> dict[str, Any]:
    return {key.lower(): value for key, value in table.items()} if isinstance(table, dict) else {}


def _print(tables: "list[pd.DataFrame]") -> None:
    import pandas as pd

    rows = tables[0]
    if len(tables) > 1:
        rows = (
            pd.concat(tables).astype({"asset": str}).sort_values(["asset", "date"], kind="stable")
        )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale
    # Categories, so that millions of rows share their texts.
    days = rows["date"].astype("category").cat.rename_categories(lambda day: f"{day:%Y-%m-%d}")
    cells = (each.astype(object).tolist() for each in (days, rows["asset"], rows["price"]))
    print_rows(("date", "asset", "price"), list(zip(*cells, strict=True)), Format.CSV)
