"""Presets of score-driven, skewed, pair and vine copulas."""

from collections.abc import Mapping

from tailwatch.riskmodels.models.presets.preset import Preset

COPULA_PRESETS: Mapping[str, Preset] = {}
