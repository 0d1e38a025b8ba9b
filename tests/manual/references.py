"""The parts of the manual that are made from the code: settings, views and presets."""

import ast
import inspect
import json
import re
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

from tailwatch.riskmodels.models import named_parts
from tailwatch.tasks.commands.catalogue import list_models
from tailwatch.tasks.desk.settings.base import Table
from tailwatch.tasks.desk.settings.limits import MEASURES
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.schema import migrate

REGION = re.compile(r"(<!-- made from (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
NOT_WRITTEN = {"also", "nav_file"}  # what a list of positions, and a file as `nav`, are turned into
# Words that a validator knows, and the key's type does not.
WORDS = {
    "mean": named_parts.MEANS,
    "variance": named_parts.VARIANCES,
    "innovations": named_parts.INNOVATIONS,
    "likelihood": named_parts.LIKELIHOODS,
    "correlation": named_parts.CORRELATIONS,
    "measure": MEASURES,
}


def refreshed(text):
    makers = {"views": views, "presets": presets}
    return REGION.sub(
        lambda m: f"{m[1]}{makers[m[2]]() if m[2] in makers else keys(tables()[m[2]])}{m[3]}", text
    )


def tables(base=Table):
    """By name, all that have keys of their own."""
    found = {}
    for each in base.__subclasses__():
        found |= {each.__name__: each, **tables(each)}
    return {name: each for name, each in found.items() if each is not Settings}


def keys(table):
    body = ast.parse(inspect.getsource(table)).body[0].body
    rows = []
    for node, after in pairwise([*body, None]):
        if isinstance(node, ast.AnnAssign) and (name := node.target.id) not in NOT_WRITTEN:
            assert isinstance(after, ast.Expr), f"{table.__name__}.{name} needs a text under it"
            field = table.model_fields[name]
            words = [] if name == "window" else WORDS.get(name) or _words(field.annotation)
            choices = f"{', '.join(map(_toml, words))}. " if words else ""
            meaning = " ".join(after.value.value.split())
            rows.append((f"`{field.alias or name}`", _default(field), choices + meaning))
    return _table(("Key", "Default", "Meaning"), rows)


def views():
    with TemporaryDirectory() as folder, Database(Path(folder) / "new", writable=True) as db:
        migrate(db)
        purposes = db.rows(
            "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal ORDER BY ALL"
        )
        columns = db.rows(
            "SELECT table_name, column_name, comment FROM duckdb_columns() "
            "WHERE schema_name = 'main' AND NOT internal ORDER BY column_index"
        )
    return "\n".join(
        f"### `{view}`\n\n{purpose}\n\n"
        + _table(("Column", "Meaning"), [(f"`{c}`", text) for v, c, text in columns if v == view])
        for view, purpose in purposes
    )


def presets():
    rows = [(f"`{e.model}`", e.purpose, e.assets, e.source) for e in list_models(Path("no desk"))]
    return _table(("Preset", "What it is", "Assets that it suits", "Source"), rows)


def _words(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [word for each in get_args(annotation) for word in _words(each)]


def _default(field):
    if field.is_required():
        return "Required"
    default = field.get_default(call_default_factory=True)
    return "" if default in (None, (), {}) else _toml(default)


def _toml(value):
    return f"`{json.dumps(value)}`"


def _table(heads, rows):
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (heads, *rows)]
    head, *body = (f"| {line} |\n".replace("  ", " ") for line in lines)
    return "".join([head, "|---" * len(heads) + "|\n", *body])
