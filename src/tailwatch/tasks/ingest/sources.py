"""From a source in the settings to its new deliveries."""

import glob
import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tailwatch.errors import InputError
from tailwatch.tasks.ingest.prices import read_prices
from tailwatch.tasks.ingest.readings import Delivery, Outage, SeriesReading
from tailwatch.tasks.settings.sources import Source


def deliveries(
    folder: Path,
    source: Source,
    known: Mapping[str, str],
    assets: Sequence[str] = (),
    key: str = "data.prices",
) -> Iterator[Delivery | Outage]:
    matches = sorted(glob.glob(source.path, root_dir=folder, recursive=True))  # noqa: PTH207
    if not matches:
        raise InputError(f'{key}: no file matches "{source.path}" in {folder}.')
    for path in (folder / match for match in matches):
        name = os.path.relpath(path, folder)
        digest = hashlib.sha256(path.read_bytes() + source.model_dump_json().encode()).hexdigest()
        if known.get(name) != digest:
            rows = read_prices(path).assign(close=float("nan"), split=float("nan"))
            yield Delivery(name, digest, SeriesReading(rows, (), (), source.returns is not None))
