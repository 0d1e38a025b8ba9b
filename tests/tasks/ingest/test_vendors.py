"""Real downloads, against the readings that come with them."""

import pandas as pd
import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource, Source
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.sources import deliveries


def read(folder, name, **options):
    (delivery,) = deliveries(folder, Source(path=name, **options), {})
    return delivery.reading.rows


@pytest.mark.parametrize(
    ("name", "count", "first", "last"),
    [
        ("^GDAXI.csv", 2663, ("1987-12-30", 1005.190002), ("1998-08-20", 5486.759766)),
        ("wig20_d.csv", 3907, ("2000-01-03", 1852.9), ("2015-08-05", 2258.62)),
        ("S&P 500 Historical Data.csv", 2745, ("2011-08-09", 1172.53), ("2022-07-06", 3845.08)),
        ("HistoricalQuotes.csv", 20, ("2020-04-27", 283.17), ("2020-05-22", 318.89)),
        ("DCOILWTICO.csv", 9797, ("1986-01-02", 25.56), ("2024-11-25", 69.41)),
        ("MSFT.csv", 2628, ("2009-06-09", 17.2645), ("2019-11-13", 147.31)),
        ("FSKRS.csv", 250, ("2018-10-10", 16.52), ("2019-10-09", 12.10)),
    ],
)
def test_files_of_one_asset(reference, name, count, first, last):
    rows = read(reference / "vendor", name)
    ends = [(f"{row.date:%Y-%m-%d}", row.price) for row in rows.iloc[[0, -1]].itertuples()]
    assert (len(rows), *ends) == (count, first, last)
    assert set(rows["asset"]) == {name.removesuffix(".csv")}


@pytest.mark.parametrize(
    ("name", "options", "shape", "asset", "ends"),
    [
        ("multi_stock_data.csv", {}, (636, 3), "AAPL", [24.3472, 34.0290]),
        ("eurofxref-hist.csv", {}, (738, 30), "USD", [1.0953, 1.0939]),
        (
            "12_Industry_Portfolios.CSV",
            {"returns": "percent"},
            (1088, 12),
            "NoDur",
            [0.0145, 0.0377],
        ),
    ],
)
def test_files_of_several(reference, name, options, shape, asset, ends):
    rows = read(reference / "vendor", name, **options)
    table = rows.pivot(index="date", columns="asset", values="price")
    assert table.shape == shape
    assert list(table[asset].iloc[[0, -1]]) == pytest.approx(ends, abs=5e-5)


def test_returns_are_never_taken_for_prices(reference):
    with pytest.raises(InputError, match="look like returns"):
        read(reference / "vendor", "12_Industry_Portfolios.CSV")


def test_a_funds_holdings(reference):
    rows = read_positions(reference / "vendor", PositionsSource(path="IVV_holdings.csv")).rows
    assert (len(rows), set(rows["date"])) == (507, {pd.Timestamp("2023-04-06")})
    assert rows["value"].sum() == pytest.approx(305_606_258_188.73, abs=0.01)
    assert list(rows["notional"][rows["kind"] == "future"]) == [911_312_600]
    assert list(rows["asset"][rows["kind"] == "cash"]) == ["XTSLA", "USD", "UBFUT"]


def test_tidy_files_agree_with_pandas(reference):
    folder = reference / "data"
    for path in [*folder.glob("*_prices_*.csv"), *folder.glob("ecb_*")]:
        table = pd.read_csv(path, index_col=0)
        expected = table.sort_index(axis=1).T.stack().dropna()
        rows = read(folder, path.name)
        found = zip(rows["asset"], rows["date"].astype(str), rows["price"], strict=True)
        assert list(found) == [(*key, price) for key, price in expected.items()]


def test_a_bond_fund_is_read_whole(reference):
    rows = read_positions(reference / "vendor", PositionsSource(path="LQD_holdings.csv")).rows
    bonds = rows[rows["kind"] == "bond"]
    assert (len(rows), bonds["asset"].nunique(), rows["date"].notna().any()) == (3004, 3002, False)
    assert rows["value"].sum() == pytest.approx(31_134_609_532.38, abs=0.01)
    assert bonds["value"].sum() == pytest.approx(30_771_061_908, abs=1)
    assert bonds[["quantity", "price"]].iloc[0].tolist() == [75_310_000, 92.74]
    assert (
        '"coupon": 4.9, "issued": "2019-02-01", "maturity": "2046-02-01"' in bonds["terms"].iloc[0]
    )
