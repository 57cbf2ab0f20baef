"""The words for a region."""

from collections.abc import Sequence

from ...model.model import Model
from ...model.names import listed, pretty
from ...solve.arrays import Flags
from ..algebra.epidemics import infected_compartments, is_epidemic
from .attractors import LONGEST_NAMED, UNDECIDED, Absent, Attractors, Sample

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six")


def _count(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)


def _without(model: Model, absent: Absent, is_population: Flags) -> str:
    names = [pretty(model.variables[i]) for i in absent if is_population[i]]
    return f" without {listed(names)}" if names else ""


def attractors_text(
    model: Model, attractors: Attractors, samples: Sequence[Sample], is_population: Flags
) -> str:
    """The words for a region's attractors.

    They use the model's names for the equilibria, if all the region's samples agree on them.
    """
    if attractors == UNDECIDED:
        return "undecided"
    equilibria, cycles, other = attractors
    names = {tuple(sorted(sample.names)) for sample in samples}
    own = next(iter(names)) if len(names) == 1 else ()
    parts: list[str] = []
    if own and all(own) and len(set(own)) == len(own):
        parts += own
    elif len(equilibria) == 1 and is_epidemic(model):
        infected = infected_compartments(model)
        is_free = set(infected) <= {model.variables[i] for i in equilibria[0]}
        is_endemic = not set(infected) & {model.variables[i] for i in equilibria[0]}
        state = "no disease" if is_free else "an endemic state"
        parts.append(
            state + ("" if is_free or is_endemic else _without(model, equilibria[0], is_population))
        )
    elif len(equilibria) > 1:
        parts.append(f"{_count(len(equilibria))} stable states")
    elif equilibria and len(equilibria[0]) == len(model.variables) and is_population.all():
        parts.append("extinction")
    elif equilibria:
        parts.append(f"one stable state{_without(model, equilibria[0], is_population)}")
    if len(cycles) > 1:
        parts.append(f"{_count(len(cycles))} cycles")
    for period, absent in cycles if len(cycles) == 1 else ():
        noun = (
            "a long period"
            if period > LONGEST_NAMED
            else f"period {period}"
            if period
            else "a cycle"
        )
        parts.append(noun + _without(model, absent, is_population))
    return listed([*parts, other] if other else parts, "or")


def own_sentence(inside: Sequence[Sample], outside: Sequence[Sample]) -> str:
    """The model's sentence on the outcome, if it is that of the whole region and of no other."""
    sentences = {sample.sentence for sample in inside}
    elsewhere = {sample.sentence for sample in outside if sample.attractors != UNDECIDED}
    return next(iter(sentences)) if len(sentences) == 1 and not sentences & elsewhere else ""
