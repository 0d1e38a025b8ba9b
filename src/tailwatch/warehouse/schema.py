"""Numbered migrations, the format version, and the views."""

import re
import zlib
from importlib.resources import files

from tailwatch.errors import TailwatchError
from tailwatch.warehouse.database import Database

_VIEW = re.compile(r"((?:^-- .*\n)+)CREATE VIEW (\w+) AS ((?s:.*?));$", re.MULTILINE)
_COLUMN = re.compile(r"(\w+),?  -- (.+)$", re.MULTILINE)


def _scripts(folder: str) -> list[str]:
    entries = sorted((files(__package__) / folder).iterdir(), key=lambda entry: entry.name)
    return [entry.read_text("utf-8") for entry in entries if entry.name.endswith(".sql")]


def current_format() -> int:
    return len(_scripts("migrations"))


def stored_format(db: Database) -> int:
    """The warehouse's format version. A newer one than this release knows is refused."""
    known = (
        "SELECT count(*) FROM duckdb_tables() WHERE schema_name = 'store' AND table_name = 'format'"
    )
    version = int(db.value("SELECT version FROM store.format")) if db.value(known) else 0
    if version > current_format():
        raise TailwatchError(
            f"The warehouse has format {version}, and this Tailwatch knows formats up to "
            f"{current_format()}. Upgrade Tailwatch; the warehouse was left as it is."
        )
    return version


def migrate(db: Database) -> None:
    """Bring the tables to the current format, and the views to this release's."""
    version, views = stored_format(db), _scripts("views")
    digest = zlib.crc32("".join(views).encode())
    if version and db.rows("FROM store.format") == [(current_format(), digest)]:
        return
    db.execute("BEGIN")
    db.execute("CREATE SCHEMA IF NOT EXISTS store")
    for script in _scripts("migrations")[version:]:
        db.execute(script)
    stamp = f"{current_format()} AS version, {digest} AS views"
    db.execute(f"CREATE OR REPLACE TABLE store.format AS SELECT {stamp}")
    for script in views:
        db.execute(_with_comments(script))
    db.execute("COMMIT")


def _with_comments(script: str) -> str:
    """A views file's statements, with its remarks on views and columns as COMMENTs."""
    statements = []
    for heading, view, query in _VIEW.findall(script):
        purpose = " ".join(line.removeprefix("-- ") for line in heading.splitlines())
        statements.append(f"CREATE OR REPLACE VIEW {view} AS {query}\n")
        statements.append(f"COMMENT ON VIEW {view} IS $${purpose}$$")
        statements += [
            f'COMMENT ON COLUMN {view}."{column}" IS $${remark}$$'
            for column, remark in _COLUMN.findall(query)
        ]
    return ";\n".join(statements)
