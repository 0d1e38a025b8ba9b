"""Presets of score-driven, skewed, pair and vine copulas."""

from collections.abc import Mapping

from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS
from tailwatch.riskmodels.models.papers import CERRATO, LAI, LOW, ZHANG_MARINGER
from tailwatch.riskmodels.models.presets.margins import (
    CROSS_LAG_T,
    PARETO_GJR,
    SKEW_T_BY_BIC,
    SKEW_T_GJR,
)
from tailwatch.riskmodels.models.presets.preset import Preset

_PAPERS_MARGINS = {
    CERRATO: SKEW_T_BY_BIC,
    LAI: CROSS_LAG_T,
    LOW: SKEW_T_GJR,
    ZHANG_MARINGER: SKEW_T_GJR,
}

COPULA_PRESETS: Mapping[str, Preset] = {
    row.name: Preset(
        CopulaModel(_PAPERS_MARGINS.get(row.source, PARETO_GJR), row.copula),
        row.summary,
        row.source,
        row.suits,
        getattr(row.copula, "most_assets", None),
    )
    for row in COPULA_ROWS
}
