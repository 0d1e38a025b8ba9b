"""The models of one portfolio, side by side on the same days."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.validation.comparison import (
    SET_SIGNIFICANCE,
    confidence_set,
    diebold_mariano,
    fz0_losses,
)
from tailwatch.riskmodels.validation.result import MIN_DAYS, TOO_FEW_DAYS
from tailwatch.riskmodels.validation.track import Track


@dataclass(frozen=True)
class Standing:
    """What cannot be computed is None."""

    days: int
    passes: bool | None
    reason: str | None = None
    rank: int | None = None
    loss: float | None = None
    loss_difference: float | None = None
    dm_statistic: float | None = None
    dm_p_value: float | None = None
    mcs_p_value: float | None = None
    in_mcs: bool | None = None
    capital_saving: float | None = None
    loss_reduction: float | None = None
    breach_rate: float | None = None
    es_mae: float | None = None
    es_mse: float | None = None


def league_table(
    tracks: Mapping[str, Track],
    passes: Mapping[str, bool | None],
    headline: str,
    horizon: int,
    seed: int,
) -> dict[str, Standing]:
    """The tracks are of the same days."""
    has_loss = np.all([track.es > 0 for track in tracks.values()], axis=0)
    n_days = int(has_loss.sum())
    if n_days < MIN_DAYS:
        reason = f"{TOO_FEW_DAYS} on which every model has a positive ES"
        return {model: Standing(n_days, passes[model], reason) for model in tracks}
    tracks = {model: track.on(has_loss) for model, track in tracks.items()}
    losses = {model: fz0_losses(track) for model, track in tracks.items()}
    means = [float(each.mean()) for each in losses.values()]
    p_values = confidence_set(np.column_stack(list(losses.values())), seed).tolist()

    table = {}
    for (model, track), mean, p_value in zip(tracks.items(), means, p_values, strict=True):
        errors = (track.realised + track.es) * track.breaches  # Cerrato and others, eq. 30 and 31
        standing = Standing(
            n_days,
            passes[model],
            rank=1 + sum(other < mean for other in means),
            loss=mean,
            breach_rate=track.n_breaches / n_days,
            es_mae=float(np.abs(errors).mean()),
            es_mse=float(np.square(errors).mean()),
        )
        if len(tracks) > 1:
            standing = replace(standing, mcs_p_value=p_value, in_mcs=p_value >= SET_SIGNIFICANCE)
        if headline not in tracks:
            table[model] = replace(standing, reason="the headline model has no forecast")
            continue
        differences = losses[model] - losses[headline]
        test = diebold_mariano(differences, horizon)
        table[model] = replace(
            _with_savings(standing, track, tracks[headline]),
            loss_difference=float(differences.mean()),
            dm_statistic=test.statistic,
            dm_p_value=test.p_value,
            reason=None if model == headline else test.reason,
        )
    return table


def _with_savings(standing: Standing, track: Track, headline: Track) -> Standing:
    """Lai's percentage differences. A lower figure saves nothing unless it is also right."""
    if not standing.passes or headline.var.mean() <= 0:
        return standing
    return replace(
        standing,
        capital_saving=float(1 - track.var.mean() / headline.var.mean()),
        loss_reduction=float(1 - track.es.mean() / headline.es.mean()),
    )
