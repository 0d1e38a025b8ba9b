"""Books of instruments, rolled through history and judged by their breaches."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from desks import REFERENCE, backfilled, par_yields, series, table

from tailwatch.tasks.desk.folder import Desk

CASH = {"asset": "USD", "type": "cash", "quantity": 1e6}
LADDERS = {"short": (2, 3, 5), "whole": (2, 3, 5, 7, 10, 20, 30), "long": (10, 20, 30)}
# By strategy: the shares held, and each option's right, contracts and strike over spot.
STRATEGIES = {
    "straddle": (0, (("call", -1, 1.0), ("put", -1, 1.0))),
    "covered-call": (1, (("call", -1, 1.02),)),
    "protective-put": (1, (("put", 1, 0.95),)),
}
SHARES = ("JPM", "MSFT", "XOM")


def breaches(desk: Desk) -> Iterator[str]:
    query = """SELECT portfolio, min(date) AS first, max(date) AS last, count(*) AS days,
        round(100 * avg(breach::INT), 2) AS "99% breaches, %",
        round(sum(-realised * breach::INT) / sum(es * breach::INT), 2) AS "loss over ES",
        round(100 * avg((model_priced > 0)::INT)) AS "days on model prices, %"
        FROM outcomes WHERE model = 'joint' AND confidence = 0.99 GROUP BY ALL ORDER BY ALL"""
    yield table(desk, query).to_string(index=False)


def _first_days(days: pd.DatetimeIndex, period: str) -> pd.DatetimeIndex:
    return days[~days.to_period(period).duplicated()]


def ladders(folder: Path) -> Iterator[str]:
    """Bonds bought at the par yield, and replaced each year."""
    curve = par_yields()
    rates = curve.loc["1995-12-29":].interpolate(axis=1)
    books = {
        name: pd.DataFrame(
            {"date": day, "asset": f"T{years}Y{day.year}", "type": "bond", "quantity": 1e6}
            | {"coupon": round(rates.loc[day, f"{years} Yr"], 2)}
            | {"maturity": day + pd.DateOffset(years=years)}
            for day in _first_days(rates.index, "Y")
            for years in rungs
        )
        for name, rungs in LADDERS.items()
    }
    yield from breaches(backfilled(folder, rates.index[0], books, curves=curve))


def treasuries(folder: Path) -> Iterator[str]:
    """One Treasury at its daily quotes, through its coupons, beside CRSP's total returns."""
    history = series("treasury_history").query("asset == 'T 2 2023-02-15'")
    book = history[["asset", "price"]].assign(type="bond", quantity=1e6).reset_index()
    curve = par_yields().loc[: history.index[-1]]
    desk = backfilled(folder, history.index[1], {"note": book}, curves=curve)
    ours = table(desk, "SELECT DISTINCT date, realised FROM outcomes").set_index("date")["realised"]
    # CRSP also has two holidays, whose returns belong to the next day.
    theirs = (1 + history["total_return"]).cumprod().reindex(curve.index).pct_change()
    gaps = 1e4 * (ours - theirs).dropna().abs()
    yield (
        f"{len(gaps):,} days. In basis points, the gap to CRSP's return has a median of "
        f"{gaps.median():.5f}, and is at most {gaps.max():.5f}."
    )
    yield from breaches(desk)


def _rolled(prices: pd.DataFrame, strategy: str, months: int, **terms: str) -> pd.DataFrame:
    """Each month, new options on 100,000 of each asset, which outlive the month."""
    n_shares, legs = STRATEGIES[strategy]
    lines = []
    for day in _first_days(prices.index, "M"):
        expiry = day + pd.DateOffset(months=months, days=14)
        lines.append(CASH | {"date": day})
        for asset, spot in prices.loc[day].items():
            size = round(1000 / spot, 2)
            if n_shares:
                lines.append({"date": day, "asset": asset, "type": "share", "quantity": 100 * size})
            lines += [
                {"date": day, "asset": f"{asset} {right} {day:%y%m}", "type": "option"}
                | {"quantity": sign * size, "underlying": asset, "right": right, "expiry": expiry}
                | {"strike": round(spot * moneyness, 2), **terms}
                for right, sign, moneyness in legs
            ]
    return pd.DataFrame(lines)


def _strategies(
    folder: Path, prices: pd.DataFrame, levels: pd.DataFrame, start: str, months: int, **terms: str
) -> Iterator[str]:
    held = prices.loc[start:]
    books = {name: _rolled(held, name, months, **terms) for name in STRATEGIES}
    curve = par_yields().loc[: prices.index[-1]]
    markets = {"prices": prices, "curves": curve, "volatilities": levels.loc[: prices.index[-1]]}
    yield from breaches(backfilled(folder, held.index[0], books, **markets))


def index_options(folder: Path) -> Iterator[str]:
    prices, vix = series("multi_asset").loc[:"2024", ["SPY"]].dropna(), series("vix")[["VIX"]]
    yield from _strategies(folder, prices, vix, "2008", 1, volatility="VIX", style="european")


def share_options(folder: Path) -> Iterator[str]:
    prices = series("us500_prices").loc["2010":, list(SHARES)]
    yield from _strategies(folder, prices, series("us20_implied")[list(SHARES)], "2013", 2)


def quotes(folder: Path) -> Iterator[str]:
    """A short straddle at the mids of real quotes, through the shock of 5 February 2018."""
    rows = pd.read_csv(REFERENCE / "data" / "spxw_quotes_2018.csv.gz", parse_dates=["quote_date"])
    rows = rows.query("expiration == '02/28/2018' and quote_date < '2018-02-27'")
    index = rows.groupby("quote_date")["underlying_price"].first()
    fund = series("multi_asset")["SPY"].dropna().loc[: index.index[0]]
    prices = pd.concat([(fund * index.iloc[0] / fund.iloc[-1]).iloc[:-1], index])
    held = rows.query("strike == 2750")
    symbols = "SPXW180228" + held["option_type"].str[0].str.upper() + "02750000"
    mids = (held["bid"] + held["ask"]) / 2
    book = pd.DataFrame({"date": held["quote_date"], "asset": symbols, "price": mids})
    book = book.assign(quantity=-1, volatility="VIX", type="option")
    cash = pd.DataFrame([CASH | {"date": day} for day in book["date"].unique()])
    last = index.index[-1]
    desk = backfilled(
        folder,
        book["date"].min(),
        {"straddle": pd.concat([book, cash])},
        prices=prices.rename("SPX").rename_axis("date").to_frame(),
        curves=par_yields().loc[:last],
        volatilities=series("vix").loc[:last, ["VIX"]],
    )
    query = """SELECT date, round(nav * realised) AS gain, round(nav * var) AS var, breach
        FROM outcomes JOIN portfolios USING (portfolio, as_of)
        WHERE model = 'joint' AND confidence = 0.99 ORDER BY date"""
    found = table(desk, query).set_index("date")
    by_hand = -100 * book.groupby("date")["price"].sum().diff()
    yield found.assign(by_hand=by_hand).to_string()
