"""Keeps text that is slow to make, under the hash of everything that it was made from."""

import hashlib
from collections.abc import Callable, Iterable

from mvcore_model.host.cache import cache_dir
from mvcore_model.host.files import whole


def cached(kind: str, inputs: Iterable[str], make: Callable[[], str]) -> str:
    """What `make` returned for the same inputs, calling it if there is no such record."""
    key = hashlib.sha256("\0".join(inputs).encode()).hexdigest()[:32]
    path = cache_dir() / kind / key
    if path.is_file():
        return path.read_text(encoding="utf-8")
    text = make()
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return text
