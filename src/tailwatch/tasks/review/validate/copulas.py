"""Diks' test between copulas, on their daily log scores."""

from datetime import date
from itertools import permutations

from tailwatch.riskmodels.validation.comparison import diebold_mariano
from tailwatch.riskmodels.validation.result import MIN_DAYS, Result, Verdict, not_testable
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.validation import log_scores, replace_day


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
