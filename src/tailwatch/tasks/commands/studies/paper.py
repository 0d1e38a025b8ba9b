"""A paper as data: its settings file, and its published tables and claims."""

import tomllib
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from importlib.resources import files
from types import EllipsisType
from typing import Any

import numpy as np

from tailwatch.reports.study import Cell, Claim, Figure, Plot, Row, Table

# Ours, by row and then column. None or NaN could not be had, and `...` does not apply.
Figures = Mapping[str, Sequence[float | EllipsisType | None]]


@dataclass(frozen=True)
class Design:
    """The `[study]` table of a settings file."""

    until: date  # the paper's last day
    period: str
    tested: int  # periods out of sample
    fewest_tested: int
    fewest_assets: int
    most_assets: int | None = None
    first_window: int | None = None  # of a window that expands
    fewest_window: int | None = None  # if a shorter window than the paper's may serve
    order: Sequence[str] = ()  # the paper's assets


@dataclass(frozen=True)
class Paper:
    name: str
    design: Design
    published: Mapping[str, Any]
    _settings: dict[str, Any]

    @classmethod
    def read(cls, name: str, short: bool) -> "Paper":
        settings = _toml(f"{name}.toml")
        changes = settings.pop("short")
        for table, keys in changes.items() if short else ():
            settings[table] |= keys
        return cls(name, Design(**settings.pop("study")), _toml(f"{name}.published.toml"), settings)

    def settings(self) -> dict[str, Any]:
        """A copy of the ordinary tables, which a part of the study may change."""
        return deepcopy(self._settings)

    @property
    def models(self) -> list[str]:
        return list(self._settings["models"]["run"])

    @property
    def window(self) -> int:
        return self.design.first_window or int(self._settings["estimation"]["window"])

    def label(self, key: str) -> str:
        defined = self._settings["models"].get("define", {})
        return str(defined.get(key, {}).get("description", key))

    def table(self, key: str, ours: Figures, case: str = "rows", **words: object) -> Table:
        """`case` names the published rows, and `words` fill the braces of the title and note."""
        return self._table(self.published["tables"][key], ours, case, words)

    def own_table(self, key: str, columns: Sequence[str], ours: Figures) -> Table:
        """One whose columns depend on the data, and of which the paper prints no figures."""
        given = self.published["tables"][key]
        layout = {"columns": columns, "decimals": given["decimals"] * len(columns)}
        return self._table(given | layout, ours, "rows", {})

    def _table(
        self, given: Mapping[str, Any], ours: Figures, case: str, words: Mapping[str, object]
    ) -> Table:
        blank = [None] * len(given["columns"])
        rows = []
        for name, figures in ours.items():
            both = zip(
                figures, given.get(case, {}).get(name, blank), given["decimals"], strict=True
            )
            cells = tuple(
                Cell(_known(own), _known(theirs), places, own is not ...)
                for own, theirs, places in both
            )
            rows.append(Row(self.label(name), cells))
        title, note = (given[each].format(**words) for each in ("title", "note"))
        chart = given["columns"].index(given["chart"]) if "chart" in given else None
        return Table(title, note, tuple(given["columns"]), tuple(rows), chart, given.get("aim"))

    def figure(self, key: str, plots: Sequence[Plot], **words: object) -> Figure:
        given = self.published["figures"][key]
        return Figure(given["title"], given["note"].format(**words), tuple(plots), given["across"])

    def claim(self, key: str, ours: str, held: bool | np.bool_ | None) -> Claim:
        given = self.published["claims"][key]
        verdict = None if held is None else bool(held)
        return Claim(given["text"], given["rule"], given["published"], ours, verdict)


def _toml(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "papers" / name).read_text("utf-8"))


def _known(figure: float | EllipsisType | None) -> float | None:
    return None if figure is None or figure is ... or np.isnan(figure) else float(figure)
