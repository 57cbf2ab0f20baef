"""Names for the array types."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Integers = NDArray[np.integer[Any]]

F = TypeVar("F", bound=Callable[..., Any])
EPSILON = 2.0**-52


def quietly(function: F) -> F:
    """Users' formulas overflow and divide by zero. Results are checked for that, not warned of."""
    return np.errstate(all="ignore")(function)


def floats(values: Any) -> Floats:
    """The one layout that kernels are compiled for."""
    return np.array(values, dtype=np.float64, order="C")


def stretches(flags: Flags) -> list[slice]:
    """The runs of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [slice(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)]
