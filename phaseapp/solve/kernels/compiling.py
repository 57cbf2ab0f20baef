"""How kernels are compiled and cached.

Kernels allocate nothing and release the GIL. Callers own every array.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import cast

import numba
import platformdirs

from ..arrays import F

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# For a constant argument: numba would compile the callee anew for each value of one.
whole = cast(Callable[[int], int], numba.int64)


@cache
def cache_folder() -> Path | None:
    """Named for the source of all kernels, because numba misses an edit to a callee's file."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {__file__}".encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    base = os.environ.get("PHASEAPP_CACHE") or platformdirs.user_cache_path(
        "phaseapp", appauthor=False
    )
    folder = Path(base, digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def kernel(function: F) -> F:
    """A compiled function that Python calls."""
    folder = cache_folder()
    # The setting is global, and a program that imports us may use numba too.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inner(function: F) -> F:
    """A compiled function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))
