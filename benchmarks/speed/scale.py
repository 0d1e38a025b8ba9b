"""Whole commands, with the default models and their reports, as the work grows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from timing import US50, US89, US500, command, desk, prices, run


def start_up() -> Iterator[str]:
    with desk(US89, prices(US89).index[-2]) as folder:
        run(folder)
        for line in (["--help"], ["sql", "SELECT count(*) FROM forecasts", "--desk", folder]):
            yield f"tailwatch {line[0]}: {min(command(*line).seconds for _ in range(5)):.2f} s"


def nights() -> Iterator[str]:
    """With 33 years of prices in the warehouse, and each night's in a small file."""
    table = prices(US500)
    with desk("*.csv", table.index[-51]) as folder:
        table[:-2].to_csv(folder / "history.csv")
        run(folder)
        for row, kind in ((-2, "an ordinary"), (-1, "a refit")):
            table.iloc[[row]].to_csv(folder / f"night-{table.index[row]}.csv")
            yield f"500 assets, {kind} night: {run(folder)}"


def simulated_prices(n_days: int, n_assets: int) -> pd.DataFrame:
    """GARCH volatilities, a market factor and 20 sector factors, with t shocks."""
    generator = np.random.default_rng(0)
    sectors, variances = generator.integers(1, 21, n_assets), np.ones(n_assets)
    returns = np.empty((n_days, n_assets))
    for day in range(n_days):
        shocks = generator.standard_t(6, 21 + n_assets) / np.sqrt(1.5)
        returns[day] = np.sqrt(variances) * (
            0.5 * shocks[0] + 0.3 * shocks[sectors] + 0.81 * shocks[21:]
        )
        variances = 0.03 + 0.07 * returns[day] ** 2 + 0.9 * variances
    dates = pd.bdate_range("2015-01-01", periods=n_days, name="date")
    names = [f"S{number:04d}" for number in range(n_assets)]
    return pd.DataFrame(100 * np.exp(0.015 * returns.cumsum(axis=0)), dates, names)


def huge() -> Iterator[str]:
    table = simulated_prices(1503, 5000)
    with desk("*.parquet", f"{table.index[-3]:%F}", "[estimation]\nrefit_every = 2\n") as folder:
        table[:-1].to_parquet(folder / "history.parquet")
        run(folder)
        table[-1:].to_parquet(folder / "night.parquet")
        yield f"5,000 assets, a refit night: {run(folder)}"


def growth() -> Iterator[str]:
    days, nights = prices(US50).index, []
    for n_days in (250, 2500):
        with desk(US50, days[-n_days - 2]) as folder:
            yield f"50 assets, a backfill of {n_days:,} days: {run(folder, '--as-of', days[-3])}"
            nights.append(min(run(folder, "--as-of", day).seconds for day in days[-2:]))
    with desk(US50, days[-4]) as folder:
        run(folder, "--as-of", days[-3])
        new = min(run(folder, "--as-of", day).seconds for day in days[-2:])
    yield f"A night after ten years: {nights[1]:.1f} s, {nights[1] / new:.2f}× on a new warehouse"


def portfolios() -> Iterator[str]:
    days = prices(US50).index
    names, generator = prices(US50).columns, np.random.default_rng(0)
    for n_books in (2, 20):
        books = "".join(f'[portfolios.p{n}]\npositions = "{n}.csv"\n' for n in range(n_books))
        with desk(US50, days[-250], books) as folder:
            for number in range(n_books):
                weights = {"asset": names, "weight": generator.dirichlet(np.ones(len(names)))}
                pd.DataFrame(weights).to_csv(folder / f"{number}.csv", index=False)
            yield f"50 assets, 250 days, {n_books} portfolios: {run(folder)}"


def cores() -> Iterator[str]:
    seconds = []
    for n_cores in (1, 2):
        with desk(US89, prices(US89).index[-1000]) as folder:
            seconds.append(run(folder, cores=n_cores).seconds)
    one, two = seconds
    yield f"A backfill of 1,000 days on two cores: {two:.0f} s, {one / two:.2f}× as fast as one"
