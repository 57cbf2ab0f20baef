"""Everything that was assumed about a model, gathered in one list."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ..model.assumptions import Answer, Assumption, for_each
from ..model.model import Model, Start, Values
from ..model.names import listed, pretty
from ..model.printing import number_text
from ..model.typeset import figure
from ..solve.arrays import quietly
from ..solve.system import System
from .algebra.epidemics import epidemic_assumptions
from .equilibria.populations import guessed_populations

_MOST_CHOICES = 2  # buttons that each name one variable
_DIGITS = 7  # so that a million less a few cases is not shown as a million
_COMPARTMENT_NAME = re.compile(r"[SEIRDQVAH](\d|_\w+)?")


@quietly
def assumptions_of(
    model: Model, values: Values, start: Start, given: Collection[str] = ()
) -> tuple[Assumption, ...]:
    """The assumptions about a model: what its text leaves open, and how each gap is filled.

    `start` is the start in use. `given` names the parameters and variables whose values and starts
    the user has set outside the text.
    """
    return (
        *model.equations.readings,
        *_values(model, values, given),
        *_starts(model, values, start, given),
        *_domains(model, values),
        *epidemic_assumptions(model),
    )


def _names(names: Sequence[str], conjunction: str = "and") -> str:
    return listed([*map(pretty, names)], conjunction)


def _values(model: Model, values: Values, given: Collection[str]) -> Iterator[Assumption]:
    """The assumptions about names with no value.

    One that may be a forgotten variable is asked about by itself.
    """
    names = [n for n in model.equations.unvalued if n not in given and values[n] == 1]
    has_compartments = sum(bool(_COMPARTMENT_NAME.fullmatch(v)) for v in model.variables) > 1
    lost = [name for name in names if has_compartments and _COMPARTMENT_NAME.fullmatch(name)]
    for name in lost:
        head = f"{name}[n+1]" if model.kind == "map" else f"{name}'"
        answers = Answer("A parameter", f"{name} = 1"), Answer("Write its equation", f"{head} = ")
        text = f"no equation or value is given for {pretty(name)}, so it is a parameter that is 1"
        yield Assumption("value", name, text, answers)
    if names := [name for name in names if name not in lost]:
        subject = "each" if len(names) > 1 else "it"
        text = f"no value is given for {_names(names, 'or')}, so {subject} is 1"
        line = ", ".join(f"{name} = 1" for name in names)
        yield from for_each("value", names, text, Answer("Write that down", line))


def _starts(model: Model, values: Values, start: Start, given: Collection[str]) -> list[Assumption]:
    names = [name for name in model.variables if name not in {*given, *model.equations.starts}]
    numbers = dict(zip(model.variables, model.state(start, values), strict=True))
    taken = listed([f"{pretty(name)} = {figure(numbers[name], _DIGITS)}" for name in names])
    entries = {name: start.get(name, numbers[name]) for name in names}
    line = ", ".join(
        f"{name}(0) = {x if isinstance(x, str) else number_text(x)}" for name, x in entries.items()
    )
    text = f"no start is given for {_names(names, 'or')}, so the run begins with {taken}"
    return for_each("start", names, text, Answer("Write that down", line))


def _domains(model: Model, values: Values) -> list[Assumption]:
    guessed = guessed_populations(System(model, values, np.ones(len(model.variables))))
    names = [name for name, is_guessed in zip(model.variables, guessed, strict=True) if is_guessed]
    groups = [[name] for name in names] if len(names) <= _MOST_CHOICES else [names]
    answers = (
        Answer("Never negative", f"{', '.join(names)} >= 0"),
        *(
            Answer(
                f"{pretty(group[0]) if len(group) == 1 else 'They'} can be negative",
                f"{', '.join(group)} can be negative",
            )
            for group in groups
        ),
    )
    stopped = "pictures and chance runs" if model.has_noise else "pictures"
    text = f"negative values of {_names(names)} are taken to mean nothing, so {stopped} stop at 0"
    return for_each("domain", names, text, *answers)
