from tailwatch.warehouse.database import Database


def test_memory_that_cannot_be_freed_costs_no_transaction(tmp_path, monkeypatch):
    monkeypatch.setattr("tailwatch.warehouse.database._KEPT_MEMORY", "1KB")
    with Database(tmp_path / "warehouse.duckdb", writable=True) as db:
        with db.transaction():
            db.execute("CREATE TABLE numbers AS FROM range(1000)")
            db.free_memory()
        assert db.value("SELECT count(*) FROM numbers") == 1000
