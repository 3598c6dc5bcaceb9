"""The one decorator that compiles a kernel, and the cache it keeps."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from seitphr_tui import structure

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> Path | None:
    """A writable folder named after all the kernels' source, or None.

    Numba alone would miss an edit to a callee in another file, and return the old numbers.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [*sorted(Path(__file__).parent.glob("*.py")), Path(structure.__file__)]:
        digest.update(source.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("seitphr-tui")
    folder = Path(base, f"kernels-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


CACHE_FOLDER = _cache_folder()
# Fused multiply-add is the only liberty taken with floating point.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    others_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(CACHE_FOLDER)
    try:
        compile_ = numba.njit(cache=CACHE_FOLDER is not None, no_cfunc_wrapper=True, **_OPTIONS)
        return cast(Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = others_folder


def inner(function: Function) -> Function:
    """Compile a function that only kernels call and that allocates nothing.

    Without wrappers and reference counts it compiles faster, and a call costs less.
    """
    return cast(Function, numba.extending.register_jitable(_nrt=False, **_OPTIONS)(function))
