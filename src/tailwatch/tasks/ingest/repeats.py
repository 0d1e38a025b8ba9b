"""One row for each date and asset."""

import numpy as np
import pandas as pd

from tailwatch.tasks.desk.text.doubts import Doubt
from tailwatch.tasks.ingest.readings import DataIssue

_KEY = ["asset", "date"]


def settle_repeats(rows: pd.DataFrame, name: str) -> tuple[pd.DataFrame, tuple[DataIssue, ...]]:
    """Sorted by asset and date. Copies are merged; prices that disagree are all set aside.

    `rows` are those of a `SeriesReading` with a categorical `asset`, and with each one's `line`.
    """
    days = rows["date"].to_numpy().astype("datetime64[D]").astype(np.int64)
    keys = (rows["asset"].cat.codes.to_numpy().astype(np.int64) << 32) + days
    if not (np.diff(keys) > 0).all():
        order = np.argsort(keys, kind="stable")
        rows, keys = rows.take(order).reset_index(drop=True), keys[order]
    again = np.append(False, keys[1:] == keys[:-1])
    issues: tuple[DataIssue, ...] = ()
    if again.any():
        repeated = rows[again | np.roll(again, -1)]
        groups = repeated.groupby(_KEY, observed=True)
        differ = (groups[["price", "close", "split"]].transform("nunique") > 1).any(axis=1)
        rows.loc[repeated.index, ["close", "split"]] = groups[["close", "split"]].transform("first")
        issues = _conflicts(repeated[differ], name, int((~again).sum()))
        rows = rows[~again & ~rows.index.isin(differ.index[differ])]
    return rows.drop(columns="line").reset_index(drop=True), issues


def _conflicts(rows: pd.DataFrame, name: str, total: int) -> tuple[DataIssue, ...]:
    groups = rows.groupby(_KEY, observed=True)
    issues = []
    for (asset, day), group in groups:
        column = next(each for each in ("price", "close", "split") if group[each].nunique() > 1)
        given = zip(group[column][:4], group["line"][:4], strict=True)
        versions = " and ".join(f"{value:.10g} on line {line}" for value, line in given)
        detail = f"{name} gives the {column} as {versions}"
        if groups.ngroups == total or groups.ngroups > max(5, total / 4):
            raise Doubt(
                f"{detail}, for {asset} on {day:%Y-%m-%d}, and {groups.ngroups:,} of {total:,} "
                "prices conflict like this. Tailwatch needs one closing price a day for each "
                "asset.",
                "asset_column, if a column tells the rows apart",
            )
        issues.append(DataIssue(day.date(), asset, "conflicting-duplicate", "set aside", detail))
    return tuple(issues)
