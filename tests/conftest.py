import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from mvcore_model.host.cache import cache_dir

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# Amaranth and Numba make millions of objects that live on, which the collector would keep scanning.
gc.set_threshold(100_000, 20, 100)


def pytest_collection_modifyitems(items):
    """The first worker exports the cores, while the second compiles the model for both."""
    items.sort(key=lambda item: item.path.name != "test_export.py")


@pytest.fixture(scope="session")
def data():
    """The folder that holds the standard `clips/` and `formats/`, which cannot be shipped."""
    folder = os.environ.get("MVCORE_DATA")
    if not folder or not Path(folder, "clips").is_dir():
        pytest.skip("set MVCORE_DATA to a folder with the standard sequences in clips/")
    return Path(folder).absolute()


@pytest.fixture
def cache_with_tools(tmp_path):
    """A cache that has only the tools' compiled code, which is slow to make."""
    (tools := cache_dir() / "tools").mkdir(parents=True, exist_ok=True)
    (tmp_path / "warm").mkdir()
    (tmp_path / "warm" / "tools").symlink_to(tools)
    return tmp_path / "warm"
