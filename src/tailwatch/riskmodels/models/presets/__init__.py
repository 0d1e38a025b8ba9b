"""The models that have a name."""

from collections.abc import Mapping
from types import MappingProxyType

from tailwatch.riskmodels.models.presets.copulas import COPULA_PRESETS
from tailwatch.riskmodels.models.presets.core import CORE_PRESETS
from tailwatch.riskmodels.models.presets.extensions import EXTENSION_PRESETS
from tailwatch.riskmodels.models.presets.preset import Preset

__all__ = ["PRESETS", "Preset"]

PRESETS: Mapping[str, Preset] = MappingProxyType(
    {**CORE_PRESETS, **EXTENSION_PRESETS, **COPULA_PRESETS}
)
