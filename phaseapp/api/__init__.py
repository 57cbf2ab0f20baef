"""The Python interface (docs/interface.md)."""

from ..model.catalog import load
from ..model.document import parse_text
from ..model.errors import ModelError
from ..model.model import Model
from .bifurcations import regions, sweep
from .deriving import derive
from .fitting import fit
from .measuring import measure
from .portraits import analyze, simulate

__all__ = [
    "ModelError",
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


def parse(text: str) -> Model:
    """A model from typed equations."""
    return parse_text(text)
