"""The `[models.define.NAME]` tables: a preset with some of its parts exchanged."""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Any, Self, TypeVar, cast

from pydantic import AfterValidator, Field, model_validator

from tailwatch.riskmodels.copulas.elliptical import Elliptical
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudent
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.correlation.extended_dcc import AllPairsDcc
from tailwatch.riskmodels.correlation.factor_dcc import FactorDcc
from tailwatch.riskmodels.correlation.interface import Dynamics
from tailwatch.riskmodels.margins.innovations import NormalInnovations
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.skew_student import SkewStudentDensity
from tailwatch.riskmodels.models import named_parts as parts
from tailwatch.riskmodels.models.baselines import Filtered
from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.interface import Model
from tailwatch.riskmodels.models.joint_residuals import ShockModel
from tailwatch.riskmodels.models.past_student import PastStudent
from tailwatch.riskmodels.models.presets import PRESETS, Preset
from tailwatch.riskmodels.models.reshaped import GivenStudent, Reshaped
from tailwatch.tasks.desk.settings.base import Table, nearest

Part = TypeVar("Part")
NONE = "none"
_OF_MARGINS = {"mean", "variance", "innovations", "likelihood"}
_OF_MARGINS |= {"mean_lags", "variance_lags", "tail_share"}
_OF_DEPENDENCE = {"copula", "correlation", "pairs", "degrees_fit"}
# The field of a part that each option sets, and the parts that have it.
_OPTIONS = {
    "mean_lags": ("most_lags", 'mean = "ar-bic" or "arma-aicc"'),
    "variance_lags": ("most_lags", 'variance = "gjr-bic"'),
    "decay": ("decay", 'variance = "ewma", or the presets "ewma" and "ewma-covariance"'),
    "tail_share": ("tail", 'innovations = "kernel-pareto"'),
    "pairs": ("pairs", 'correlation = "dcc", "adcc", "cdcc" or "block-dcc"'),
    "degrees": ("degrees", 'portfolio_tails = "t"'),
    "days": ("days", 'preset = "hs"'),
    "block_days": ("block_days", 'preset = "block-bootstrap"'),
}


def _one_of(known: Collection[str], kind: str) -> AfterValidator:
    def check(word: str | None) -> str | None:
        if word is not None and word.lower() not in known:
            raise ValueError(f'"{word}" is not a known {kind}. {nearest(word, known)}')
        return word and word.lower()

    return AfterValidator(check)


def _is_dcc_by_size(dynamics: Dynamics) -> bool:
    return isinstance(dynamics, FactorDcc) and dynamics.above > 0


class Composed(Table):
    preset: Annotated[str, _one_of(PRESETS, "preset")] = "dcc-t"
    """The preset to start from."""
    description: str | None = None
    """Shown in the report, before the list of parts."""

    mean: Annotated[str | None, _one_of(parts.MEANS, "mean")] = None
    """The model of each asset's mean."""
    mean_lags: int | None = Field(default=None, ge=1, le=5)
    """The most lags to try: 5 for `ar-bic` and 2 for `arma-aicc` if unset."""
    variance: Annotated[str | None, _one_of(parts.VARIANCES, "variance")] = None
    """The model of each asset's variance."""
    variance_lags: int | None = Field(default=None, ge=1, le=3)
    """The most lags of each kind that `gjr-bic` tries; 2 if unset."""
    decay: float | None = Field(default=None, ge=0.5, lt=1)
    """Of an `ewma` variance, and of the presets `ewma` and `ewma-covariance`; 0.94 if unset."""
    innovations: Annotated[str | None, _one_of(parts.INNOVATIONS, "distribution")] = None
    """The distribution of each asset's standardised residuals."""
    tail_share: float | None = Field(default=None, ge=0.01, le=0.25)
    """The share in each tail of `kernel-pareto`; 0.1 if unset."""
    likelihood: Annotated[str | None, _one_of(parts.LIKELIHOODS, "likelihood")] = None
    """The density by which the mean and variance are fitted."""

    copula: Annotated[
        str | None, _one_of([NONE, *parts.FAMILIES, *parts.WHOLE_COPULAS], "copula")
    ] = None
    """`gaussian`, `t`, `grouped-t` or `none`, which take a `correlation`; `deco-moving-t`; or the
    name of a score-driven, pair or vine preset."""
    correlation: Annotated[str | None, _one_of(parts.CORRELATIONS, "correlation")] = None
    """How the correlations move."""
    pairs: Annotated[str | None, _one_of(["neighbours", "all"], "choice of pairs")] = None
    """`"neighbours"` or `"all"`: the pairs of assets on which a DCC is fitted."""
    degrees_fit: Annotated[str | None, _one_of(["pairs", "full"], "way to fit")] = None
    """`"pairs"` or `"full"`: how the degrees of freedom of a t or grouped t copula, or of t shocks,
    are fitted."""

    portfolio_tails: Annotated[str | None, _one_of([NONE, "pareto", "t"], "tail")] = None
    """`"none"`, `"pareto"` or `"t"`: a distribution to fit to the portfolio's simulated return."""
    degrees: float | None = Field(default=None, ge=2.1, le=300)
    """The degrees of freedom of that t."""
    days: int | None = Field(default=None, ge=30)
    """The past days that `hs` uses; 500 if unset."""
    block_days: int | None = Field(default=None, ge=1)
    """The length of the runs that `block-bootstrap` replays; 20 if unset."""

    @model_validator(mode="after")
    def _parts_combine(self) -> Self:
        self.as_preset()
        return self

    def as_preset(self) -> Preset:
        base = PRESETS[self.preset]
        model = base.model.model if isinstance(base.model, Reshaped) else base.model
        if isinstance(model, CopulaModel | ShockModel):
            model = self._with_degrees_fit(self._joined(model, self._margin(model.margin)))
        elif isinstance(model, Filtered):
            self._refuse(_OF_DEPENDENCE, "models only the portfolio's own return")
            if self.mean == "cross-lags":
                raise ValueError(f'mean = "cross-lags" needs assets, which "{self.preset}" lacks.')
            model = Filtered(self._margin(model.margin))
        else:
            self._refuse(_OF_MARGINS | _OF_DEPENDENCE, "is not made of margins and a copula")
            model = self._with("decay", model)
        model = self._with("days", self._with("block_days", model))
        most_assets = getattr(getattr(model, "copula", None), "most_assets", None)
        return Preset(self._reshaped(model), self._summary(), most_assets=most_assets)

    def _margin(self, base: Margin) -> Margin:
        density = base.density
        if self.innovations and self.innovations in parts.LIKELIHOODS:
            density = parts.LIKELIHOODS[self.innovations]
        elif self.innovations and isinstance(density, SkewStudentDensity):
            density = parts.LIKELIHOODS["normal"]
        variance = parts.VARIANCES.get(self.variance or "", base.variance)
        innovations = parts.INNOVATIONS.get(self.innovations or "", base.innovations)
        return Margin(
            self._with("mean_lags", parts.MEANS.get(self.mean or "", base.mean)),
            self._with("decay", self._with("variance_lags", variance)),
            self._with("tail_share", innovations),
            parts.LIKELIHOODS.get(self.likelihood or "", density),
        )

    def _joined(self, base: CopulaModel | ShockModel, margin: Margin) -> Model:
        if isinstance(base, ShockModel):
            student = self.innovations == "t" if self.innovations else base.student
            if self.copula in (None, NONE):
                return self._without_copula(margin, base.dynamics, student)
            if student and not self.innovations:
                margin = replace(margin, innovations=parts.INNOVATIONS["t"])
            dynamics, copula = base.dynamics, None
        else:
            copula = base.copula
            dynamics = copula.dynamics if isinstance(copula, Elliptical) else Dcc()
        if self.copula == NONE:
            return self._without_copula(margin, dynamics, self.innovations == "t")
        if self.copula and self.copula in parts.FAMILIES:
            copula = Elliptical(parts.FAMILIES[self.copula], dynamics)
        elif self.copula:
            copula = parts.WHOLE_COPULAS[self.copula]
        model = base if isinstance(base, CopulaModel) else CopulaModel(margin, cast(Any, copula))
        if isinstance(copula, Elliptical):
            return replace(
                model, margin=margin, copula=Elliptical(copula.family, self._dynamics(dynamics))
            )
        if key := "correlation" if self.correlation else "pairs" if self.pairs else None:
            known = ", ".join(f'"{name}"' for name in parts.FAMILIES)
            raise ValueError(f'"{key}" applies only with copula = {known} or "{NONE}".')
        assert copula is not None
        return replace(model, margin=margin, copula=copula)

    def _without_copula(self, margin: Margin, dynamics: Dynamics, student: bool) -> Model:
        if self.innovations not in (None, "normal", "t") or self.tail_share:
            raise ValueError('Without a copula, "innovations" must be "normal" or "t".')
        density = parts.LIKELIHOODS[self.likelihood or "normal"]
        margin = replace(margin, innovations=NormalInnovations(), density=density)
        return ShockModel(margin, self._dynamics(dynamics), student)

    def _with_degrees_fit(self, model: Model) -> Model:
        if self.degrees_fit is None:
            return model
        full = self.degrees_fit == "full"
        if isinstance(model, ShockModel) and model.student:
            return replace(model, full=full)
        match model:
            case CopulaModel(copula=Elliptical(Student() | GroupedStudent() as family, dynamics)):
                return replace(model, copula=Elliptical(replace(family, full=full), dynamics))
        raise ValueError(
            '"degrees_fit" applies only with copula = "t" or "grouped-t", or with t shocks.'
        )

    def _dynamics(self, base: Dynamics) -> Dynamics:
        dynamics = parts.CORRELATIONS.get(self.correlation or "", base)
        if self.pairs and (isinstance(dynamics, Dcc | AllPairsDcc) or _is_dcc_by_size(dynamics)):
            return AllPairsDcc() if self.pairs == "all" else Dcc()
        return self._with("pairs", dynamics)

    def _reshaped(self, model: Model) -> Model:
        base = PRESETS[self.preset].model
        shape = base.shape if isinstance(base, Reshaped) else None
        if self.portfolio_tails == "t" and not isinstance(shape, GivenStudent):
            if self.degrees is None and not isinstance(model, ShockModel):
                raise ValueError(
                    'portfolio_tails = "t" needs "degrees", such as 7. They are estimated only '
                    f'with copula = "{NONE}".'
                )
            shape = GivenStudent(self.degrees) if self.degrees else PastStudent()
        elif self.portfolio_tails in (NONE, "pareto"):
            shape = None if self.portfolio_tails == NONE else KernelPareto()
        shape = self._with("degrees", shape)
        if shape and not model.joint:
            self._refuse({"portfolio_tails"}, "simulates no assets")
        return Reshaped(model, shape) if shape else model

    def _with(self, key: str, part: Part) -> Part:
        field, users = _OPTIONS[key]
        if (value := getattr(self, key)) is None:
            return part
        if not hasattr(part, field):
            raise ValueError(f'"{key}" applies only with {users}.')
        return cast(Part, replace(cast(Any, part), **{field: value}))

    def _refuse(self, keys: set[str], reason: str) -> None:
        if given := keys & self.model_fields_set:
            raise ValueError(f'"{min(given)}" does not apply to "{self.preset}", which {reason}.')

    def _summary(self) -> str:
        chosen = self.model_dump(exclude={"preset", "description"}, exclude_none=True)
        changes = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in chosen.items())
        recipe = f"{self.preset} with {changes}" if changes else f"the same as {self.preset}"
        return f"{self.description} ({recipe})" if self.description else recipe
