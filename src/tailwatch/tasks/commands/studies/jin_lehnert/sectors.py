"""Table 8's lower half: the grouped t against the t, on each sector's own assets."""

from collections import defaultdict
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.riskmodels.copulas.full_likelihood import likelihood_curves
from tailwatch.riskmodels.models.copula_model import (
    filtered_paths,
    fit_margins,
    log_series,
    normal_scores_of,
    standardised,
)
from tailwatch.riskmodels.validation.comparison import diebold_mariano
from tailwatch.tasks.commands.studies.jin_lehnert.names import FINER_OVER_T
from tailwatch.tasks.commands.studies.revisit import Revisit

ALL = "All sectors"


def sector_scores(revisit: Revisit, parameters: pd.DataFrame) -> pd.DataFrame:
    """By sector, the mean gain in log score and its p-value under DECO and DCC. May be empty.

    The warehouse has each refit's degrees of freedom, but only the joint score. So the margins and
    correlations are fitted again.
    """
    stored: Any = parameters.set_index(["fitted_on", "model", "name"])["value"].to_dict()
    compared = FINER_OVER_T[:2]
    if compared[0][0] not in set(parameters["model"]):
        return pd.DataFrame()
    gains = defaultdict(list)
    for block in revisit.blocks():
        window, day = block.window(), pd.Timestamp(block.fitted_on)
        margins, _ = fit_margins(revisit.model(compared[0][0]).margin, window.returns)
        series, n_ahead = log_series(block.returns_on(block.dates[-1])), len(block.dates) - 1
        scores = normal_scores_of(margins, standardised(series, filtered_paths(margins, series)))
        names, membership = np.unique(block.sectors or (), return_inverse=True)
        for grouped, plain in compared:
            correlation = revisit.model(plain).copula.dynamics.fit(scores[: len(window.returns)])
            history = islice(correlation.history(scores), len(scores) - n_ahead, None)
            curves = likelihood_curves(scores[-n_ahead:], history, membership)
            own = {
                str(name): curve.daily(stored[day, grouped, f"nu[{name}]"])
                - curve.daily(stored[day, plain, "nu"])
                for name, curve in zip(names, curves, strict=True)
                if curve.n_shared
            }
            gains[grouped].append(pd.DataFrame(own))
    if gains[compared[0][0]][-1].empty:  # no sector has two assets
        return pd.DataFrame()
    columns = {}
    for grouped, blocks in gains.items():
        daily = pd.concat(blocks)
        daily[ALL] = daily.sum(axis=1)
        columns[grouped, "gain"] = daily.mean()
        p_values = {
            name: diebold_mariano(daily[name].dropna().to_numpy()).p_value for name in daily
        }
        columns[grouped, "p"] = pd.Series(p_values, dtype=float)
    return pd.DataFrame(columns)
