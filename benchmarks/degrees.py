"""`joint` out of sample, with its degrees of freedom by pairs and by the full likelihood.

python -m benchmarks.degrees PRICES.csv...
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.accuracy.panels import held_books
from benchmarks.accuracy.scores import TAIL, fz0_loss, ratio_of_sums
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.tasks.desk.settings.composed import Composed
from tailwatch.tasks.desk.settings.schema import Estimation

WINDOW, EVERY, SCENARIOS = Estimation().window, Estimation().refit_every, Estimation().scenarios


def forecasts(returns: pd.DataFrame, way: str) -> pd.DataFrame:
    """One-day forecasts of the accuracy benchmark's held books. Both ways have the same draws."""
    model = Composed(preset="joint", degrees_fit=way).as_preset().model
    books = pd.DataFrame({"equal": 1 / returns.shape[1], **held_books(sorted(returns))})
    weights, rows = books.loc[returns.columns].fillna(0.0).to_numpy(), []
    for refit in range(WINDOW, len(returns), EVERY):
        seen = returns.to_numpy()[refit - WINDOW : refit + EVERY]
        fit, n_days = model.fit(Window(seen[:WINDOW])), len(seen) - WINDOW
        outlooks = fit.outlooks(seen, n_days + 1, Draws(SCENARIOS, (refit,)))
        next_outlook = next(outlooks)
        for day, later in enumerate(outlooks):
            outlook, next_outlook = next_outlook, later
            known = returns.index[refit + day], fit.copula.family.degrees, later.log_score().value
            simulated = map(Sample, weights.T @ outlook.scenarios().returns.T)
            for each, realised in zip(simulated, seen[WINDOW + day] @ weights, strict=True):
                risk = each.value_at_risk(1 - TAIL), each.expected_shortfall(1 - TAIL)
                rows.append((*known, realised, *risk, -realised > each.value_at_risk(0.99)))
    return pd.DataFrame(rows, columns=["date", "nu", "score", "realised", "var", "es", "breach"])


def main() -> None:
    for file in sys.argv[1:]:
        returns = pd.read_csv(file, index_col=0, parse_dates=True).pct_change().iloc[1:]
        both = [forecasts(returns, way) for way in ("pairs", "full")]
        for rows in both:
            rows["fz0"] = fz0_loss(rows["realised"], rows["var"], rows["es"], TAIL)
        pairs, full = both
        print(f"{file}: {pairs['date'].nunique():,} days; pairs, then full")
        print("  mean ν", *(f"{each['nu'].mean():.1f}" for each in both))
        print("  99% breaches", *(f"{each['breach'].mean():.2%}" for each in both))
        ones, quarters = pd.Series(np.ones(len(pairs))), pairs["date"].dt.to_period("Q")
        for name in ("score", "fz0"):
            gap, error = ratio_of_sums(full[name] - pairs[name], ones, quarters)
            print(f"  {name}, full less pairs: {gap:+.4f} ± {error:.4f}", flush=True)


if __name__ == "__main__":
    main()
