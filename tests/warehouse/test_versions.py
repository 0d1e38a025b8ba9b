import shutil
import subprocess
import sys

import pytest

from tailwatch.errors import TailwatchError
from tailwatch.warehouse.runs import keep_state, state
from tailwatch.warehouse.versions import KEPT_VERSIONS, Warehouse

CONTRACT = {
    "prices": "date asset price",
    "returns": "date asset simple_return",
    "forecasts": "as_of portfolio model horizon confidence var es var_amount es_amount",
    "outcomes": "as_of portfolio model horizon confidence var es var_amount es_amount "
    "date realised breach pit",
    "weights": "as_of portfolio asset weight",
    "parameters": "fitted_on model asset name value",
    "backtests": "as_of portfolio model confidence days test statistic p_value",
    "runs": "started_at finished_at as_of status",
}


def warehouse_in(folder):
    return Warehouse(folder / "warehouse.duckdb", folder / "versions")


def write(warehouse, value):
    with warehouse.draft() as db:
        keep_state(db, "trial", value)


def read(warehouse):
    with warehouse.read() as db:
        return state(db, "trial")


@pytest.fixture
def warehouse(tmp_path):
    warehouse = warehouse_in(tmp_path / "desk")
    write(warehouse, "first")
    return warehouse


def test_the_views_have_their_public_columns_and_every_one_a_comment(warehouse):
    with warehouse.read() as db:
        for view, columns in CONTRACT.items():
            db.rows(f"SELECT {', '.join(columns.split())} FROM {view}")
        for catalog in ("duckdb_views()", "duckdb_columns()"):
            public = f"FROM {catalog} WHERE NOT internal AND schema_name = 'main'"
            assert len(db.rows(public)) >= len(CONTRACT)
            assert db.rows(f"{public} AND coalesce(comment, '') = ''") == []


def test_a_draft_that_fails_is_not_published(warehouse):
    def fail():
        with warehouse.draft() as db:
            keep_state(db, "trial", "second")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert read(warehouse) == "first"
    assert len(list(warehouse.folder.iterdir())) == 1


def test_a_reader_in_another_process_blocks_nothing_and_keeps_its_version(warehouse):
    script = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True); print(flush=True);"
        "input(); print(db.sql('SELECT value FROM store.facts').fetchall()[0][0])"
    )
    command = [sys.executable, "-c", script, warehouse.link]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as reader:
        reader.stdout.readline()
        for number in range(KEPT_VERSIONS + 1):
            write(warehouse, str(number))
        assert reader.communicate("\n")[0] == "first\n"
    assert read(warehouse) == str(KEPT_VERSIONS)
    assert len(list(warehouse.folder.iterdir())) == KEPT_VERSIONS


@pytest.mark.parametrize("symlinks", [True, False])
def test_a_copied_desk_goes_its_own_way(warehouse, tmp_path, symlinks):
    copy = warehouse_in(shutil.copytree(tmp_path / "desk", tmp_path / "copy", symlinks=symlinks))
    assert read(copy) == "first"
    write(copy, "second")
    assert (read(warehouse), read(copy)) == ("first", "second")


def test_a_newer_format_is_refused(warehouse):
    with warehouse.draft() as db:
        db.execute("UPDATE store.format SET version = version + 1")
    for use in (read, lambda warehouse: write(warehouse, "second")):
        with pytest.raises(TailwatchError, match="Upgrade Tailwatch"):
            use(warehouse)


def test_a_link_to_nothing_does_not_start_an_empty_warehouse(warehouse):
    warehouse.link.resolve().unlink()
    with pytest.raises(TailwatchError, match="which is missing"):
        write(warehouse, "second")
