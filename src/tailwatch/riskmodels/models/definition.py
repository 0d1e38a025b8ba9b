"""A model as text. Its digest is stored with every forecast, so released text must never change.

Each part has a row under its class's name: its stored name, then its fields in their order.

    tail        always written
    tail=share  the field `share`, written under its earlier name
    tail?       written only when it is off its default

A field that its row lacks counts as the last kind. So its default must keep the earlier behaviour.
One declared with `repr=False` decides no forecast, and is never written.
"""

from dataclasses import fields, is_dataclass
from typing import Any

_WITHOUT_FIELDS = """
    ManyClayton Gaussian GroupedStudent MovingStudent Clayton Frank Gumbel JoeClayton
    SymmetrisedJoeClayton Plackett StudentPair Student Constant Dcc Deco Equal AllPairsDcc
    CrossLagMean Empirical NormalDensity Ar1Mean ConstantMean ZeroMean Ngarch ConstantVariance
    Garch Gjr Bekk FreeDeco PastStudent
"""
SPELLINGS = {name: name for name in _WITHOUT_FIELDS.split()} | {
    "Elliptical": "Elliptical family dynamics",
    "Gas": "Gas skewed by_sector moving",
    "SurvivalMixture": "SurvivalMixture base",
    "Rotated": "Rotated base degrees",
    "CVine": "CVine family",
    "DVine": "DVine family",
    "PairCopula": "PairCopula family",
    "RVine": "RVine truncated",
    "AsymmetricDcc": "AsymmetricDcc pairs",
    "BlockDcc": "BlockDcc pairs",
    "CorrectedDcc": "CorrectedDcc pairs",
    "FactorDcc": "FactorDcc above n_factors n_recent",
    "NormalInnovations": "NormalInnovations notes",
    "KernelPareto": "KernelPareto tail",
    "StudentDensity": "StudentDensity degrees",
    "Margin": "Margin mean variance innovations density",
    "EwmaVariance": "EwmaVariance decay",
    "ArByBic": "ArByBic most_lags",
    "ArmaByAicc": "ArmaByAicc most_lags",
    "GjrByBic": "GjrByBic most_lags",
    "SkewStudent": "SkewStudent skewed",
    "SkewStudentDensity": "SkewStudentDensity skewed",
    "Ewma": "Ewma decay",
    "Filtered": "Filtered margin",
    "Historical": "Historical days",
    "BlockBootstrap": "BlockBootstrap block_days",
    "CommonShock": "CommonShock share decay volatility_decay largest_fall days",
    "CopulaModel": "CopulaModel margin copula",
    "EwmaCovariance": "EwmaCovariance decay",
    "Joint": "Joint margin copula ranges straying",
    "Surprise": "Surprise share decay",
    "House": "House shock calibration",
    "ShockModel": "ShockModel margin dynamics student",
    "GivenStudent": "GivenStudent degrees",
    "Reshaped": "Reshaped model shape",
    "Calibration": "Calibration days decay optimised_scale presumed_days shape_days "
    "largest_surprise",
}


def definition(part: Any) -> str:
    """Such as `Filtered(margin=Margin(mean=ConstantMean(), ...))`."""
    if isinstance(part, tuple):
        return f"({', '.join(map(definition, part))})"
    if not is_dataclass(part):
        return repr(part)
    name, *words = SPELLINGS[type(part).__name__].split()
    defaults = {each.name: each.default for each in fields(part) if each.repr}
    listed = {word.rstrip("?").rpartition("=")[2]: word for word in words}
    unlisted = {field: f"{field}?" for field in sorted(defaults.keys() - listed.keys())}
    written = [
        f"{word.rstrip('?').partition('=')[0]}={definition(getattr(part, field))}"
        for field, word in (listed | unlisted).items()
        if not word.endswith("?") or getattr(part, field) != defaults[field]
    ]
    return f"{name}({', '.join(written)})"
