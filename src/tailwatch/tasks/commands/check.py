"""`tailwatch check`: the first steps of a night, on a copy of the warehouse that is thrown away."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from tailwatch import __version__
from tailwatch.errors import InputError
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.inputs import Inputs
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.allocate.rules import describe_optimiser
from tailwatch.tasks.forecast.portfolios import OpenPortfolios, open_portfolios
from tailwatch.tasks.market import Market, Timeline
from tailwatch.warehouse import runs
from tailwatch.warehouse.market import Finding, stored_findings

SHOWN_FILES, SHOWN_FINDINGS, SHOWN_WEIGHTS = 20, 10, 10


def check_desk(desk: Desk) -> Iterator[str]:
    """Lines for the user as they become known. Any fault in the input is raised."""
    settings = read_settings(desk.settings_file)
    with desk.warehouse.scratch() as db:
        run_id = runs.begin_run(db, datetime.now(), __version__, settings.digest)
        inputs = read_inputs(db, desk.folder, settings, run_id, read_all=True)
        yield from _files(inputs)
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


def _market(market: Market) -> Iterator[str]:
    unit = {"day": "trading days", "week": "weeks", "month": "months"}[market.period]
    yield (
        f"\nMarket: {(~market.factors.is_cash).sum():,} assets on {len(market.dates):,} {unit}, "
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
    yield f"  On {book.as_of}: {value}{len(book.assets):,} holdings, {sides}"
    held = sorted(book.items(), key=lambda each: -abs(each[1]))
    shown = ", ".join(f"{asset} {weight:.2%}" for asset, weight in held[:SHOWN_WEIGHTS])
    yield f"  {shown}{', ...' if len(held) > SHOWN_WEIGHTS else ''}"
