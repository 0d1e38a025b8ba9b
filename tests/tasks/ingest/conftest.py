import pytest

from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest.sources import deliveries


@pytest.fixture
def write(tmp_path):
    def write(content, name="p.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def reading(tmp_path, write):
    def reading(content, name="p.csv", **options):
        write(content, name)
        (delivery,) = deliveries(tmp_path, Source(path=name, **options), {})
        return delivery.reading

    return reading


@pytest.fixture
def prices(reading):
    """A file's reading, as (date, asset, price)."""

    def prices(content, name="p.csv", **options):
        rows = reading(content, name, **options).rows
        return [(f"{row.date:%Y-%m-%d}", row.asset, row.price) for row in rows.itertuples()]

    return prices
