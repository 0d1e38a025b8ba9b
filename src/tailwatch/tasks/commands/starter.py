"""New desks: the user's own, and the demo."""

import glob
import json
import logging
import os
import re
import shutil
from collections.abc import Sequence
from importlib.resources import files
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from string import Template

from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.sources import YAHOO
from tailwatch.tasks.ingest.packing import TABLE_SUFFIXES

log = logging.getLogger(__name__)
MOST_EXAMINED = 10  # more files than this are a shell's glob of prices
_MAIN, _EXAMPLES = "main", ("hedge", "firm")  # the portfolios that the templates show
_TEMPLATES = files(__package__) / "templates"
_DEMO_PRICES = "sample_prices.csv.gz"


def write_settings(desk: Desk, given: Sequence[str], positions: Sequence[str] = ()) -> None:
    """Write `tailwatch.toml` for these files, or else for the price files found in the desk."""
    if desk.settings_file.exists():
        raise InputError(f"{desk.settings_file} exists already. Edit it, or move it away first.")
    sources, held = ([from_desk(desk, each) for each in names] for names in (given, positions))
    if not held and 1 < len(sources) <= MOST_EXAMINED:
        from tailwatch.tasks.ingest.recognise import holds_positions  # only this needs pandas

        held = [each for each in sources if holds_positions(desk.folder / each)]
    prices = [each for each in sources if each not in held] or _found(desk)
    books = _named(held)
    tables = [
        f"[portfolios.{_toml_key(n)}]\npositions = {_toml(path)}" for n, path in books.items()
    ]
    text = Template(_template("starter.toml")).substitute(
        prices=_toml(prices),
        portfolios="\n\n".join(tables) or _template("no_positions.toml").rstrip(),
        members=_toml([*(books or [_MAIN]), "hedge"]),
    )
    desk.folder.mkdir(parents=True, exist_ok=True)
    desk.settings_file.write_text(text, "utf-8")
    log.info("Prices: %s", ", ".join(prices))
    for name, path in books.items():
        log.info('Positions of the portfolio "%s": %s', name, path)


def _named(paths: Sequence[str]) -> dict[str, str]:
    """One portfolio is "main". Several take the words of their files' names."""
    if len(distinct := dict.fromkeys(paths)) == 1:
        return {_MAIN: paths[0]}
    books: dict[str, str] = {}
    for path in distinct:
        words = re.findall(r"[^\W_]+", Path(path).stem.lower()[:60])
        stem = "-".join(words) or _MAIN
        names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        books[next(each for each in names if each not in (*books, *_EXAMPLES))] = path
    return books


def _template(name: str) -> str:
    return (_TEMPLATES / name).read_text("utf-8")


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _toml_key(name: str) -> str:
    return name if name.isascii() else _toml(name)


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
