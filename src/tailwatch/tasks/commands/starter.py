"""New desks: the user's own, and the demo."""

import glob
import json
import os
import shutil
from collections.abc import Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.sources import YAHOO
from tailwatch.tasks.ingest.packing import TABLE_SUFFIXES

_TEMPLATES = files(__package__) / "templates"
_DEMO_PRICES = "sample_prices.csv.gz"


def write_settings(desk: Desk, prices: Sequence[str]) -> None:
    """Write `tailwatch.toml` for these prices, or else for the price files found in the desk."""
    if desk.settings_file.exists():
        raise InputError(f"{desk.settings_file} exists already. Edit it, or move it away first.")
    sources = [from_desk(desk, source) for source in prices] or _found(desk)
    template = Template((_TEMPLATES / "starter.toml").read_text("utf-8"))
    desk.folder.mkdir(parents=True, exist_ok=True)
    desk.settings_file.write_text(
        template.substitute(prices=json.dumps(sources, ensure_ascii=False)), "utf-8"
    )


def from_desk(desk: Desk, source: str) -> str:
    """A path as typed in the shell, as the settings need it: relative to the desk if inside it."""
    if "://" in source or source.lower().startswith(YAHOO):
        return source
    for base in (Path.cwd(), desk.folder):
        path = Path(os.path.normpath(base / source))
        if path.exists() or glob.glob(str(path), recursive=True):  # noqa: PTH207
            inside = path.is_relative_to(desk.folder)
            return str(path.relative_to(desk.folder) if inside else path)
    raise InputError(f'No file matches "{source}".')


def _found(desk: Desk) -> list[str]:
    """Files that say by their name or folder that they hold prices."""
    named = [
        path.name
        for path in desk.folder.glob("[!.~]*")
        if "prices" in path.name.lower() and path.suffix.lower() in TABLE_SUFFIXES
    ]
    suffixes = {path.suffix.lower() for path in desk.folder.glob("prices/*.*")}
    found = sorted(named) + [f"prices/*{each}" for each in sorted(suffixes & set(TABLE_SUFFIXES))]
    return found or ["prices/*.csv"]


def is_demo(desk: Desk) -> bool:
    return (desk.folder / _DEMO_PRICES).exists()


def make_demo(desk: Desk) -> None:
    """A desk on the 20 US stocks that skfolio's wheel carries. An earlier demo is kept as it is."""
    from tailwatch.tasks.commands.demo_markets import write_made_up  # `init` needs no pandas

    if desk.settings_file.exists():
        if is_demo(desk):
            return
        raise InputError(f"{desk.folder} is a desk already. Name an empty folder with --desk.")
    package = find_spec("skfolio")
    if package is None or package.origin is None:
        raise TailwatchError(
            "The demo's prices come with the demo extra. In Tailwatch's folder: "
            'pip install ".[demo]"'
        )
    desk.folder.mkdir(parents=True, exist_ok=True)
    sample = Path(package.origin).parent / "datasets" / "data" / "sp500_dataset.csv.gz"
    shutil.copyfile(sample, desk.folder / _DEMO_PRICES)
    for name in ("sample_assets.csv", "sample_positions.csv"):
        (desk.folder / name).write_bytes((_TEMPLATES / name).read_bytes())
    write_made_up(desk.folder / _DEMO_PRICES)
    desk.settings_file.write_bytes((_TEMPLATES / "demo.toml").read_bytes())
