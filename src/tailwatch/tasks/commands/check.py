"""`tailwatch check`: the first steps of a night, on a copy of the warehouse that is thrown away."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby

import numpy as np

from tailwatch import __version__
from tailwatch.errors import InputError
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.delivered import PositionsFile
from tailwatch.tasks.books.inputs import Inputs
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.text.doubts import quoted
from tailwatch.tasks.forecast.allocate.rules import describe_optimiser
from tailwatch.tasks.forecast.portfolios import OpenPortfolios, open_portfolios
from tailwatch.tasks.ingest.positions.file import NUMBERS
from tailwatch.tasks.ingest.terms import TERMS, from_json
from tailwatch.tasks.market import Market, Timeline
from tailwatch.warehouse import runs
from tailwatch.warehouse.market import Finding, stored_findings

SHOWN_FILES, SHOWN_FINDINGS, SHOWN_WEIGHTS = 20, 10, 10


def check_desk(desk: Desk, lines: bool = False) -> Iterator[str]:
    """Lines for the user as they become known. Any fault in the input is raised."""
    settings = read_settings(desk.settings_file)
    with desk.warehouse.scratch() as db:
        run_id = runs.begin_run(db, datetime.now(), __version__, settings.digest)
        inputs = read_inputs(db, desk.folder, settings, run_id, read_all=True)
        yield from _files(inputs)
        for name, file in inputs.positions.items():
            if isinstance(file, PositionsFile):
                yield from _matches(name, file)
                yield from _lines(name, file, bool(settings.data.curves)) if lines else ()
        yield from _market(inputs.market)
        yield from _findings(stored_findings(db))
        timeline = Timeline.planned(db, inputs.market, settings, None)
        opened = open_portfolios(db, inputs, timeline)
    yield from _portfolios(settings, opened)
    yield f"\nForecasts: {timeline.dates[0]} to {timeline.dates[-1]}"
    yield f"  by {', '.join(settings.models.names)}"
    if opened.faults:
        raise InputError(opened.describe_faults())


def _files(inputs: Inputs) -> Iterator[str]:
    for source, guesses in list(inputs.understood.items())[:SHOWN_FILES]:
        yield source
        yield from (f"  {each}" for each in guesses)
    if (n_more := len(inputs.understood) - SHOWN_FILES) > 0:
        yield f"... and {n_more} more files. For any one: tailwatch read FILE"
    yield from (f"{each.source} is down. {each.reason}" for each in inputs.outages)


def _matches(portfolio: str, file: PositionsFile) -> Iterator[str]:
    rows = file.rows[file.rows["matched"] != ""].drop_duplicates(["written", "asset"])
    if len(rows):
        yield f"\nNames in {portfolio}:"
    for row in rows[:SHOWN_FILES].itertuples():
        yield f"  {row.written} is read as {row.asset}, {row.matched}"
    if len(rows) > SHOWN_FILES:
        yield f"  ... and {len(rows) - SHOWN_FILES:,} more. For all: tailwatch check --lines"


def _lines(portfolio: str, file: PositionsFile, has_curves: bool) -> Iterator[str]:
    """What became of each line that is not empty, and why."""
    told = [(name, line, f"left out: {why}") for name, line, why in file.reading.left_out]
    firsts: dict[tuple[object, ...], int] = {}
    for row in file.rows.itertuples():
        parts = [f"{'holding' if row.kind == 'asset' else row.kind} {row.asset}"]
        if row.basis == "setting":
            parts.append("by the setting kinds")
        elif row.kind != "asset":
            parts.append(
                f"by its label {quoted(row.label)}" if row.label else "by its name or terms"
            )
        sizes = ((name, getattr(row, name)) for name in NUMBERS)
        parts += [f"{name} {size:,.12g}" for name, size in sizes if not np.isnan(size)]
        parts += [f"{name} {each}" for name, each in from_json(row.terms).items()]
        parts += [f"in {row.currency}"] * bool(row.currency)
        parts += [f"on {row.date.date()}"] if file.is_dated else []
        parts += [f"read from {quoted(row.written)} {row.matched}"] * bool(row.matched)
        if not row.is_priced and row.kind != "cash" and not (has_curves and row.kind in TERMS):
            parts.append("no prices" if row.kind in ("asset", "future") else "not measured")
        first = firsts.setdefault((row.file, row.date, row.asset, row.kind), row.line)
        parts += [f"added to line {first}"] * (first != row.line)
        told.append((row.file, row.line, ", ".join(parts)))
    for name, same in groupby(sorted(told), lambda each: each[0]):
        yield f"\nLines of {name}, for {portfolio}:"
        yield from (f"  {line:>4}  {what}" for _, line, what in same)


def _market(market: Market) -> Iterator[str]:
    unit = {"day": "trading days", "week": "weeks", "month": "months"}[market.period]
    yield (
        f"\nMarket: {market.factors.is_price.sum():,} assets on {len(market.dates):,} {unit}, "
        f"{market.dates[0]} to {market.dates[-1]}"
    )
    if market.currency:
        yield f"  Base currency: {market.currency}"
    for currency, cash in sorted(market.foreign_cash.items()):
        steps = " ".join(f"{'×' if power > 0 else '÷'} {rate.name}" for rate, power in cash.legs)
        rate = cash.rate(np.array([len(market.dates) - 1]))[0]
        yield f"  1 {currency} = {rate:.6g} {market.currency} on the last day ({steps})"


def _findings(findings: list[Finding]) -> Iterator[str]:
    yield f"\nFindings in the data: {len(findings) or 'none'}"
    for kind, n_found in Counter(each.kind for each in findings).most_common():
        latest = [each for each in findings if each.kind == kind][-SHOWN_FINDINGS:]
        yield f"  {kind}: {n_found:,}" + (", of which the latest" if n_found > len(latest) else "")
        yield from (f"    {each.asset or 'All assets'}: {each.detail}" for each in latest)


def _portfolios(settings: Settings, opened: OpenPortfolios) -> Iterator[str]:
    for name, day in opened.last_days.items():
        portfolio = settings.portfolios[name]
        if portfolio.optimise:
            yield f"\nPortfolio {name}: {describe_optimiser(portfolio)}"
        else:
            yield f"\nPortfolio {name}: {opened.held[name].description}"
            yield from _weights(opened.held[name].book_on(day))
        for each in opened.notices_on(name, day):
            parts = (each.severity.capitalize(), each.asset, each.message)
            yield f"  {': '.join(filter(None, parts))}"


def _weights(book: Book) -> Iterator[str]:
    value = f"net asset value {book.nav:,.2f}, " if book.nav else ""
    long, short = book.weights[book.weights > 0].sum(), book.weights[book.weights < 0].sum()
    sides = f"{long:.2%} long, {abs(short):.2%} short"
    sides += f", {book.cash:.2%} cash" * bool(book.positions)
    yield f"  On {book.as_of}: {value}{len(book.assets):,} holdings, {sides}"
    held = sorted(book.items(), key=lambda each: -abs(each[1]))
    shown = ", ".join(f"{asset} {weight:.2%}" for asset, weight in held[:SHOWN_WEIGHTS])
    yield f"  {shown}{', ...' if len(held) > SHOWN_WEIGHTS else ''}"
