"""Presets of score-driven, skewed, pair and vine copulas."""

from collections.abc import Mapping

from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.margins.margin import Margin
from tailwatch.riskmodels.margins.means import Ar1Mean
from tailwatch.riskmodels.margins.variances import Gjr
from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS
from tailwatch.riskmodels.models.papers import CERRATO, LAI, LOW, ZHANG_MARINGER
from tailwatch.riskmodels.models.presets.margins import CROSS_LAG_T, SKEW_T_BY_BIC, SKEW_T_GJR
from tailwatch.riskmodels.models.presets.preset import Preset

_MARGIN = Margin(Ar1Mean(), Gjr(), KernelPareto())
_PAPERS_MARGINS = {
    CERRATO: SKEW_T_BY_BIC,
    LAI: CROSS_LAG_T,
    LOW: SKEW_T_GJR,
    ZHANG_MARINGER: SKEW_T_GJR,
}

COPULA_PRESETS: Mapping[str, Preset] = {
    row.name: Preset(
        CopulaModel(_PAPERS_MARGINS.get(row.source, _MARGIN), row.copula),
        row.summary,
        row.source,
        row.suits,
        getattr(row.copula, "most_assets", None),
    )
    for row in COPULA_ROWS
}
