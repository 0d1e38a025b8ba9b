"""The models that can be named."""

import logging
from pathlib import Path
from typing import NamedTuple

from tailwatch.errors import InputError
from tailwatch.riskmodels.models.house import HOUSE, HOUSE_SUMMARY
from tailwatch.riskmodels.models.presets import PRESETS, Preset
from tailwatch.tasks.desk.settings.file import read_settings

log = logging.getLogger(__name__)


class Entry(NamedTuple):
    model: str
    assets: str
    source: str
    purpose: str


def list_models(settings_file: Path) -> list[Entry]:
    entries = [Entry(HOUSE, Preset.suits, "Tailwatch", HOUSE_SUMMARY)]
    for name, preset in PRESETS.items():
        entries.append(Entry(name, preset.suits, preset.source or "Standard", preset.summary))
    try:
        defined = read_settings(settings_file).models.define if settings_file.is_file() else {}
    except InputError as error:  # Whoever has misspelt a model needs this list most.
        log.warning("The desk's own models are left out. %s", error)
        return entries
    for name, composed in defined.items():
        preset = composed.as_preset()
        suits = f"up to {preset.most_assets}" if preset.most_assets else preset.suits
        entries.append(Entry(name, suits, settings_file.name, preset.summary))
    return entries
