"""`joint` out of sample, with its factor form and with the whole correlation matrix.

python -m benchmarks.accuracy.factors $TAILWATCH_REFERENCE/data/us500_prices_1990_2022.csv.gz
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.accuracy.panels import BOOKS, held_books
from benchmarks.accuracy.scores import TAIL, fz0_loss, ratio_of_sums
from tailwatch.riskmodels.allocation.constraints import Constraints
from tailwatch.riskmodels.allocation.shortfall import minimum_es
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.risk.distribution import Sample
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.tasks.desk.settings.composed import Composed
from tailwatch.tasks.desk.settings.schema import Estimation

WINDOW, EVERY, LEAST_DAYS = Estimation().window, Estimation().refit_every, Estimation().min_history
SCENARIOS, REBALANCE_EVERY, N_CLOSE_PAIRS = 4000, 25, 10
RECENT_DAYS, MOST_UNCHANGED = 130, 0.2  # these prices are not cleaned, so stale ones are left out
FORMS = {
    form: Composed(preset="joint", correlation=form).as_preset().model
    for form in ("dcc", "factor-dcc")
}
CLOSE_PAIRS = "closest pairs"


class EachCopula:
    """The forms differ in nothing else, so the margins and herds are fitted once."""

    def fit(self, scores: np.ndarray, groups: None) -> dict:
        return {form: model.copula.fit(scores, groups) for form, model in FORMS.items()}


def books_of(window: pd.DataFrame) -> pd.DataFrame:
    """The usual ones, and the hardest for factors: stocks against their closest peers."""
    books = pd.DataFrame({"equal": 1 / window.shape[1], **held_books(sorted(window))})
    books = books.loc[window.columns].fillna(0.0)
    correlations = np.triu(np.corrcoef(window.fillna(0.0).T), 1)
    closest = np.argsort(-correlations, axis=None)[:N_CLOSE_PAIRS]
    long, short = (
        np.bincount(side, minlength=len(books))
        for side in np.unravel_index(closest, correlations.shape)
    )
    return books.assign(**{CLOSE_PAIRS: (long - short) / N_CLOSE_PAIRS, "min-es": 0.0})


def forecasts(seen: pd.DataFrame, seed: int) -> Iterator[tuple]:
    """Of the days after the window. Each form chooses its own `min-es`, which has no add-on."""
    returns, books, n_days = seen.to_numpy(), books_of(seen[:WINDOW]), len(seen) - WINDOW
    both = replace(FORMS["dcc"], copula=EachCopula()).fit(Window(returns[:WINDOW]))
    long_only = Constraints(np.zeros(len(books)), np.ones(len(books)))
    for form, copula in both.copula.items():
        fit, weights = replace(both, copula=copula), books.to_numpy().copy()
        measuring, choosing = (
            fit.outlooks(returns[:-1], n_days, Draws(SCENARIOS, (seed, use))) for use in (0, 1)
        )
        for day, (outlook, other) in enumerate(zip(measuring, choosing, strict=True)):
            if day % REBALANCE_EVERY == 0:
                weights[:, -1] = minimum_es(other.scenarios().returns, 1 - TAIL, long_only)
            simulated = map(Sample, weights.T @ outlook.scenarios().returns.T)
            realised = np.nan_to_num(returns[WINDOW + day]) @ weights
            for book, each, gain in zip(books, simulated, realised, strict=True):
                risk = each.value_at_risk(1 - TAIL), each.expected_shortfall(1 - TAIL)
                yield seen.index[WINDOW + day], book, form, gain, *risk


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices")
    parser.add_argument("--start", default="2003-01-01")
    given, found = parser.parse_args(), []
    returns = pd.read_csv(given.prices, index_col=0, parse_dates=True).pct_change().iloc[1:]
    for refit in range(max(returns.index.searchsorted(given.start), WINDOW), len(returns), EVERY):
        seen = returns[refit - WINDOW : refit + EVERY]
        listed = (seen[:WINDOW].count() >= LEAST_DAYS) & seen.iloc[WINDOW - 1].notna()
        listed &= (seen[:WINDOW][-RECENT_DAYS:] == 0).mean() < MOST_UNCHANGED
        found += forecasts(seen.loc[:, listed], refit)
    rows = pd.DataFrame(found, columns=["date", "book", "form", "realised", "var", "es"])
    rows["loss"] = fz0_loss(rows["realised"], rows["var"], rows["es"], TAIL)
    table = rows.pivot(index=["date", "book"], columns="form", values=["loss", "es"]).reset_index()
    print(f"{table['date'].nunique():,} days, {SCENARIOS:,} scenarios\n")
    print("| Book | FZ0, factors less whole | ES, factors over whole |\n|---|---|---|")
    held = [each for each in BOOKS if each != "min-es"]
    for name, books in {"The eight held": held, **{b: [b] for b in (*BOOKS, CLOSE_PAIRS)}}.items():
        own = table[table["book"].isin(books)]
        gaps, quarters = (
            own["loss", "factor-dcc"] - own["loss", "dcc"],
            own["date"].dt.to_period("Q"),
        )
        gap, error = ratio_of_sums(gaps, pd.Series(1.0, own.index), quarters)
        ratio = (own["es", "factor-dcc"] / own["es", "dcc"]).mean()
        print(f"| {name} | {gap:+.4f} ± {error:.4f} | {ratio:.3f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
