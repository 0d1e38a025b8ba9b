"""The `[portfolios.NAME]` tables."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tailwatch.tasks.settings.base import Confidence, Table
from tailwatch.tasks.settings.models import ModelName
from tailwatch.tasks.settings.sources import PositionsSource


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w([\w .&+-]{0,78}\w)?", name):
        raise ValueError(
            f'"{name}" cannot name a report file. Use up to 80 letters, digits, spaces and '
            '"-_.&+", with a letter or digit at each end.'
        )
    return name


PortfolioName = Annotated[str, AfterValidator(_file_name)]


class Portfolio(Table):
    weights: Literal["equal", "value"] | None = None
    positions: PositionsSource | None = None
    max_age_days: int = Field(default=7, ge=0)
    optimise: Literal["min-es", "min-variance"] | None = None
    nav: float | None = Field(default=None, gt=0)
    model: ModelName = "dcc-t"
    confidence: Confidence = 0.975
    max_weight: float = Field(default=1.0, gt=0, le=1)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.weights, self.positions, self.optimise].count(None) != 2:
            raise ValueError('Give exactly one of "weights", "positions" and "optimise".')
        unused = self.model_fields_set & {"model", "confidence", "max_weight"}
        if unused and not self.optimise:
            raise ValueError(f'"{min(unused)}" applies only together with "optimise".')
        return self


DEFAULT_PORTFOLIOS = {"equal": Portfolio(weights="equal"), "safest": Portfolio(optimise="min-es")}
