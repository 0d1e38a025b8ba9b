"""From two series of returns to filtered residuals on the days that can be compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import BoolArray, FloatArray
from tailwatch.riskmodels.closing_times import Lags, find_lags
from tailwatch.riskmodels.dependence.ranks import rank_correlation
from tailwatch.riskmodels.margins.innovations import Empirical
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean
from tailwatch.riskmodels.margins.variances import Gjr
from tailwatch.riskmodels.models.copula_model import fit_margins
from tailwatch.tasks.commands.explore.subjects import Subject

MARGIN = Margin(Ar1Mean(), Gjr(), Empirical())
FEWEST_DAYS = 250
STALE, FROZEN = 0.1, 0.5  # shares of days with no move, which bring a warning and an error
ALIKE = 0.999  # the largest correlation that the copulas can take


@dataclass(frozen=True)
class Sample:
    names: tuple[str, str]
    dates: tuple[date, ...]
    residuals: FloatArray  # (n_dates, 2)
    warnings: tuple[str, ...]  # reasons to doubt the figures
    notes: tuple[str, ...]
    is_out_of_step: bool  # they close hours apart, and nothing has corrected that


def shared_sample(
    subjects: Sequence[Subject], dates: Sequence[date], wanted: BoolArray, synchronise: bool
) -> Sample:
    names = (subjects[0].name, subjects[1].name)
    returns = np.column_stack([each.returns for each in subjects])
    shared = wanted & ~np.isnan(returns).any(axis=1)
    _require_days(names, shared)
    warnings = list(_staleness(names, returns[shared]))
    first, last = np.flatnonzero(shared)[[0, -1]].tolist()
    usable = _comparable(returns)[first : last + 1]
    returns, notes = returns[first : last + 1], [note for each in subjects for note in each.notes]

    if lags := find_lags(returns):
        warnings.append(_closing_times(names, lags, synchronise))
        returns = lags.synchronised(returns) if synchronise else returns
    margins, residuals = fit_margins(MARGIN, returns)
    for name, margin in zip(names, margins, strict=True):
        warnings += [f"{name}: {note.message}" for note in margin.notes]
    usable &= np.isfinite(residuals).all(axis=1)
    _require_days(names, usable)
    if abs(rank_correlation(residuals[usable])) > ALIKE:
        raise InputError(
            f'"{names[0]}" and "{names[1]}" move as one series, so there is no dependence to '
            "examine. Choose two that differ."
        )
    if n_lost := int((~usable).sum()):
        notes.append(
            f"Days left out: {n_lost:,} of {len(usable):,}. On those, a series had no return, the "
            "two returns covered different spans after a gap, or neither price moved."
        )
    kept = tuple(dates[first + row] for row in np.flatnonzero(usable).tolist())
    out_of_step = lags is not None and not synchronise
    return Sample(names, kept, residuals[usable], tuple(warnings), tuple(notes), out_of_step)


def _comparable(returns: FloatArray) -> BoolArray:
    """Both returns start from the same day, and are not a holiday's prices carried forward."""
    present = ~np.isnan(returns)
    latest = np.maximum.accumulate(np.where(present, np.arange(len(returns))[:, None], 0))
    same_start = np.r_[True, latest[:-1, 0] == latest[:-1, 1]]
    return np.asarray(present.all(axis=1) & same_start & returns.any(axis=1))


def _require_days(names: tuple[str, str], days: BoolArray) -> None:
    if days.sum() < FEWEST_DAYS:
        raise InputError(
            f'"{names[0]}" and "{names[1]}" have {days.sum()} usable returns in common, and the '
            f"tests need {FEWEST_DAYS}. Supply a longer history, or widen --from and --to."
        )


def _staleness(names: tuple[str, str], returns: FloatArray) -> Iterator[str]:
    for name, series in zip(names, returns.T, strict=True):
        if series.std() <= 1e-6 * abs(series.mean()):
            raise InputError(f'The return of "{name}" never varies. Choose a series that moves.')
        share = float((series == 0).mean())
        if share >= FROZEN:
            raise InputError(
                f'"{name}" is unchanged on {share:.0%} of days, so its returns cannot be ranked. '
                "Choose another series, or other dates."
            )
        if share >= STALE:
            yield f"{name} is unchanged on {share:.0%} of days. Stale prices hide dependence."


def _closing_times(names: tuple[str, str], lags: Lags, synchronise: bool) -> str:
    early, late = names[lags.early[0]], names[lags.late[0]]
    found = f"{early} follows {late} by a day, as a market that closes earlier does."
    if synchronise:
        return f"{found} Its returns were moved to the later close, as data.synchronise asks."
    return f"{found} These figures understate their dependence: set data.synchronise = true."
