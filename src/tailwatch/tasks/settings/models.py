"""The `[models]` table."""

from typing import Annotated

from pydantic import AfterValidator

from tailwatch.riskmodels.models.house import HOUSE, OWN_RETURN_MEMBER, House
from tailwatch.riskmodels.models.interface import Model
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.tasks.settings.base import Many, Table, nearest


def _known_model(name: str) -> str:
    known = (HOUSE, *PRESETS)
    if name.lower() not in known:
        raise ValueError(f'"{name}" is not a known model. {nearest(name, known)}')
    return name.lower()


def has_scenarios(name: str) -> bool:
    """Whether the model simulates every asset, and not only a portfolio's return."""
    return name != HOUSE and PRESETS[name].model.joint


def _copula(name: str) -> str:
    if not has_scenarios(name):
        raise ValueError(f'"{name}" is not a copula. Name one, such as "dcc-t".')
    return name


ModelName = Annotated[str, AfterValidator(_known_model)]


class Models(Table):
    run: Many[ModelName] = ("dcc-t", "deco-t", "fhs", "ewma", "hs")
    headline: ModelName = HOUSE
    copula: Annotated[ModelName, AfterValidator(_copula)] = "dcc-t"  # on which house rests

    @property
    def house(self) -> House:
        return House()

    @property
    def members(self) -> tuple[str, ...]:
        """The models that house averages, the copula first."""
        return (self.copula, OWN_RETURN_MEMBER)

    @property
    def explaining(self) -> str:
        """The model whose scenarios give contributions and stress."""
        return self.headline if has_scenarios(self.headline) else self.copula

    @property
    def names(self) -> tuple[str, ...]:
        """The models that forecast, the headline first. House brings its members."""
        names: list[str] = []
        for name in (self.headline, *self.run):
            names += [name, *self.members] if name == HOUSE else [name]
        return tuple(dict.fromkeys(names))

    @property
    def fitted(self) -> tuple[str, ...]:
        """Those of `names` that forecast from a fit, and not from other forecasts."""
        return tuple(name for name in self.names if name != HOUSE)

    def model(self, name: str) -> Model:
        """Of any name but house."""
        return PRESETS[name].model
