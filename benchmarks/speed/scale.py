"""Whole commands, with the default models and their reports, as the work grows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from peers import DAYS, JIN_LEHNERT
from timing import US50, US89, Usage, command, desk, middle, prices, run

ONLY_JOINT = """[models]
run = []
headline = "joint"
copula = "joint"
[portfolios.equal]
weights = "equal"
[portfolios.safest]
optimise = "min-es"
model = "joint"
"""


def start_up() -> Iterator[str]:
    with desk(US89, prices(US89).index[-2]) as folder:
        run(folder)
        for line in (["--help"], ["sql", "SELECT count(*) FROM forecasts", "--desk", folder]):
            yield f"tailwatch {line[0]}: {min(command(*line).seconds for _ in range(5)):.2f} s"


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


def refit_night(table: pd.DataFrame, more: str = "", released: bool = False) -> tuple[Usage, Usage]:
    """The first night, which takes in the history and forecasts two days, and the refit."""
    every = "[estimation]\nrefit_every = 2\n"
    with desk("*.parquet", f"{table.index[-3]:%F}", every + more) as folder:
        table[:-1].to_parquet(folder / "history.parquet")
        first = run(folder, released=released)
        table[-1:].to_parquet(folder / "night.parquet")
        return first, run(folder, released=released)


def huge() -> Iterator[str]:
    table = simulated_prices(1503, 5000)
    then, now = (refit_night(table, released=each)[1] for each in (True, False))
    ratio = then.seconds / now.seconds
    yield f"5,000 assets, a refit night: {now}, {ratio:.2f}× the first release's {then}"


def factors() -> Iterator[str]:
    for n_assets in (5000, 20_000):
        first, refit = refit_night(simulated_prices(1503, n_assets), ONLY_JOINT)
        yield f"joint alone on {n_assets:,} assets: a refit night {refit}; the first night {first}"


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


def cores() -> Iterator[str]:
    """Jin and Lehnert's backtest."""

    def backtest(cores: int, released: bool = False, days: int = DAYS) -> Usage:
        with desk(US89, prices(US89).index[-days - 1], JIN_LEHNERT) as folder:
            return run(folder, cores=cores, released=released)

    for released in (True, False):  # compiles the kernels
        backtest(2, released, days=2)
    turns = [(backtest(2, released=True), backtest(1), backtest(2)) for _ in range(5)]
    then, one, two = map(middle, zip(*turns, strict=True))
    yield (
        f"Jin and Lehnert's backtest on two cores: {two}, {then.seconds / two.seconds:.2f}× the "
        f"first release's {then}, and {one.seconds / two.seconds:.2f}× its own on one core, {one}"
    )
