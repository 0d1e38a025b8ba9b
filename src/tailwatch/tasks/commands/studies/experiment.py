"""What each study supplies: its parts, and tables, figures and verdicts from their warehouses."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import pandas as pd

from tailwatch.reports.study import Claim, Exhibit
from tailwatch.tasks.commands.studies.panel import Choices, Panel
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part
from tailwatch.warehouse.study import Results


@dataclass(frozen=True)
class Brief:
    paper: Paper
    panel: Panel
    choices: Choices
    folder: Path  # of the parts' desks


class Experiment(Protocol):
    """A module."""

    def parts(self, brief: Brief) -> list[Part]:
        """The first has the dates that the report states."""

    def findings(
        self, brief: Brief, results: Mapping[str, Results]
    ) -> tuple[list[Claim], list[Exhibit]]: ...


def pooled_coverage(results: Mapping[str, Results]) -> pd.DataFrame:
    """The one-day records of all parts, with a column `part`."""
    rows = pd.concat({name: each.coverage for name, each in results.items()}, names=["part"])
    return rows[rows["horizon"] == 1].reset_index("part")


def rejections(p_values: pd.Series) -> float | None:
    """At 5%. None if any could not be tested, since that is no pass."""
    return None if p_values.isna().any() else float((p_values < 0.05).sum())
