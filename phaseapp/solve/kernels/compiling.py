"""How kernels are compiled.

Kernels allocate nothing and release the GIL. Callers own every array.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import cast

import numba

from ..arrays import F
from .caching import KernelCache, cache_folder, has_hooks

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# For a constant argument: numba would compile the callee anew for each value of one.
whole = cast(Callable[[int], int], numba.int64)


def kernel(function: F) -> F:
    """Decorates a function that is compiled, and that Python calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not has_hooks():
        with suppress(RuntimeError):  # numba has found no folder that it can write
            dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    elif folder := cache_folder():
        module = function.__module__.rpartition(".")[2]
        dispatcher._cache = KernelCache(folder, f"{module}.{function.__name__}")
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """Decorates a function that is compiled, and that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))
