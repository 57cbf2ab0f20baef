"""Changes made to a run at a set time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ..model.model import Model
from ..model.names import pretty
from ..model.typeset import figure
from .arrays import Floats
from .system import System

Action = Literal["remove", "add", "set"]


@dataclass(frozen=True)
class Intervention:
    """A change at a set time: it removes a share of a variable, adds to it, or sets a value.

    The value that is set can be a variable or a parameter.
    """

    time: float
    action: Action
    name: str
    amount: float

    def text(self, model: Model) -> str:
        name = pretty(self.name)
        if self.action == "remove":
            verb = next((n.name for n in model.interventions if n.variable == self.name), "remove")
            return f"{verb} {figure(100 * self.amount, 3)}% of {name}"
        amount = figure(self.amount)
        return f"add {amount} to {name}" if self.action == "add" else f"set {name} = {amount}"

    def applied(self, system: System, states: Floats) -> tuple[System, Floats]:
        """The system and the states just after the intervention."""
        if self.name in system.values:
            return system.changed({self.name: self.amount}), states
        after = states.copy()
        column = after[..., system.model.variables.index(self.name)]
        if self.action == "remove":
            column *= 1 - self.amount
        else:
            column[...] = self.amount + (column if self.action == "add" else 0)
        return system, after


def legs(
    interventions: Sequence[Intervention], until: float
) -> Iterator[tuple[float, Intervention | None]]:
    """The end time of each stretch between interventions, with the intervention there, if any."""
    for intervention in sorted(interventions, key=lambda item: item.time):
        if 0 <= intervention.time < until:
            yield intervention.time, intervention
    yield until, None


def in_force(system: System, interventions: Sequence[Intervention], time: float) -> System:
    """The system with the parameters that have been set by a time."""
    due = [item for _, item in legs(interventions, time) if item and item.name in system.values]
    return system.changed({item.name: item.amount for item in due}) if due else system
