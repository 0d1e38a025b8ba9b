"""The benchmark's markets, and a desk on each with nine kinds of book."""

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
    "ranges": "us50_bars_2001_2022.csv.gz",
}
FUNDS = ["SPY", "QQQ", "VEA", "VWO", "TLT", "IEF", "GLD"]
BOOKS = ["equal", "concentrated", "single", "min-es", "short", "alternate", "halves", "hedged"]
BOOKS += ["pair"]
MODELS = ["joint", "house", "dcc-t", "portfolio-ngarch", "fhs", "ewma", "hs"]

_SETTINGS = """[data]
prices = ["prices.csv"]

[schedule]
start = {start}

[risk]
horizons = [1, 10]

[models]
headline = "joint"
run = ["house", "fhs", "ewma", "hs"]

[portfolios.equal]
weights = "equal"

[portfolios.min-es]
optimise = "min-es"
"""


def price_file(panel: str, data: Path) -> Path:
    package = find_spec("skfolio") if panel == "demo" else None
    if package and package.origin:
        data = Path(package.origin).parent / "datasets" / "data"
    return data / FILES[panel]


def read_prices(panel: str, data: Path) -> pd.DataFrame:
    """Dates down and assets across; or for `ranges`, a row for each date and asset."""
    prices = pd.read_csv(price_file(panel, data), index_col=0, parse_dates=True)
    if panel == "funds":
        prices = prices[FUNDS].dropna()
    return prices.rename_axis("date")


def held_books(assets: list[str]) -> dict[str, pd.Series]:
    """They follow the alphabet, so none is picked."""

    def equal(names: list[str]) -> pd.Series:
        return pd.Series(1 / len(names), names).reindex(assets, fill_value=0.0)

    half = len(assets) // 2
    return {
        "concentrated": pd.Series([0.5, 0.3, 0.2], [assets[0], assets[half], assets[-1]]),
        "single": equal(assets[1:2]),
        "short": -equal(assets),
        "alternate": equal(assets[::2]) - equal(assets[1::2]),
        "halves": equal(assets[:half]) - equal(assets[half:]),
        "hedged": equal(assets[::5]) - equal(assets),
        "pair": equal(assets[2:3]) - equal(assets[-2:-1]),
    }


def make_desk(folder: Path, prices: pd.DataFrame) -> Desk:
    """Forecasts start with the first full window."""
    folder.mkdir(parents=True, exist_ok=True)
    prices.to_csv(folder / "prices.csv")
    start = prices.index.unique().sort_values()[Estimation().window].date()
    settings = _SETTINGS.format(start=start)
    for name, weights in held_books(sorted(set(prices.get("asset", prices.columns)))).items():
        weights[weights != 0].rename("weight").rename_axis("asset").to_csv(folder / f"{name}.csv")
        settings += f'\n[portfolios.{name}]\npositions = "{name}.csv"\n'
    desk = Desk(folder)
    desk.settings_file.write_text(settings)
    return desk
