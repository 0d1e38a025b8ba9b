"""The `[models]` table."""

from typing import Annotated

from pydantic import AfterValidator

from tailwatch.riskmodels.models.interface import Model
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.tasks.settings.base import Many, Table, nearest


def _known_model(name: str) -> str:
    if name.lower() not in PRESETS:
        raise ValueError(f'"{name}" is not a known model. {nearest(name, PRESETS)}')
    return name.lower()


ModelName = Annotated[str, AfterValidator(_known_model)]


class Models(Table):
    run: Many[ModelName] = ("dcc-t", "deco-t", "fhs", "ewma", "hs")
    headline: ModelName = "dcc-t"

    @property
    def names(self) -> tuple[str, ...]:
        """The models that forecast, the headline first."""
        return tuple(dict.fromkeys((self.headline, *self.run)))

    def model(self, name: str) -> Model:
        return PRESETS[name].model
