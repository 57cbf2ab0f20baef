"""Names for the array types."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..model.errors import ModelError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Integers = NDArray[np.integer[Any]]

F = TypeVar("F", bound=Callable[..., Any])
EPSILON = 2.0**-52

_NOT_FINITE = re.compile("infs or NaNs|did not converge")  # how NumPy refuses such a matrix
_OVERFLOWED = "the numbers grow too large to compute with; try smaller values, or other units"


def quietly(function: F) -> F:
    """Decorates a function so that NumPy gives no floating-point warnings in it.

    Users' formulas overflow and divide by zero. Results are checked for that, not warned of.

    Where an overflow stops the computation itself, that is a `ModelError`.
    """

    @wraps(function)
    def quiet(*arguments: Any, **options: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*arguments, **options)
        except (OverflowError, np.linalg.LinAlgError) as error:
            if isinstance(error, OverflowError) or _NOT_FINITE.search(str(error)):
                raise ModelError(_OVERFLOWED) from error
            raise

    return cast(F, quiet)


def floats(values: Any) -> Floats:
    """A copy as a C-ordered array of float64, the one layout that kernels are compiled for."""
    return np.array(values, dtype=np.float64, order="C")


def stretches(flags: Flags) -> list[slice]:
    """A slice for each stretch of consecutive true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [slice(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)]
