import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder that holds the standard `clips/` and `formats/`, which cannot be shipped."""
    folder = os.environ.get("MVCORE_DATA")
    if not folder or not Path(folder, "clips").is_dir():
        pytest.skip("set MVCORE_DATA to a folder with the standard sequences in clips/")
    return Path(folder).absolute()
