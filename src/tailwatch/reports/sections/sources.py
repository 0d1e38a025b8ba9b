"""Where the risk comes from, in full."""

from dataclasses import dataclass

from tailwatch.reports.explained import Basis, Part
from tailwatch.reports.facts import Report


@dataclass(frozen=True)
class Table:
    title: str
    parts: list[Part]

    def largest(self, how_many: int) -> list[Part]:
        """Large hedges are as telling as large risks."""
        kept = sorted(self.parts, key=lambda each: -abs(each.es))[:how_many]
        return sorted(kept, key=lambda each: -each.es)


@dataclass(frozen=True)
class Sources:
    basis: Basis
    tables: list[Table]  # the assets first


def build(report: Report) -> Sources | None:
    explained = report.explained
    assets = explained.parts_by("asset")
    if not (explained.basis and assets):
        return None
    tables = [Table("Asset", assets)]
    for attribute in dict.fromkeys(each.attribute for each in explained.parts):
        parts = explained.parts_by(attribute)
        # One group, or a group for each asset, says nothing new.
        if attribute != "asset" and 1 < len(parts) < len(assets):
            tables.append(Table(attribute.replace("_", " ").capitalize(), parts))
    return Sources(explained.basis, tables)
