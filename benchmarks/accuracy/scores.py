"""Scores of stored outcomes, with their sampling errors, as Markdown tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailwatch.tasks.desk.folder import Desk

LAST_DESIGN_YEAR = 2012
TAIL = 0.025
WITH_RANGES, LONG_BOOKS = "ranges", ["equal", "concentrated", "single", "min-es"]
_OUTCOMES = """SELECT date, portfolio AS book, model, horizon, realised, var, es, breach, breach_99
    FROM outcomes JOIN (
        SELECT as_of, portfolio, model, horizon, breach AS breach_99
        FROM outcomes WHERE confidence = 0.99
    ) USING (as_of, portfolio, model, horizon)
    WHERE confidence = 0.975 AND in_backtest ORDER BY ALL"""
_SCORES = ["Forecasts", "FZ0 less `house`", "99% breaches, %", "Loss over ES"]


def fz0_loss(realised: pd.Series, var: pd.Series, es: pd.Series, tail: float) -> pd.Series:
    """Patton, Ziegel and Chen's loss, least in the mean at the true VaR and ES."""
    return np.maximum(-realised - var, 0.0) / (tail * es) + var / es + np.log(es) - 1.0


def read_outcomes(desk: Desk) -> pd.DataFrame:
    with desk.warehouse.read() as db:
        rows = db.frame(_OUTCOMES)
    rows["loss"] = fz0_loss(rows["realised"], rows["var"], rows["es"], TAIL)
    losses = rows.pivot(index=["date", "book", "horizon"], columns="model", values="loss")
    if not np.isfinite(losses.to_numpy()).all():
        raise ValueError(f"A model lacks a forecast with a positive ES in {desk.folder}.")
    rows = rows.join(losses["house"].rename("house_loss"), on=losses.index.names)
    return rows.assign(quarter=rows["date"].dt.to_period("Q"))


def ratio_of_sums(above: pd.Series, below: pd.Series, clusters: pd.Series) -> tuple[float, float]:
    """With its standard error, when only whole clusters are independent."""
    ratio = above.sum() / below.sum()
    residuals = (above - ratio * below).groupby(clusters).sum()
    return ratio, float(np.sqrt(len(residuals) * residuals.var()) / below.sum())


def scores(rows: pd.DataFrame) -> list[str]:
    """Panels and books share their bad days, so a cluster is a quarter of all of them."""
    each, quarters = pd.Series(1.0, rows.index), rows["quarter"]
    loss = ratio_of_sums(rows["loss"] - rows["house_loss"], each, quarters)
    breaches = ratio_of_sums(100.0 * rows["breach_99"], each, quarters)
    depth = ratio_of_sums(-rows["realised"] * rows["breach"], rows["es"] * rows["breach"], quarters)
    return [
        f"{len(rows):,}",
        "{:+.3f} ± {:.3f}".format(*loss) if any(loss) else "0",
        "{:.2f} ± {:.2f}".format(*breaches),
        "{:.3f} ± {:.3f}".format(*depth),
    ]


def tables(outcomes: pd.DataFrame) -> Iterator[str]:
    """`panel`, `book` and `model` are categories, in the order to show."""
    years = [f"to {LAST_DESIGN_YEAR}", f"from {LAST_DESIGN_YEAR + 1}", "all"]
    is_later = outcomes["date"].dt.year > LAST_DESIGN_YEAR
    outcomes = pd.concat(
        [outcomes.assign(years=np.where(is_later, *years[1::-1])), outcomes.assign(years="all")],
        ignore_index=True,
    )
    outcomes["years"] = pd.Categorical(outcomes["years"], years)
    day, longer = (outcomes[wanted] for wanted in (outcomes.horizon == 1, outcomes.horizon > 1))
    closes, joint = day[day["panel"] != WITH_RANGES], day[day["model"] == "joint"]
    own, ranges = (joint[(joint["panel"] == WITH_RANGES) == has] for has in (False, True))
    yield _table("Every model, next day", closes, ["years", "model"])
    yield _table("`joint` by book", own, ["years", "book"])
    yield _table("`joint` by panel", own[own["years"] != "all"], ["years", "panel"])
    sides = np.where(ranges["book"].isin(LONG_BOOKS), "long", "others")
    yield _table("`joint` with highs and lows", ranges.assign(books=sides), ["years", "books"])
    longer = longer[(longer["years"] != "all") & (longer["panel"] != WITH_RANGES)]
    yield _table(f"Every model, {longer['horizon'].max()} days", longer, ["years", "model"])


def _table(title: str, rows: pd.DataFrame, by: list[str]) -> str:
    body = [[*key, *scores(group)] for key, group in rows.groupby(by, observed=True)]
    return _markdown(title, [*map(str.capitalize, by), *_SCORES], body)


def _markdown(title: str, header: list[str], body: list[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *body)]
    return "\n".join([f"### {title}", "", lines[0], "|---" * len(header) + "|", *lines[1:], ""])
