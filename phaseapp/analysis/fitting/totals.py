"""Keeping a population whole while the start of one of its compartments is fitted."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...model.expr import Expr, names_in, number, total
from ...model.functions import evaluate
from ...model.model import Model, Start, Values
from ...model.printing import to_text
from ...model.typeset import figure
from ...solve.system import System
from ..totals.starts import compartments, named_total
from ..totals.sums import start_formulas

_SAME_TOTAL = 1e-6  # relative


class Population(NamedTuple):
    """Compartments that share a total."""

    members: list[str]
    size: Expr | None  # the parameter or number that the equations give for it
    rest: str  # the member whose start is what the others leave, or "" if none is


def populations_of(system: System, start: Start, filled: Collection[str] = ()) -> list[Population]:
    """The populations of a model, each with the member that takes the rest of its total.

    `filled` names the variables whose start was left out, and has been filled in.
    """
    model, found = system.model, []
    entries = dict(zip(model.variables, start_formulas(model, start), strict=True))
    state = dict(zip(model.variables, model.state(start, system.values), strict=True))
    groups = compartments(system, [*filled])
    for members in groups:
        size = named_total(model, set(members), len(groups) == 1)
        # The start of the susceptible is such as N - 1, or 763 - 1, or was never given.
        names = [
            name
            for name in members
            if (size is not None and names_in(size) & names_in(entries[name]))
            or (isinstance(start.get(name), str) and not names_in(entries[name]))
            or name in filled
        ]
        rest = max(names, key=state.__getitem__, default="")
        is_main = rest and (rest[0] in "Ss" or state[rest] == max(map(state.__getitem__, members)))
        found.append(Population(members, size, rest if is_main else ""))
    return found


def rest_formula(model: Model, start: Start, rest: str, fitted: Values) -> str:
    """The start of `rest`, less what the `fitted` starts of the other members have gained."""
    entries = dict(zip(model.variables, start_formulas(model, start), strict=True))
    whole = entries[rest]
    gain = number(sum(fitted.values())) - total(entries[name] for name in fitted)
    if whole.op == "-" and whole.args[1].op == gain.op == "number":  # so that it does not grow
        whole, gain = whole.args[0], gain + whole.args[1]
    return to_text(whole - gain)


def broken_totals(
    model: Model, populations: list[Population], values: Values, start: Start
) -> Iterator[str]:
    """A note for each population whose starts add up to more than its size."""
    state = dict(zip(model.variables, model.state(start, values), strict=True))
    for members, size, _ in populations:
        whole = math.inf if size is None else evaluate(size, values)
        if (found := sum(state[name] for name in members)) > whole * (1 + _SAME_TOTAL):
            yield (
                f"the starts add up to {figure(found, 6)}, though the population is "
                f"{figure(whole, 6)}; if the start of the susceptible is left out and is not free, "
                "they take the rest"
            )
