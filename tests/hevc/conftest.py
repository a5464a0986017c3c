import pytest

from app.conftest import clip, compare, folder, mvcore
from mvcore.studies.estimation import compile_model

__all__ = ["clip", "compare", "folder", "mvcore"]


@pytest.fixture(scope="session")
def compiled():
    """A first run says on standard error that it compiles, which no test expects."""
    compile_model()
