"""Starts that the model's own feasible region rules out."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..model.typeset import place_text
from ..solve.arrays import floats
from ..solve.system import System
from ..solve.tolerances import ROUNDING

_MOST_SAID = 3


def broken_bounds(system: System, state: Sequence[float]) -> list[str]:
    """The inequalities of the feasible region that a state does not meet, such as "S + I ≤ N"."""
    model = system.model
    if not model.feasible:
        return []
    margins = system.table(model.feasible, floats([state]))[0]
    is_broken = margins < -ROUNDING * np.abs(state).sum()
    texts = (text for text, x in zip(model.document["feasible"], is_broken, strict=True) if x)
    return [text.replace("<=", "≤").replace(">=", "≥") for text in texts]


def start_warnings(system: System, states: Iterable[Sequence[float]]) -> list[str]:
    """A sentence for each of the first few starts that are not feasible, and one for the rest."""
    warnings = [
        f"the start {place_text(state)} is outside the feasible region, "
        f"which needs {' and '.join(bounds)}"
        for state in states
        if (bounds := broken_bounds(system, state))
    ]
    more = len(warnings[_MOST_SAID:])
    return warnings[:_MOST_SAID] + [f"starts that are not feasible either: {more}"] * bool(more)
