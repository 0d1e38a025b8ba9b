import pytest

from tests.tasks.books.opened import opener


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    with opener(tmp_path_factory.mktemp("desk"), assets="assets.csv") as open_book:
        yield open_book
