"""A model with a name."""

from dataclasses import dataclass

from tailwatch.riskmodels.models.interface import Model

JIN_LEHNERT = "Jin and Lehnert (2017)"
CERRATO = "Cerrato and others (2015)"
LAI = "Lai (2008)"
LOW = "Low and others (2013)"
ZHANG_MARINGER = "Zhang and Maringer (2010)"


@dataclass(frozen=True)
class Preset:
    model: Model
    summary: str
    source: str = ""  # the paper; empty for a model that is common knowledge or our own
    suits: str = "any number"  # of assets: advice, where `most_assets` is a limit
    most_assets: int | None = None  # 2 for a pair copula
