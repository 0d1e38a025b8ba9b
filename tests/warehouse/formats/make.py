"""Saves a small warehouse of the current format. Run it once for each format that is released.

python -m tests.warehouse.formats.make
"""

import lzma
import tempfile
from pathlib import Path

from tailwatch.warehouse.schema import current_format
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices

FOLDER = Path(__file__).parent
SAVED_DAYS = 254
SETTINGS = f"""{QUICK}
[models]
run = []
{EQUAL}nav = 1_000_000
limits = [{{ measure = "var", max = 0.02 }}]
[portfolios.safest]
optimise = "min-es"
"""


def saved_desk(folder, n_days=SAVED_DAYS):
    """With a bad print, so that there is a finding to keep."""
    prices = simulated_prices(300)[:n_days]
    prices.iloc[100, 0] *= 2
    return TrialDesk.make(folder, prices, SETTINGS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        desk = saved_desk(Path(scratch))
        desk.run()
        target = FOLDER / f"format-{current_format()}.duckdb.xz"
        target.write_bytes(lzma.compress(desk.published.read_bytes()))
        print(target)
