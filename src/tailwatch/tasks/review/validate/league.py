"""A league table for each portfolio, horizon and level."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import reduce

import numpy as np

from tailwatch.riskmodels.validation.league import league_table
from tailwatch.tasks.review.validate.backtest import BacktestedSeries
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.validation import replace_day


def store_league(
    db: Database, as_of: date, tested: Sequence[BacktestedSeries], headline: str, seed: int
) -> None:
    leagues: dict[tuple[str, int, float], dict[str, BacktestedSeries]] = defaultdict(dict)
    for each in tested:
        series = each.history.series
        leagues[series.portfolio, series.horizon, series.confidence][series.model] = each
    rows = []
    for (_, horizon, _), rivals in leagues.items():
        shared = reduce(np.intersect1d, [each.history.date for each in rivals.values()])
        tracks = {
            model: each.track.on(np.searchsorted(each.history.date, shared))
            for model, each in rivals.items()
        }
        passes = {model: each.passes for model, each in rivals.items()}
        rows += [
            vars(rivals[model].history.series) | vars(standing) | {"is_headline": model == headline}
            for model, standing in league_table(tracks, passes, headline, horizon, seed).items()
        ]
    replace_day(db, "league", as_of, rows)
