"""What the assets file and the corrections file say of each asset."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.data import Data
from tailwatch.tasks.ingest.assets import read_assets
from tailwatch.tasks.ingest.corrections import read_corrections


@dataclass(frozen=True)
class Corrections:
    """The user's word on one asset."""

    accept_all: bool = False
    accepted: frozenset[date] = frozenset()
    replaced: dict[date, float] = field(default_factory=dict)  # NaN drops the price
    splits: dict[date, float] = field(default_factory=dict)
    end: date | None = None

    def accepts(self, day: np.datetime64) -> bool:
        return self.accept_all or day.item() in self.accepted or day.item() in self.replaced


@dataclass(frozen=True)
class Descriptions:
    cells: pd.DataFrame  # asset, attribute, value
    corrections: dict[str, Corrections]
    stated_currencies: dict[str, str] = field(default_factory=dict)  # by the prices' own source

    def with_currencies(self, stated: dict[str, str]) -> "Descriptions":
        """They serve where the assets file gives none."""
        given = self.column("currency")
        rows = [(asset, "currency", code) for asset, code in stated.items() if asset not in given]
        added = pd.DataFrame(rows, columns=self.cells.columns, dtype=str)
        cells = pd.concat([self.cells, added], ignore_index=True) if rows else self.cells
        return replace(self, cells=cells, stated_currencies=stated)

    @property
    def assets(self) -> list[str]:
        return list(self.cells["asset"].unique())

    @property
    def attributes(self) -> list[str]:
        return list(self.cells["attribute"].unique())

    @property
    def corrections_digest(self) -> str:
        """The same in every process, which the order of a set is not."""
        fixes = self.corrections.items()
        return repr([(a, replace(c, accepted=frozenset()), sorted(c.accepted)) for a, c in fixes])

    def corrections_of(self, asset: str) -> Corrections:
        return self.corrections.get(asset, Corrections())

    def column(self, attribute: str) -> dict[str, str]:
        cells = self.cells[self.cells["attribute"] == attribute]
        return dict(zip(cells["asset"], cells["value"], strict=True))

    def of_type(self, *words: str) -> set[str]:
        return {
            asset
            for asset, text in self.column("type").items()
            if text.lower().removesuffix("s") in words
        }


def read_descriptions(folder: Path, data: Data) -> Descriptions:
    cells = pd.DataFrame(columns=["asset", "attribute", "value"], dtype=str)
    if data.assets:
        cells = read_assets(folder / data.assets)
    corrections = {}
    if data.corrections:
        for asset, rows in read_corrections(folder / data.corrections).groupby("asset"):
            corrections[asset] = _corrections(data.corrections, asset, rows)
    return Descriptions(cells, corrections)


def _corrections(file: str, asset: str, rows: pd.DataFrame) -> Corrections:
    undated = set(rows["action"][rows["date"].isna()])
    if undated - {"accept"}:
        raise InputError(f'{file}: "{min(undated - {"accept"})}" for {asset} needs a date.')
    dated = rows.dropna(subset="date")

    def values(action: str) -> dict[date, float]:
        chosen = dated[dated["action"] == action]
        return dict(zip(chosen["date"].dt.date, chosen["value"], strict=True))

    return Corrections(
        accept_all=bool(undated),
        accepted=frozenset(values("accept")),
        replaced=values("replace") | dict.fromkeys(values("drop"), np.nan),
        splits=values("split"),
        end=min(values("end"), default=None),
    )
