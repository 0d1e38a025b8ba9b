"""Time each copula's fit and draws on real shares, and compare its volatility with theirs.

python benchmarks/copulas.py REFERENCE_FOLDER [NAME ...]
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tailwatch.riskmodels.copulas.interface import normal_scores
from tailwatch.riskmodels.models.named_parts import COPULAS
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.tables import latent_grid
from tailwatch.riskmodels.risk.scenarios import Draws

N_DAYS, SIZES, DRAWS = 1500, (2, 12, 89), Draws(10_000, (1,))


def shares(folder: Path) -> tuple[np.ndarray, tuple[str, ...]]:
    """Normal scores under dcc-t's margins, and sectors."""
    prices = pd.read_csv(folder / "data/us89_prices_1995_2004.csv.gz", index_col=0)
    sectors = pd.read_csv(folder / "data/us500_assets.csv", index_col=0)["sector"]
    columns = []
    for series in np.log(prices).diff().to_numpy()[-N_DAYS:].T.copy():
        margin = PRESETS["dcc-t"].model.margin.fit(series)
        columns.append(margin.innovations.cdf(margin.filter.run(series).standardise(series)))
    return normal_scores(np.column_stack(columns)), tuple(sectors[prices.columns])


def measure(name: str, scores: np.ndarray, sectors: tuple[str, ...]) -> str:
    started = time.process_time()
    fit = COPULAS[name].fit(scores, sectors)
    fitted = time.process_time()
    sampler = fit.sampler(scores, DRAWS)
    sampler.latent(N_DAYS)
    drawn = time.process_time()
    grid = latent_grid()[1:-1]
    tables = normal_scores(np.array(fit.latent_cdfs(grid)))
    variances = [
        sum(map(np.interp, sampler.latent(day), [grid] * len(tables), tables)).var()
        for day in range(0, N_DAYS, 25)
    ]
    spread = np.sqrt(np.mean(variances)) / scores.sum(axis=1).std()
    likelihood = next((p.value for p in fit.parameters if p.name == "log_likelihood"), np.nan)
    return (
        f"{name:24} {scores.shape[1]:6} {fitted - started:7.2f} {drawn - fitted:7.2f} "
        f"{likelihood:10.1f} {spread:7.2f}  {' '.join(note.kind for note in fit.notes)}"
    )


def main(folder: str, *names: str) -> None:
    scores, sectors = shares(Path(folder))
    print(f"{'copula':24} assets   fit s  draw s likelihood  spread  notes")
    for name in names or COPULAS:
        measure(name, scores[:, 2:4], sectors[2:4])  # compiles and imports
        for size in SIZES:
            if size <= (getattr(COPULAS[name], "most_assets", None) or size):
                print(measure(name, scores[:, :size], sectors[:size]), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
