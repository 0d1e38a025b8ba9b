"""A part of a study: an ordinary desk, written out so that it can be queried and run again."""

import json
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from tailwatch import __version__
from tailwatch.tasks.commands.studies.sample import Sample
from tailwatch.tasks.desk.files import contents, write_whole
from tailwatch.tasks.desk.folder import Desk


@dataclass(frozen=True)
class Part:
    name: str
    sample: Sample
    settings: Mapping[str, Any]
    files: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def write(self, folder: Path) -> Desk:
        """A stored forecast never changes, so a desk that had other input is made anew."""
        desk, texts = Desk(folder / self.name), self._texts()
        if any(contents(desk.folder / name) != text.encode() for name, text in texts.items()):
            if desk.folder.exists():
                shutil.rmtree(desk.folder)
            for name, text in texts.items():
                write_whole(desk.folder / name, text.encode())
        return desk

    def _texts(self) -> dict[str, str]:
        prices = {"path": "prices.csv", "layout": "wide", "are_prices": True}
        tables = {
            **self.settings,
            "data": {"prices": [prices], **self.settings.get("data", {})},
            "schedule": {"start": self.sample.start},
        }
        heading = (
            f"# Written by `tailwatch study`, version {__version__}. It replaces this folder.\n"
        )
        return {
            "prices.csv": self.sample.prices.to_csv(float_format="%.12g"),
            **{name: table.to_csv(index=False) for name, table in self.files.items()},
            "tailwatch.toml": heading + "".join(_table(*each) for each in tables.items()),
        }


def held_weights(
    portfolios: Mapping[str, Mapping[str, float]],
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The `[portfolios]` table and the files of fixed weights."""
    tables = {
        name: {"positions": {"path": f"{name}.csv", "weights_in": "fraction"}}
        for name in portfolios
    }
    files = {
        f"{name}.csv": pd.DataFrame(
            {"asset": list(weights), "weight": list(weights.values()), "kind": "asset"}
        )
        for name, weights in portfolios.items()
    }
    return tables, files


def _table(name: str, table: Mapping[str, Any]) -> str:
    inner = {key: value for key, value in table.items() if isinstance(value, Mapping)}
    lines = [f"{key} = {_value(value)}\n" for key, value in table.items() if key not in inner]
    own = f"\n[{name}]\n{''.join(lines)}" if lines else ""
    return own + "".join(_table(f"{name}.{key}", value) for key, value in inner.items())


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return value.isoformat() if isinstance(value, date) else json.dumps(value)
