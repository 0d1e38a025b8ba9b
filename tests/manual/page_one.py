"""Makes the README's picture: page one of a made-up firm, on simulated prices."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2
from PIL import Image

import tailwatch
from tests.desks import TrialDesk, simulated_prices
from tests.manual import DOCS

SECTORS = {
    "Technology": ("CHIP", "CLOUD", "PHONE"),
    "Energy": ("OIL", "WIND"),
    "Finance": ("BANK", "INSURE"),
    "Consumer": ("FOOD", "SHOP", "DRINK"),
}
# Thousands of dollars on the day before the report.
BOOKS = {
    "growth": {"CHIP": 3200, "CLOUD": 2600, "PHONE": 2400, "OIL": 1900, "BANK": 2800, "FOOD": 2100},
    "hedge": {"WIND": 1500, "DRINK": 1200, "SHOP": -1400, "INSURE": -1100},
}
CASH, BOUGHT = 4_000_000, ("growth", "CHIP", 1.2)
SETTINGS = """
[schedule]
start = 2024-01-02
[models]
headline = "joint"
run = []
[portfolios.firm]
members = ["growth", "hedge"]
limits = [
    { measure = "var", max_amount = 500_000 },
    { measure = "gross", max = 1.5 },
    { measure = "concentration", by = "sector", max = 0.45 },
    { measure = "stress", stress = "Technology falls 15%", max = 0.12 },
]
[portfolios.growth]
positions = { path = "positions.csv", where = { portfolio = "growth" } }
limits = [{ measure = "concentration", max = 0.18 }]
[portfolios.hedge]
positions = { path = "positions.csv", where = { portfolio = "hedge" } }
limits = [{ measure = "net", max = 0.25 }]
[stress."Technology falls 15%"]
shocks = { "sector:Technology" = -0.15 }
[stress."Energy falls 25%"]
shocks = { "sector:Energy" = -0.25 }
[report]
disclaimer = "A made-up firm, on simulated prices."
"""


def positions(prices):
    yield "date,portfolio,asset,quantity"
    for day in prices.index[-2:]:
        for book, held in BOOKS.items():
            for asset, value in held.items():
                more = BOUGHT[2] if (book, asset) == BOUGHT[:2] and day == prices.index[-1] else 1
                quantity = 1000 * value * more / prices[asset].iloc[-2]
                yield f"{day.date()},{book},{asset},{quantity:.0f}"
            yield f"{day.date()},{book},Cash,{CASH}"


def main():
    sectors = {asset: sector for sector, assets in SECTORS.items() for asset in assets}
    prices = simulated_prices(780, sectors, start="2022-01-03")
    with TemporaryDirectory() as folder:
        TrialDesk.make(
            Path(folder),
            prices,
            SETTINGS,
            'currency = "USD"\nassets = "assets.csv"',
            assets="asset,sector\n" + "".join(f"{a},{s}\n" for a, s in sectors.items()),
            positions="\n".join(positions(prices)),
        )
        (report,) = (p for p in tailwatch.open_desk(folder).run().reports if p.name == "firm.pdf")
        picture = pypdfium2.PdfDocument(report)[0].render(scale=1.5).to_pil()
    picture = picture.crop((30, 30, picture.width - 30, 0.87 * picture.height))
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / "page-one.png", optimize=True)


if __name__ == "__main__":
    main()
