"""Numba compilation, cached on disk under a key that covers the whole model."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from mvcore_model.host.cache import cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _code_dir() -> str:
    # Numba watches only a function's own file, so an edit to a callee would leave stale code.
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return str(cache_dir() / "numba" / digest.hexdigest()[:16])


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and keep its code for the next process."""
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _code_dir()
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    finally:
        numba.config.CACHE_DIR = before


def inner(function: Function, forceinline: bool = False) -> Function:
    """Let compiled code call a function. It counts no references, so it is cheap to call, and it
    cannot allocate."""
    options = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, register_jitable(forceinline=forceinline, **options)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a function that is called for every candidate."""
    return inner(function, forceinline=True)
