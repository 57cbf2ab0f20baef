"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Integers = NDArray[np.integer[Any]]

EPSILON = 2.0**-52


def floats(values: Any) -> Floats:
    """The one layout that kernels are compiled for."""
    return np.array(values, dtype=np.float64, order="C")


def stretches(flags: Flags) -> list[slice]:
    """The runs of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [slice(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)]
