"""An examination's figures, as the page takes them."""

import numpy as np

from tailwatch.reports.explore import facts
from tailwatch.riskmodels.dependence.constancy import Constancy
from tailwatch.riskmodels.dependence.examination import FAR, Examination
from tailwatch.riskmodels.dependence.quantile import TAILS
from tailwatch.riskmodels.dependence.tails import log_estimate
from tailwatch.riskmodels.validation.result import Result, Verdict
from tailwatch.tasks.commands.explore.advice import advise, corner_names
from tailwatch.tasks.commands.explore.sample import Sample


def exploration_of(sample: Sample, found: Examination, disclaimer: str | None) -> facts.Exploration:
    best, breaks = found.ranking.candidates[0], found.breaks
    return facts.Exploration(
        names=sample.names,
        dates=sample.dates,
        disclaimer=disclaimer,
        warnings=sample.warnings,
        notes=sample.notes,
        rank_correlation=found.rank_correlation,
        score_correlation=found.score_correlation,
        is_opposed=found.is_opposed,
        tails=TAILS.tolist(),
        corners=[
            _corner(found, side, name) for side, name in enumerate(corner_names(sample, found))
        ],
        gaussian_thresholds=found.gaussian[1].tolist(),
        gaussian_quantiles=found.gaussian[0].tolist(),
        gaussian_far=float(found.gaussian[0, FAR]),
        gaussian_log_estimate=float(log_estimate(found.gaussian[0], TAILS[FAR])[FAR]),
        student_limit=found.student_limit,
        difference=facts.Banded(
            found.quantiles.difference.tolist(), *found.quantiles.difference_band.tolist()
        ),
        threshold_symmetry=_outcome(found.threshold_symmetry),
        quantile_symmetry=_outcome(found.quantile_symmetry),
        correlations=found.ranking.correlations.tolist(),
        breaks=[
            facts.Break(sample.dates[each.row], each.before, each.after, _outcome(each.result))
            for each in (*breaks.fixed, breaks.anywhere)
        ],
        clustering=_outcome(breaks.clustering),
        constancy={
            each.quantile: list(map(_starred, (*each.quadrants, each.combined, each.association)))
            for each in found.constancy
        },
        fits=[
            facts.Fit(
                each.preset,
                each.moves,
                each.n_parameters,
                each.log_likelihood,
                each.bic - best.bic,
                each.converged,
            )
            for each in found.ranking.candidates
        ],
        advice=advise(sample, found),
    )


def _corner(found: Examination, side: int, name: str) -> facts.Corner:
    curves = np.array([found.quantiles.observed[side], *found.quantiles.band[:, side]])
    return facts.Corner(
        name=name,
        thresholds=found.thresholds[side].tolist(),
        quantiles=facts.Banded(*curves.tolist()),
        far=facts.Interval(*curves[:, FAR].tolist()),
        log_estimate=facts.Interval(*log_estimate(curves[:, FAR], TAILS[FAR]).tolist()),
        joe_clayton_limit=found.joe_clayton_limits[side],
    )


def _outcome(result: Result) -> facts.Outcome:
    rejects = result.verdict == Verdict.REJECT
    return facts.Outcome(result.statistic, result.p_value, rejects, result.reason)


def _starred(test: Constancy | None) -> facts.Starred | None:
    if test is None:
        return None
    return facts.Starred(test.statistic, sum(map(test.rejects, (0.01, 0.05, 0.1))))
