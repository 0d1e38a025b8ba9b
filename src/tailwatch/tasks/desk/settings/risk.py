"""The `[risk]` table."""

from typing import Annotated

from pydantic import AfterValidator, Field

from tailwatch.tasks.desk.settings.base import Confidence, Many, Table

MAX_HORIZON = 260  # a year of weekdays

_Distinct = AfterValidator(lambda values: tuple(sorted(set(values))))
# The report's first page and the track record both rest on the next day.
_WithNextDay = AfterValidator(lambda values: (1, *values))
_Horizon = Annotated[int, Field(ge=1, le=MAX_HORIZON)]


class Risk(Table):
    confidence: Annotated[Many[Confidence], Field(min_length=1), _Distinct] = (0.95, 0.975, 0.99)
    """The levels of VaR and ES. Those that limits need are added."""
    horizons: Annotated[Many[_Horizon], Field(min_length=1), _WithNextDay, _Distinct] = (1,)
    """Trading days ahead, up to 260. One day is always forecast, and so is what limits need."""
