"""A model with a name."""

from dataclasses import dataclass

from tailwatch.riskmodels.models.interface import Model


@dataclass(frozen=True)
class Preset:
    model: Model
    summary: str
    source: str = ""  # the paper; empty for a model that is common knowledge or our own
    suits: str = "any number"  # of assets: advice, where `most_assets` is a limit
    most_assets: int | None = None  # 2 for a pair copula
