import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of real market data, which is not part of the project."""
    folder = os.environ.get("TAILWATCH_REFERENCE")
    if not folder:
        pytest.skip("TAILWATCH_REFERENCE is not set")
    return Path(folder).resolve()
