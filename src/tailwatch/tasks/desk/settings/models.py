"""The `[models]` table."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Any, cast

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from tailwatch.riskmodels.models.house import HOUSE, HOUSE_SUMMARY, OWN_RETURN_MEMBER, House
from tailwatch.riskmodels.models.interface import Model
from tailwatch.riskmodels.models.joint import Joint
from tailwatch.riskmodels.models.presets import PRESETS, Preset
from tailwatch.riskmodels.models.reshaped import Reshaped
from tailwatch.tasks.desk.settings.base import Many, Table, nearest
from tailwatch.tasks.desk.settings.composed import Composed

# Whether it is known depends on `models.define`, so the table that holds it checks that.
ModelName = Annotated[str, AfterValidator(lambda name: name.lower())]


def require_known(name: str, defined: Collection[str], key: str = "") -> None:
    if name not in (known := (HOUSE, *PRESETS, *defined)):
        raise ValueError(f'{key}"{name}" is not a known model. {nearest(name, known)}')


def _new_names(defined: dict[str, Composed]) -> dict[str, Composed]:
    by_name: dict[str, Composed] = {}
    for name, composed in defined.items():
        if not re.fullmatch(r"\w[\w.-]{0,39}", name):
            raise ValueError(
                f'"{name}" cannot name a model. Use up to 40 letters, digits and "-_.".'
            )
        if name.lower() in (HOUSE, *PRESETS, *by_name):
            raise ValueError(f'"{name}" is already the name of a model. Choose another.')
        by_name[name.lower()] = composed
    return by_name


def _with_standard_errors(model: Any) -> Any:
    if isinstance(model, Reshaped):
        return replace(model, model=_with_standard_errors(model.model))
    if not hasattr(model, "margin"):
        return model
    return replace(model, margin=replace(model.margin, standard_errors=True))


class Models(Table):
    define: Annotated[dict[str, Composed], AfterValidator(_new_names)] = Field(default_factory=dict)
    """Your own models, each in a table `[models.define.NAME]`."""
    run: Many[ModelName] = ("dcc-t", "deco-t", "fhs", "ewma", "hs")
    """The models that forecast and are backtested beside the headline."""
    headline: ModelName = HOUSE
    """The model on page one. It always runs. `tailwatch init` writes `"joint"`."""
    copula: ModelName = "dcc-t"
    """The copula on which `house` rests. It also explains a headline that has no scenarios."""
    standard_errors: bool = False
    """Whether the view `parameters` gets the standard errors of the margins."""

    @field_validator("run", "headline", "copula")
    @classmethod
    def _known(cls, given: Any, info: ValidationInfo) -> Any:
        if "define" not in info.data:  # it was refused, and its own error comes first
            return given
        defined = info.data["define"]
        for name in given if isinstance(given, tuple) else (given,):
            require_known(name, defined)
        models = cls.model_construct(define=defined)
        if info.field_name == "copula" and not models.has_scenarios(given):
            raise ValueError(f'"{given}" is not a copula. Name one, such as "dcc-t".')
        return given

    @property
    def house(self) -> House:
        return House()

    @property
    def members(self) -> tuple[str, ...]:
        """The models that house averages, the copula first."""
        return (self.copula, OWN_RETURN_MEMBER)

    @property
    def attribution_model(self) -> str:
        """The model whose scenarios give contributions and stress."""
        takes_any_desk = self.most_assets(self.headline) is None
        return (
            self.headline if self.has_scenarios(self.headline) and takes_any_desk else self.copula
        )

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

    def preset(self, name: str) -> Preset:
        """Of any name but house."""
        return self.define[name].as_preset() if name in self.define else PRESETS[name]

    def model(self, name: str) -> Model:
        model = self.preset(name).model
        return cast(Model, _with_standard_errors(model)) if self.standard_errors else model

    def summary(self, name: str) -> str:
        return HOUSE_SUMMARY if name == HOUSE else self.preset(name).summary

    def has_scenarios(self, name: str) -> bool:
        """Whether the model simulates every asset, and not only a portfolio's return."""
        return name != HOUSE and self.preset(name).model.joint

    def is_joint(self, name: str) -> bool:
        """Whether it is `joint`, or a desk's own form of it."""
        return name != HOUSE and isinstance(self.preset(name).model, Joint)

    def most_assets(self, name: str) -> int | None:
        return None if name == HOUSE else self.preset(name).most_assets
