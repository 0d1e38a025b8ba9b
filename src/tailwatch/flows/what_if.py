"""`tailwatch what-if`."""

import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailwatch.errors import InputError
from tailwatch.flows.console import HERE, DeskOption, open_desk
from tailwatch.flows.output import Format, print_rows

if TYPE_CHECKING:
    from tailwatch.tasks.commands.what_if import WhatIf

log = logging.getLogger(__name__)


def _trades(flag: str, example: str) -> Any:
    return typer.Option(flag, metavar="ASSET=SIZE", help=f"Such as {example}. May be repeated.")


def what_if(
    file: Annotated[
        Path | None, typer.Argument(help="Trades, laid out as positions are; sales are negative.")
    ] = None,
    portfolio: Annotated[str | None, typer.Option(help="Needed if there are several.")] = None,
    quantity: Annotated[list[str] | None, _trades("--quantity", "AAPL=-100")] = None,
    value: Annotated[list[str] | None, _trades("--value", "AAPL=250000")] = None,
    weight: Annotated[list[str] | None, _trades("--weight", "AAPL=2% or AAPL=0.02")] = None,
    output: Annotated[Format, typer.Option("--format", help="How to print it.")] = Format.TABLE,
    desk: DeskOption = HERE,
) -> None:
    """Show the risk before and after proposed trades. Nothing is stored."""
    from tailwatch.tasks.books.trading import Trade
    from tailwatch.tasks.commands import what_if as task

    given = {"quantity": quantity, "value": value, "weight": weight}
    trades = [
        Trade(text.rpartition("=")[0].strip(), unit, _size(unit, text))
        for unit, texts in given.items()
        for text in texts or ()
    ]
    found = task.what_if(open_desk(desk), portfolio, trades, file)
    log.info("%s at the close of %s", found.before.portfolio, found.before.as_of)
    for asset, before, after in _changed_weights(found):
        log.info("  %s: %.2f%% -> %.2f%% of net asset value", asset, 100 * before, 100 * after)
    for warning in found.warnings:
        log.warning("%s", warning)
    if output == Format.TABLE:
        rows = list(_in_words(found))
        print_rows(["figure", "before", "after", "change"], rows, output)
    else:
        print_rows(task.COLUMNS, found.rows(), output)


def _size(unit: str, text: str) -> float:
    asset, _, number = text.rpartition("=")
    is_percent = unit == "weight" and number.strip().endswith("%")
    try:
        size = float(number.strip().removesuffix("%") if is_percent else number)
    except ValueError:
        size = math.nan
    if not (asset.strip() and math.isfinite(size)):
        raise InputError(f'--{unit} "{text}" is not an asset, "=" and a plain number.')
    if unit == "weight" and not is_percent and abs(size) > 1:
        raise InputError(f'--weight "{text}" is ambiguous. Write {size:g}%, or {100 * size:g}%.')
    return size / 100 if is_percent else size


def _changed_weights(found: "WhatIf") -> Iterator[tuple[str, float, float]]:
    before, after = dict(found.before.items()), dict(found.after.items())
    for asset in sorted(before | after):
        if before.get(asset) != after.get(asset):
            yield asset, before.get(asset, 0.0), after.get(asset, 0.0)


def _in_words(found: "WhatIf") -> Iterator[tuple[object, ...]]:
    nav = found.before.nav
    for each in found.figures:
        shares = (each.before, each.after, each.after - each.before)
        if each.confidence is None:
            cells = ["unknown" if math.isnan(share) else f"{share:z.0%}" for share in shares]
            alarm = " OVER THE LIMIT" if each.after > 1 else ""
            yield (f"Use of limit: {each.measure}", cells[0], cells[1] + alarm, cells[2])
            continue
        name = f"{100 * each.confidence:g}% {each.horizon}-day"
        name += " VaR" if each.measure == "var" else " ES"
        cells = [
            f"{share:{sign}z.2%}" + (f"  {share * nav:{sign}z,.0f}" if nav else "")
            for share, sign in zip(shares, ("", "", "+"), strict=True)
        ]
        yield (name, *cells)
