"""A phase-plane explorer. Only the names in `__all__` are public (docs/interface.md)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import (
        ModelError,
        analyze,
        derive,
        fit,
        load,
        measure,
        parse,
        regions,
        simulate,
        sweep,
    )

__all__ = [
    "ModelError",
    "__version__",
    "analyze",
    "derive",
    "fit",
    "load",
    "measure",
    "parse",
    "regions",
    "simulate",
    "sweep",
]
__version__ = "2.0.0"


def __getattr__(name: str) -> Any:
    # On first use, so that the window can be up before numba is imported.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
