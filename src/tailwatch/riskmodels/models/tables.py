"""Tables from a copula's latent variable straight to an asset's return.

The grid is even in x / (SPREAD + |x|), which is cheap to compute, covers the whole line, and keeps
its cells small relative to x far into a t distribution's tails.
"""

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.compiled import kernel

N_CELLS = 2048
SPREAD = 3.0
# Whatever the volatility, a simulated price neither falls nor rises more than a hundredfold.
LOG_RETURN_BOUND = float(np.log(100.0))
_SERIES = (-1 / 30, 1 / 630, -1 / 12_600, 1 / 249_480, -691 / 3_405_402_000)
_EXPM1 = tuple(map(np.float32, (0.5, 1, 3, 6, LOG_RETURN_BOUND, np.log(2.0) / 2, *_SERIES)))


def latent_grid() -> FloatArray:
    """From −∞ to ∞."""
    even = np.linspace(-1.0, 1.0, N_CELLS + 1)
    with np.errstate(divide="ignore"):
        return np.asarray(SPREAD * even / (1.0 - np.abs(even)))


def return_tables(
    innovation_tables: SingleArray, means: FloatArray, volatilities: FloatArray
) -> SingleArray:
    """One day's simple returns on the grid, so that no scenario needs an exponential."""
    tables = np.empty_like(innovation_tables)
    _fill(innovation_tables, means.astype(np.float32), volatilities.astype(np.float32), tables)
    return tables


@kernel
def _fill(
    innovations: SingleArray, means: SingleArray, volatilities: SingleArray, tables: SingleArray
) -> None:
    """expm1 as fdlibm has it near zero. Written out, it vectorises; the library does the rest."""
    half, one, three, six, bound, reach, q1, q2, q3, q4, q5 = _EXPM1
    for asset in range(len(tables)):
        mean, volatility = means[asset], volatilities[asset]
        given, table = innovations[asset], tables[asset]
        for cell in range(len(table)):
            x = given[cell] * volatility + mean
            square = x * (half * x)
            r = one + square * (q1 + square * (q2 + square * (q3 + square * (q4 + square * q5))))
            t = three - r * (half * x)
            table[cell] = x - (x * (square * ((r - t) / (six - x * t))) - square)
        for cell in range(len(table)):
            x = given[cell] * volatility + mean
            if abs(x) > reach:
                table[cell] = np.expm1(min(max(x, -bound), bound))


def look_up(tables: SingleArray, latent: SingleArray, n_scenarios: int) -> FloatArray:
    """(n_assets, n_scenarios): the tables at `latent`, then at its mirror image until full."""
    if not latent.shape[1] <= n_scenarios <= 2 * latent.shape[1] or len(tables) != len(latent):
        raise ValueError("The draws do not fit the tables and the number of scenarios.")
    result = np.empty((len(tables), n_scenarios))  # numpy's allocation gets large pages
    _interpolate(tables, latent, result)
    return result


@kernel
def _interpolate(tables: SingleArray, latent: SingleArray, result: FloatArray) -> None:
    n_draws = latent.shape[1]
    # Unsigned indices spare numba its test for negative ones.
    cells, shares = np.empty(n_draws, np.uint32), np.empty(n_draws)
    one, last = np.uint32(1), np.uint32(N_CELLS)
    for asset in range(len(tables)):
        table, direct, mirrored = tables[asset], result[asset], result[asset, n_draws:]
        for draw in range(n_draws):  # apart from the look-ups, so that it vectorises
            value = np.float64(latent[asset, draw])
            position = 0.5 * N_CELLS * (1.0 + value / (SPREAD + abs(value)))
            cell = min(np.uint32(position), np.uint32(N_CELLS - 1))
            cells[draw], shares[draw] = cell, position - cell
        for draw in range(n_draws):
            near, far = table[cells[draw]], table[cells[draw] + one]
            direct[draw] = near + shares[draw] * (far - near)
        for draw in range(len(mirrored)):
            near, far = table[last - cells[draw]], table[last - one - cells[draw]]
            mirrored[draw] = near + shares[draw] * (far - near)
