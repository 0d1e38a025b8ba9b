"""`tailwatch read`: one price file as Tailwatch understands it."""

import sys

from tailwatch.flows.console import HERE, DeskOption


def read(file: str, desk: DeskOption = HERE) -> None:
    """Print one price file as CSV: date, asset, price."""
    from tailwatch.tasks.ingest.prices import read_prices

    read_prices(desk / file).sort_values(["asset", "date"]).to_csv(sys.stdout, index=False)
