"""A model as text. Its digest is stored with every forecast, so released text must never change.

Each part has a row: its stored name, and then its fields in their stored order.

    tail        always written
    tail=share  the field `share`, written under its earlier name
    tail?       written only when it is off its default

A field that its row lacks counts as the last kind. So its default must keep the earlier behaviour.
One declared with `repr=False` decides no forecast, and is never written.
"""

from dataclasses import fields, is_dataclass
from typing import Any

from tailwatch.riskmodels.copulas.clayton import ManyClayton
from tailwatch.riskmodels.copulas.elliptical import Elliptical
from tailwatch.riskmodels.copulas.gas import Gas
from tailwatch.riskmodels.copulas.gaussian import Gaussian
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudent
from tailwatch.riskmodels.copulas.moving_student import MovingStudent
from tailwatch.riskmodels.copulas.pairs.clayton import Clayton
from tailwatch.riskmodels.copulas.pairs.frank import Frank
from tailwatch.riskmodels.copulas.pairs.gumbel import Gumbel
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton, SymmetrisedJoeClayton
from tailwatch.riskmodels.copulas.pairs.mixture import SurvivalMixture
from tailwatch.riskmodels.copulas.pairs.plackett import Plackett
from tailwatch.riskmodels.copulas.pairs.rotated import Rotated
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.copulas.vines.fixed import CVine, DVine, PairCopula
from tailwatch.riskmodels.copulas.vines.selected import RVine
from tailwatch.riskmodels.correlation.constant import Constant
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.correlation.deco import Deco
from tailwatch.riskmodels.correlation.equal import Equal
from tailwatch.riskmodels.correlation.extended_dcc import (
    AllPairsDcc,
    AsymmetricDcc,
    BlockDcc,
    CorrectedDcc,
)
from tailwatch.riskmodels.margins.arma import CrossLagMean
from tailwatch.riskmodels.margins.innovations import Empirical, NormalInnovations
from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.likelihoods import NormalDensity, StudentDensity
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean, ConstantMean, ZeroMean
from tailwatch.riskmodels.margins.ngarch import Ngarch
from tailwatch.riskmodels.margins.plain_variances import ConstantVariance, EwmaVariance
from tailwatch.riskmodels.margins.selection import ArByBic, ArmaByAicc, GjrByBic
from tailwatch.riskmodels.margins.skew_student import SkewStudent, SkewStudentDensity
from tailwatch.riskmodels.margins.variances import Garch, Gjr
from tailwatch.riskmodels.models.baselines import Ewma, Filtered, Historical
from tailwatch.riskmodels.models.bootstrap import BlockBootstrap
from tailwatch.riskmodels.models.common_shock import CommonShock
from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.covariance import Bekk, EwmaCovariance
from tailwatch.riskmodels.models.house import House
from tailwatch.riskmodels.models.joint_residuals import ShockModel
from tailwatch.riskmodels.models.reshaped import GivenStudent, Reshaped
from tailwatch.riskmodels.models.track_record import Calibration

SPELLINGS: dict[type, str] = {
    ManyClayton: "ManyClayton",
    Elliptical: "Elliptical family dynamics",
    Gas: "Gas skewed by_sector moving",
    Gaussian: "Gaussian",
    GroupedStudent: "GroupedStudent",
    MovingStudent: "MovingStudent",
    Clayton: "Clayton",
    Frank: "Frank",
    Gumbel: "Gumbel",
    JoeClayton: "JoeClayton",
    SymmetrisedJoeClayton: "SymmetrisedJoeClayton",
    SurvivalMixture: "SurvivalMixture base",
    Plackett: "Plackett",
    Rotated: "Rotated base degrees",
    StudentPair: "StudentPair",
    Student: "Student",
    CVine: "CVine family",
    DVine: "DVine family",
    PairCopula: "PairCopula family",
    RVine: "RVine truncated",
    Constant: "Constant",
    Dcc: "Dcc",
    Deco: "Deco",
    Equal: "Equal",
    AllPairsDcc: "AllPairsDcc",
    AsymmetricDcc: "AsymmetricDcc pairs",
    BlockDcc: "BlockDcc pairs",
    CorrectedDcc: "CorrectedDcc pairs",
    CrossLagMean: "CrossLagMean",
    Empirical: "Empirical",
    NormalInnovations: "NormalInnovations notes",
    KernelPareto: "KernelPareto tail",
    NormalDensity: "NormalDensity",
    StudentDensity: "StudentDensity degrees",
    Margin: "Margin mean variance innovations density",
    Ar1Mean: "Ar1Mean",
    ConstantMean: "ConstantMean",
    ZeroMean: "ZeroMean",
    Ngarch: "Ngarch",
    ConstantVariance: "ConstantVariance",
    EwmaVariance: "EwmaVariance decay",
    ArByBic: "ArByBic most_lags",
    ArmaByAicc: "ArmaByAicc most_lags",
    GjrByBic: "GjrByBic most_lags",
    SkewStudent: "SkewStudent skewed",
    SkewStudentDensity: "SkewStudentDensity skewed",
    Garch: "Garch",
    Gjr: "Gjr",
    Ewma: "Ewma decay",
    Filtered: "Filtered margin",
    Historical: "Historical days",
    BlockBootstrap: "BlockBootstrap block_days",
    CommonShock: "CommonShock share decay volatility_decay largest_fall days",
    CopulaModel: "CopulaModel margin copula",
    Bekk: "Bekk",
    EwmaCovariance: "EwmaCovariance decay",
    House: "House shock calibration",
    ShockModel: "ShockModel margin dynamics student",
    GivenStudent: "GivenStudent degrees",
    Reshaped: "Reshaped model shape",
    Calibration: "Calibration days decay optimised_scale presumed_days shape_days largest_surprise",
}


def definition(part: Any) -> str:
    """Such as `Filtered(margin=Margin(mean=ConstantMean(), ...))`."""
    if isinstance(part, tuple):
        return f"({', '.join(map(definition, part))})"
    if not is_dataclass(part):
        return repr(part)
    name, *words = SPELLINGS[type(part)].split()
    defaults = {each.name: each.default for each in fields(part) if each.repr}
    listed = {word.rstrip("?").rpartition("=")[2]: word for word in words}
    unlisted = {field: f"{field}?" for field in sorted(defaults.keys() - listed.keys())}
    written = [
        f"{word.rstrip('?').partition('=')[0]}={definition(getattr(part, field))}"
        for field, word in (listed | unlisted).items()
        if not word.endswith("?") or getattr(part, field) != defaults[field]
    ]
    return f"{name}({', '.join(written)})"
