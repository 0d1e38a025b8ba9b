"""From a source in the settings to its new deliveries."""

import glob
import hashlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import REMOTE_KEYS, YAHOO, Source
from tailwatch.tasks.desk.text.doubts import NotATable
from tailwatch.tasks.ingest import remote
from tailwatch.tasks.ingest.packing import TABLE_SUFFIXES, file_bytes
from tailwatch.tasks.ingest.prices import read_prices
from tailwatch.tasks.ingest.readings import Delivery, Download, Outage
from tailwatch.tasks.ingest.yahoo import download_yahoo

_GIVE_UP_AFTER = 3  # outages in a row; 500 assets must not each wait out their retries


def deliveries(
    folder: Path,
    source: Source,
    known: Mapping[str, str],
    assets: Sequence[str] = (),
    key: str = "data.prices",
) -> Iterator[Delivery | Outage]:
    """What is new or changed since `known`, the digests by source.

    `assets` fills `{asset}` if the source lists none. `key` names the setting in errors.
    """
    if source.is_yahoo:
        inline = source.path[len(YAHOO) :].replace("{asset}", "").replace(",", " ").split()
        symbols = _assets(source, inline or source.assets or assets, key)
        fetches = [(f"{YAHOO}{s}", s, partial(download_yahoo, s, source, key)) for s in symbols]
        yield from _downloads(fetches, source, known)
    elif source.is_url:
        from tailwatch.tasks.ingest import web  # slow to import, and most desks read files

        each = _assets(source, source.assets or assets, key) if "{asset}" in source.path else [""]
        urls = {asset: source.path.replace("{asset}", quote(asset, safe="")) for asset in each}
        with web.open_client(source) as client:
            fetches = [
                (remote.public_name(url), asset, partial(web.download, client, url, source, key))
                for asset, url in urls.items()
            ]
            yield from _downloads(fetches, source, known)
    else:
        for path in matching_files(folder, source.path, key):
            is_outside = Path(source.path).is_absolute() and not path.is_relative_to(folder)
            name = str(path) if is_outside else os.path.relpath(path, folder)
            data = file_bytes(path, name)
            if known.get(name) != (digest := _digest(data, source)):
                yield Delivery(name, digest, read_prices(data, name, source))


def _assets(source: Source, assets: Sequence[str], key: str) -> list[str]:
    if not assets:
        raise InputError(
            f"{key}: {remote.public_name(source.path)} needs a list of assets. Give the source "
            'assets = ["AAPL", "MSFT"].'
        )
    return list(dict.fromkeys(assets))


def matching_files(folder: Path, pattern: str, key: str) -> list[Path]:
    path = folder / os.path.expanduser(pattern)  # noqa: PTH111  (Path's raises on an unknown user)
    if path.is_dir():
        found = [each for each in path.iterdir() if each.suffix.lower() in TABLE_SUFFIXES]
    elif path.exists():
        return [path]  # even if its name has brackets
    else:
        # Windows writes PRICES.CSV.
        suffix = path.suffix if path.suffix.lower() in TABLE_SUFFIXES else ""
        any_case = "".join(f"[{char.lower()}{char.upper()}]" for char in suffix)
        wanted = os.path.expanduser(pattern).removesuffix(suffix) + any_case  # noqa: PTH111
        matches = glob.glob(wanted, root_dir=folder, recursive=True)  # noqa: PTH207
        found = [folder / match for match in matches]
    # "~$" is Excel's lock on an open workbook.
    files = [each for each in found if not each.is_dir() and not each.name.startswith(("~$", "."))]
    if not files:
        raise InputError(f'{key}: no file matches "{pattern}" in {folder}.')
    return sorted(files)


def _digest(data: bytes, source: Source) -> str:
    digest = hashlib.sha256(data)
    options = source.model_dump_json(exclude={"path", *REMOTE_KEYS}, exclude_defaults=True)
    digest.update(options.encode())
    return digest.hexdigest()


def _downloads(
    fetches: Sequence[tuple[str, str, Callable[[], Download]]],
    source: Source,
    known: Mapping[str, str],
) -> Iterator[Delivery | Outage]:
    failures = 0
    for name, asset, fetch in fetches:
        if failures >= _GIVE_UP_AFTER:
            yield Outage(name, f"not tried, after {failures} downloads in a row had failed")
            continue
        try:
            found = fetch()
            failures = 0
            digest = _digest(found.content, source) + (found.currency or "")
            if known.get(name) != digest:
                yield _delivery(found, name, digest, asset, source)
        except remote.Down as down:
            failures = failures + 1 if (down.wait or 0) <= remote.LONGEST_WAIT else _GIVE_UP_AFTER
            yield Outage(name, str(down))
        except InputError as error:
            message = remote.without_secrets(str(error), source)
            # What once gave data is in trouble; what never did is more likely misspelt.
            if name not in known or not isinstance(error, remote.Absent | NotATable):
                raise InputError(message) from None
            yield Outage(name, message)


def _delivery(found: Download, name: str, digest: str, asset: str, source: Source) -> Delivery:
    reading = read_prices(found.content, name, source, asset)
    hide = partial(remote.without_secrets, source=source)
    understood = tuple(map(hide, reading.understood))
    return Delivery(name, digest, replace(reading, understood=understood), found.currency)
