"""The rule behind each verdict."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tailwatch.reports.formats import number, p_value, percent, signed
from tailwatch.reports.study import Claim
from tailwatch.tasks.commands.studies.jin_lehnert.names import (
    CONSTANT,
    DCC,
    DCC_OVER_DECO,
    DECO,
    DYNAMIC,
    FAR,
    FINER_OVER_T,
    LEVELS,
    PORTFOLIO_T,
    SHOCKS,
    T_OVER_GAUSSIAN,
)
from tailwatch.tasks.commands.studies.jin_lehnert.rejections import COMBINED
from tailwatch.tasks.commands.studies.jin_lehnert.sectors import ALL
from tailwatch.tasks.commands.studies.paper import Paper

NO_SECTORS = "Not run: some assets have no sector"


def of_sample(paper: Paper, shares: pd.DataFrame, moving_p: float | None) -> list[Claim]:
    combined: Any = shares.loc[COMBINED].dropna()
    changing = paper.claim("changing", "Too few days", None)
    if len(combined):
        changing = paper.claim("changing", f"{_span(combined, 0)} of pairs", combined.min() > 0.1)
    if moving_p is None:
        return [changing, paper.claim("moving", "The fit did not converge", None)]
    return [changing, paper.claim("moving", p_value(moving_p), moving_p < 0.05)]


def of_equal_weights(paper: Paper, equal: Any) -> list[Claim]:
    """From breach rates and p-values by model and level."""
    claims = []
    for key, models in {"shocks": SHOCKS, "constant": CONSTANT, "dynamic": DYNAMIC}.items():
        rows = _rows(equal, models)
        n_found = int((rows["kupiec"] < 0.05 if key == "dynamic" else _too_many(rows)).sum())
        ours = f"{n_found} of 16; {_span(rows['breach_rate'].xs(0.99, level=1))} at 99%"
        claims.append(paper.claim(key, ours, n_found <= 4 if key == "dynamic" else n_found > 8))

    far, near = _rows(equal, PORTFOLIO_T, FAR), _rows(equal, PORTFOLIO_T, [0.9])
    n_passed, n_over = (far["kupiec"] >= 0.05).sum(), _too_many(near).sum()
    ours = f"{n_passed} of 4 pass; {_span(near['breach_rate'])} at 90%"
    claims.append(paper.claim("portfolio-t", ours, n_passed == 4 and n_over == 2))

    tested = _rows(equal, DYNAMIC)["mcneil-frey"].dropna()
    n_rejected = (tested < 0.05).sum()
    held = n_rejected <= len(tested) / 4 if len(tested) >= 8 else None
    claims.append(paper.claim("es", f"{n_rejected} of {len(tested)}", held))

    deco, dcc = ((_rows(equal, models)["kupiec"] < 0.05).sum() for models in (DECO, DCC))
    claims.append(paper.claim("balanced", f"{deco} against {dcc} of 8", deco <= dcc))

    finer, plain = zip(*FINER_OVER_T, strict=True)
    if finer[0] not in equal.index:
        return [*claims, paper.claim("far", NO_SECTORS, None)]
    return [*claims, _nearer(paper, "far", _rows(equal, finer, FAR), _rows(equal, plain, FAR))]


def of_value_weights(paper: Paper, coverage: Any, is_stand_in: bool) -> Claim:
    if "value" not in coverage.index:
        return paper.claim("unbalanced", "Not run: there are no market values", None)
    dcc, deco = (_rows(coverage.loc["value"], models) for models in (DCC, DECO))
    return _nearer(paper, "unbalanced", dcc, deco, ", on stand-in values" * is_stand_in)


def of_scores(paper: Paper, pairs: Any, sectors: Any) -> list[Claim]:
    claims = []
    for key, both in {"t": T_OVER_GAUSSIAN, "dcc": DCC_OVER_DECO}.items():
        rows = pairs.loc[list(both)]
        gaps = rows["score_difference"]
        claims.append(paper.claim(key, f"{_gains(gaps)} a day", _better(gaps, rows["p_value"])))
    if sectors.empty:
        return [*claims, paper.claim("grouped", NO_SECTORS, None)]
    gaps, p_values = (sectors.loc[ALL].xs(each, level=1) for each in ("gain", "p"))
    joint = pairs.loc[list(FINER_OVER_T[:2]), "score_difference"]
    ours = f"{_gains(gaps)} a day. On all assets at once, {_gains(joint)}"
    return [*claims, paper.claim("grouped", ours, _better(gaps, p_values))]


def of_optimised(paper: Paper, own: Any) -> list[Claim]:
    dcc, deco = (own[own.index.str.startswith(f"{each}-")] for each in ("dcc", "deco"))
    by_es, by_variance = (own["es"][[f"deco-{aim}", f"dcc-{aim}"]] for aim in ("es", "variance"))
    gaps = zip(by_es, by_variance, strict=True)
    return [
        paper.claim(
            "safer",
            f"{_span(dcc['es'], 2)} against {_span(deco['es'], 2)}",
            (dcc["es"].to_numpy() < deco["es"].to_numpy()).all(),
        ),
        paper.claim(
            "shortfall",
            "; ".join(f"{percent(a, 3)} against {percent(b, 3)}" for a, b in gaps),
            (by_es.to_numpy() < by_variance.to_numpy()).all(),
        ),
        paper.claim(
            "understated",
            _span(dcc["at 0.99"]),
            ((dcc["kupiec"] < 0.05) & (dcc["at 0.99"] > 0.01)).all(),
        ),
        paper.claim("cured", _span(dcc["t rate"]), (dcc["t kupiec"] >= 0.05).all()),
    ]


def _rows(records: Any, models: Sequence[str], levels: Sequence[float] = LEVELS) -> Any:
    return records.loc[[(model, level) for model in models for level in levels]]


def _excess(rows: Any) -> Any:
    """Breaches beyond those due, as a share of those due."""
    return rows["breach_rate"] / (1 - rows.index.get_level_values(1)) - 1


def _too_many(rows: Any) -> Any:
    return (rows["kupiec"] < 0.05) & (_excess(rows) > 0)


def _nearer(paper: Paper, key: str, own: Any, rivals: Any, remark: str = "") -> Claim:
    # Counts of breaches often tie, and rounding must not break the tie.
    gap, other = (round(float(_excess(rows).abs().mean()), 9) for rows in (own, rivals))
    return paper.claim(key, f"{percent(gap, 0)} against {percent(other, 0)}{remark}", gap < other)


def _better(gaps: Any, p_values: Any) -> bool | None:
    return None if p_values.isna().any() else bool((gaps > 0).all() and (p_values < 0.05).all())


def _gains(gaps: Any) -> str:
    return " and ".join(signed(number(each, 2)) for each in gaps)


def _span(rates: Any, decimals: int = 1) -> str:
    low, high = percent(min(rates), decimals), percent(max(rates), decimals)
    return low if low == high else f"{low} to {high}"
