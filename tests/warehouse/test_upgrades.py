import lzma

import duckdb
import pytest

from tailwatch.warehouse import schema
from tests.soak import contents
from tests.warehouse.formats.make import FOLDER, SAVED_DAYS, saved_desk

SAVED = sorted(FOLDER.glob("*.xz"))


def restored(folder, saved, n_days=SAVED_DAYS):
    desk = saved_desk(folder, n_days)
    (folder / "warehouse.duckdb").write_bytes(lzma.decompress(saved.read_bytes()))
    return desk


def test_the_current_format_has_a_saved_warehouse():
    assert FOLDER / f"format-{schema.current_format()}.duckdb.xz" in SAVED


@pytest.mark.parametrize("saved", SAVED, ids=lambda path: path.name)
def test_a_released_warehouse_opens_whole_and_goes_on(tmp_path, no_reports, saved):
    desk = restored(tmp_path, saved, SAVED_DAYS + 2)
    before = contents(desk)
    desk.run()
    after = contents(desk)
    for view, table in before.items():
        assert set(table.columns) <= set(after[view].columns), view
    for view in (
        "prices",
        "forecasts",
        "outcomes",
        "weights",
        "parameters",
        "data_issues",
        "limits",
    ):
        assert 0 < len(before[view]) == len(before[view].merge(after[view])), view
    assert after["forecasts"]["as_of"].nunique() == before["forecasts"]["as_of"].nunique() + 2


def test_a_migration_keeps_the_old_version(tmp_path, no_reports, monkeypatch):
    desk, scripts, old = restored(tmp_path, SAVED[-1]), schema._scripts, schema.current_format()
    desk.run()
    content, next_migration = desk.published.read_bytes(), "CREATE TABLE store.later (x INTEGER)"
    monkeypatch.setattr(
        schema, "_scripts", lambda name: scripts(name) + [next_migration] * (name == "migrations")
    )
    assert desk.command("what-if", "--portfolio", "equal", "--weight", "AAA=1%").status == 0
    assert desk.value("SELECT version FROM store.format") == old + 1
    assert (desk.published.parent / f"format-{old}.duckdb").read_bytes() == content


def test_the_file_is_written_for_clients_of_version_one(tmp_path, no_reports):
    desk = saved_desk(tmp_path)
    desk.run()
    with duckdb.connect(desk.published, read_only=True) as db:
        tags = db.sql("SELECT tags FROM duckdb_databases() WHERE NOT internal").fetchall()
    assert tags[0][0]["storage_version"].startswith("v1.0.0")
