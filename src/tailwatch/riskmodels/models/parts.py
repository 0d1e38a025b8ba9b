"""The parts that a model can be composed of, by name."""

from collections.abc import Mapping
from types import MappingProxyType

from tailwatch.riskmodels.copulas.interface import Copula
from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS

# Whole copulas. One that takes a limited number of assets says so in `most_assets`.
COPULAS: Mapping[str, Copula] = MappingProxyType({row.name: row.copula for row in COPULA_ROWS})
