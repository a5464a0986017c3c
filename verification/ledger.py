"""Lets a long run go on where it was cut off."""

import hashlib
import json
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from mvcore_model.host.files import whole

ROOT = Path(__file__).parents[1]
_SOURCES = ("app", "benchmarks", "cosim", "examples", "model", "rtl", "synth", "verification")
_SUFFIXES = (".py", ".c", ".cpp", ".h", ".jinja")


@cache
def _digest(folders: tuple[str, ...]) -> str:
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    texts = (path.read_bytes() for path in sorted(paths) if path.suffix in _SUFFIXES)
    return hashlib.sha256(b"".join(texts)).hexdigest()


class Ledger:
    """Keeps what each finished part gave in a folder. Any edit of the source voids all of that.
    `also` are more folders that count as source."""

    def __init__(self, folder: Path, also: tuple[str, ...] = ()) -> None:
        self._folder, self._source = folder.absolute(), _digest(_SOURCES + also)

    def part(self, name: str, work: Callable[[], Any]) -> Any:
        """What `work` returns, as JSON has it. It runs only if it has not finished before."""
        path = self._folder / f"{name}.json"
        kept = json.loads(path.read_bytes()) if path.exists() else {}
        if kept.get("source") == self._source:
            print(f"{name} is taken from {path}", flush=True)
        else:
            kept = {"source": self._source, "result": work()}
            self._folder.mkdir(parents=True, exist_ok=True)
            with whole(path) as partial:
                partial.write_text(json.dumps(kept), encoding="utf-8")
        return kept["result"]

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
