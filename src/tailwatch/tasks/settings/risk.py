"""The `[risk]` table."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from tailwatch.tasks.settings.base import Confidence, Many, Table

_Distinct = AfterValidator(lambda values: tuple(sorted(set(values))))


class Risk(Table):
    confidence: Annotated[Many[Confidence], Field(min_length=1), _Distinct] = (0.95, 0.975, 0.99)
    horizons: Annotated[Many[Literal[1]], Field(min_length=1), _Distinct] = (1,)
