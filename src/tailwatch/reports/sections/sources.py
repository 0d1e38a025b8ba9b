"""Where the risk comes from, in full."""

from dataclasses import dataclass

from tailwatch.reports.explained import Basis, Part
from tailwatch.reports.facts import Report

ASSETS_ON_PAPER, GROUPS_ON_PAPER, GROUPINGS_ON_PAPER = 15, 12, 3


@dataclass(frozen=True)
class Table:
    title: str
    parts: list[Part]
    on_paper: list[Part]


@dataclass(frozen=True)
class Sources:
    basis: Basis
    tables: list[Table]  # the assets first


def build(report: Report) -> Sources | None:
    explained = report.explained
    assets = explained.parts_by("asset")
    if not (explained.basis and assets):
        return None
    tables = [Table("Asset", assets, _largest(assets, ASSETS_ON_PAPER))]
    for attribute in dict.fromkeys(each.attribute for each in explained.parts):
        parts = explained.parts_by(attribute)
        # One group, or a group for each asset, says nothing new.
        if attribute != "asset" and 1 < len(parts) < len(assets):
            shown = _largest(parts, GROUPS_ON_PAPER) if len(tables) <= GROUPINGS_ON_PAPER else []
            tables.append(Table(attribute.replace("_", " ").capitalize(), parts, shown))
    return Sources(explained.basis, tables)


def _largest(parts: list[Part], how_many: int) -> list[Part]:
    """Large hedges are as telling as large risks."""
    kept = sorted(parts, key=lambda each: -abs(each.es))[:how_many]
    return sorted(kept, key=lambda each: -each.es)
