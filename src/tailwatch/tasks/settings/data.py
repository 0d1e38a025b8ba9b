"""The `[data]` table."""

from pydantic import Field

from tailwatch.tasks.settings.base import Many, Table


class Data(Table):
    prices: Many[str] = Field(min_length=1)
    assets: str | None = None
