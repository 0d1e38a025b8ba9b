"""The benchmark's markets, and a desk on each with the default settings and four books."""

from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.schema import Estimation

FILES = {
    "demo": "sp500_dataset.csv.gz",
    "us89": "us89_prices_1995_2004.csv.gz",
    "us50": "us50_prices_2001_2022.csv.gz",
    "industries": "industries12_prices_1994_2017.csv.gz",
    "funds": "multi_asset_prices_2005_2025.csv",
}
FUNDS = ["SPY", "QQQ", "VEA", "VWO", "TLT", "IEF", "GLD"]
BOOKS = ["equal", "concentrated", "long-short", "min-es"]
LONG_HORIZON = 10

_SETTINGS = """[data]
prices = ["prices.csv"]

[schedule]
start = {start}

[risk]
horizons = [1, {horizon}]

[portfolios.equal]
weights = "equal"

[portfolios.concentrated]
positions = "concentrated.csv"

[portfolios.long-short]
positions = "long-short.csv"

[portfolios.min-es]
optimise = "min-es"
"""


def price_file(panel: str, data: Path) -> Path:
    package = find_spec("skfolio") if panel == "demo" else None
    if package and package.origin:
        data = Path(package.origin).parent / "datasets" / "data"
    return data / FILES[panel]


def read_prices(panel: str, data: Path) -> pd.DataFrame:
    prices = pd.read_csv(price_file(panel, data), index_col=0, parse_dates=True)
    if panel == "funds":
        prices = prices[FUNDS].dropna()
    return prices.sort_index(axis="columns").rename_axis("date")


def make_desk(folder: Path, prices: pd.DataFrame) -> Desk:
    """Forecasts start with the first full window. Books follow the alphabet, so none is picked."""
    folder.mkdir(parents=True, exist_ok=True)
    prices.to_csv(folder / "prices.csv")
    assets = list(prices.columns)
    longs, shorts = assets[::2], assets[1::2]
    books = {
        "concentrated": {assets[0]: 0.5, assets[len(assets) // 2]: 0.3, assets[-1]: 0.2},
        "long-short": dict.fromkeys(longs, 1 / len(longs))
        | dict.fromkeys(shorts, -1 / len(shorts)),
    }
    for name, weights in books.items():
        pd.Series(weights, name="weight").rename_axis("asset").to_csv(folder / f"{name}.csv")
    desk, start = Desk(folder), prices.index[Estimation().window].date()
    desk.settings_file.write_text(_SETTINGS.format(start=start, horizon=LONG_HORIZON))
    return desk
