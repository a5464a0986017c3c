"""Numba compilation, cached on disk under a key that covers the whole model."""

import functools
import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, compiler, serialize
from numba.extending import register_jitable

from mvcore_model.host import cache

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _digest(folder: Path) -> str:
    sources = b"".join(source.read_bytes() for source in sorted(folder.rglob("*.py")))
    return hashlib.sha256(sources).hexdigest()


class _Kept(caching.NullCache):
    """Keeps a function's code in mvcore's cache, with an entry for each signature.

    Numba's own cache trusts a damaged file, writes into the package where it can write nowhere
    else, and watches only the function's own file, so that an edit to a callee leaves stale code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        # The model, and all of the function's own package.
        depth = max(function.__module__.count(".") - 1, 0)
        folders = Path(__file__).parents[1], Path(inspect.getfile(function)).parents[depth]
        captured = [serialize.dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        name = function.__module__, function.__qualname__
        self._inputs = (name, captured, *map(_digest, folders), numba.__version__, sys.version)

    def _entry(self, signature: object, context: Any) -> Path:
        return cache.entry("numba", self._inputs, signature, context.codegen().magic_tuple())

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        folder = self._entry(signature, context)
        if not cache.intact(folder):
            cache.check_writable(folder)
            return None
        saved = pickle.loads((folder / "code").read_bytes())
        return compiler.CompileResult._rebuild(context, *saved)

    def save_overload(self, signature: object, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        folder = self._entry(signature, result.target_context)
        cache.once(
            folder, lambda _: (folder / "code").write_bytes(serialize.dumps(result._reduce()))
        )


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and keep its code for the next process."""
    dispatcher = numba.njit(nogil=True)(function)
    dispatcher._cache = _Kept(function)
    return cast(Function, dispatcher)


def inner(function: Function, forceinline: bool = False) -> Function:
    """Let compiled code call a function. It counts no references, so it is cheap to call, and it
    cannot allocate."""
    options = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, register_jitable(forceinline=forceinline, **options)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a function that is called for every candidate."""
    return inner(function, forceinline=True)
