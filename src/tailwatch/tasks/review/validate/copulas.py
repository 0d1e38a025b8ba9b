"""Each copula's daily log score, and Diks' test between copulas."""

import zlib
from datetime import date
from itertools import permutations

import numpy as np

from tailwatch.riskmodels.copulas.densities import ScoredOutlook
from tailwatch.riskmodels.models.interface import Outlook
from tailwatch.riskmodels.validation.comparison import diebold_mariano
from tailwatch.riskmodels.validation.result import MIN_DAYS, Result, Verdict, not_testable
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.validation import LogScoreRow, log_scores, replace_day


def log_score_rows(outlook: Outlook, day: date, model: str) -> list[LogScoreRow]:
    """One row, or none if the model or the day has no score."""
    score = outlook.log_score() if isinstance(outlook, ScoredOutlook) else None
    if score is None or not np.isfinite(score.value):
        return []
    present = score.scores[~np.isnan(score.scores)]
    fingerprint = zlib.crc32(np.rint(1e4 * present).astype("<i8").tobytes())
    return [LogScoreRow(day, model, score.value, len(present), fingerprint)]


def store_copula_comparisons(db: Database, as_of: date) -> None:
    scores = dict(iter(log_scores(db, as_of).groupby("model")))
    rows = []
    for model, rival in permutations(scores, 2):
        both = scores[model].merge(scores[rival], on="date", suffixes=("", "_rival"))
        alike = both[both["fingerprint"] == both["fingerprint_rival"]]
        differences = (alike["log_score"] - alike["log_score_rival"]).to_numpy()
        result = diebold_mariano(differences)
        if len(alike) < MIN_DAYS <= len(both):
            result = not_testable("their margins differ")
        rows.append(
            vars(result)
            | {
                "model": model,
                "rival": rival,
                "days": len(alike),
                "score_difference": float(differences.mean()) if len(alike) else None,
                "verdict": _verdict(result),
            }
        )
    replace_day(db, "copula_comparisons", as_of, rows)


def _verdict(result: Result) -> str:
    if result.statistic is None:
        return result.verdict.value
    if result.verdict is Verdict.PASS:
        return "no difference"
    return "better" if result.statistic > 0 else "worse"
