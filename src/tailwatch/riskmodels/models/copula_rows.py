"""Whole copulas by name. A row here makes both a preset and a part that users can compose."""

from dataclasses import dataclass

from tailwatch.riskmodels.copulas.clayton import ManyClayton
from tailwatch.riskmodels.copulas.gas import Gas
from tailwatch.riskmodels.copulas.interface import Copula
from tailwatch.riskmodels.copulas.pairs.clayton import Clayton
from tailwatch.riskmodels.copulas.pairs.frank import Frank
from tailwatch.riskmodels.copulas.pairs.gumbel import Gumbel
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton, SymmetrisedJoeClayton
from tailwatch.riskmodels.copulas.pairs.mixture import SurvivalMixture
from tailwatch.riskmodels.copulas.pairs.plackett import Plackett
from tailwatch.riskmodels.copulas.pairs.rotated import Rotated
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.vines.fixed import CVine, DVine, PairCopula
from tailwatch.riskmodels.copulas.vines.selected import RVine
from tailwatch.riskmodels.models.papers import CERRATO, LAI, LOW, ZHANG_MARINGER


@dataclass(frozen=True)
class CopulaRow:
    name: str
    copula: Copula
    summary: str
    source: str = ""
    suits: str = "2"  # how many assets


_ANY, _FEW = "any number", "2 to 12"

COPULA_ROWS = (
    CopulaRow("gas-t", Gas(), "t copula with one score-driven correlation", CERRATO, _ANY),
    CopulaRow(
        "gas-skew-t",
        Gas(skewed=True),
        "Skewed t copula with one score-driven correlation",
        CERRATO,
        _ANY,
    ),
    CopulaRow(
        "gas-sector-t",
        Gas(by_sector=True),
        "t copula with a score-driven loading for each sector",
        suits="10 or more",
    ),
    CopulaRow(
        "gas-sector-skew-t",
        Gas(skewed=True, by_sector=True),
        "Skewed t copula with a score-driven loading for each sector",
        suits="10 or more",
    ),
    CopulaRow(
        "constant-skew-t",
        Gas(skewed=True, moving=False),
        "Skewed t copula with a fixed correlation",
        CERRATO,
    ),
    CopulaRow("clayton", ManyClayton(), "Assets that fall together, all alike", LOW, "2 or 3"),
    CopulaRow(
        "survival-clayton",
        PairCopula(Rotated(Clayton(), 180)),
        "A pair that rises together",
        CERRATO,
    ),
    CopulaRow(
        "clayton-90",
        PairCopula(Rotated(Clayton(), 90)),
        "A pair whose second asset falls when the first soars",
    ),
    CopulaRow(
        "clayton-270",
        PairCopula(Rotated(Clayton(), 270)),
        "A pair whose second asset rises when the first crashes",
    ),
    CopulaRow("gumbel", PairCopula(Gumbel()), "A pair that is closest in rises", CERRATO),
    CopulaRow(
        "survival-gumbel",
        PairCopula(Rotated(Gumbel(), 180)),
        "A pair that is closest in falls",
        CERRATO,
    ),
    CopulaRow(
        "gumbel-90",
        PairCopula(Rotated(Gumbel(), 90)),
        "A pair that moves apart, most when the first asset falls",
    ),
    CopulaRow(
        "gumbel-270",
        PairCopula(Rotated(Gumbel(), 270)),
        "A pair that moves apart, most when the first asset rises",
    ),
    CopulaRow("frank", PairCopula(Frank()), "A pair whose extremes do not coincide", CERRATO),
    CopulaRow("plackett", PairCopula(Plackett()), "A pair with one odds ratio throughout", CERRATO),
    CopulaRow(
        "joe-clayton",
        PairCopula(JoeClayton()),
        "A pair with its own dependence in each tail",
        ZHANG_MARINGER,
    ),
    CopulaRow(
        "symmetrised-joe-clayton",
        PairCopula(SymmetrisedJoeClayton()),
        "joe-clayton, made symmetric when its tails are equal",
        CERRATO,
    ),
    CopulaRow(
        "clayton-mixture",
        PairCopula(SurvivalMixture(Clayton())),
        "A blend of clayton and survival-clayton",
        LAI,
    ),
    CopulaRow(
        "gumbel-mixture",
        PairCopula(SurvivalMixture(Gumbel())),
        "A blend of gumbel and survival-gumbel",
        LAI,
    ),
    CopulaRow("d-vine-t", DVine(StudentPair()), "A chain of t pairs", ZHANG_MARINGER, _FEW),
    CopulaRow(
        "d-vine-joe-clayton",
        DVine(JoeClayton()),
        "A chain of Joe-Clayton pairs",
        ZHANG_MARINGER,
        _FEW,
    ),
    CopulaRow(
        "c-vine-clayton",
        CVine(Clayton()),
        "Clayton pairs around the most correlated asset",
        LOW,
        _FEW,
    ),
    CopulaRow("r-vine", RVine(), "A vine whose shape and families are selected", suits=_FEW),
    CopulaRow(
        "truncated-r-vine",
        RVine(truncated=True),
        "r-vine without its weakest pairs and trees",
        suits=_FEW,
    ),
)
