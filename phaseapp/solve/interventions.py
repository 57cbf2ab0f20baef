"""Changes made to a run at a set time, or for a while."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ..model.model import Model, Values
from ..model.names import pretty
from ..model.typeset import figure
from .arrays import Floats
from .system import System

Action = Literal["remove", "add", "set", "multiply"]


@dataclass(frozen=True)
class Intervention:
    """Removes a share of a variable, adds to it or sets it; or sets or multiplies a parameter."""

    time: float
    action: Action
    name: str
    amount: float
    end: float | None = None  # when a change of a parameter is lifted, if it ever is

    def text(self, model: Model) -> str:
        """What is done, in a few words."""
        name, amount = pretty(self.name), figure(self.amount)
        if self.action == "remove":
            verb = next((n.name for n in model.interventions if n.variable == self.name), "remove")
            return f"{verb} {figure(100 * self.amount, 3)}% of {name}"
        if self.action == "multiply":
            return f"{name} × {amount}"
        return f"add {amount} to {name}" if self.action == "add" else f"set {name} = {amount}"

    def applied(self, system: System, states: Floats) -> tuple[System, Floats]:
        """The system and the states just after one of the steps that `as_steps` gives."""
        if self.name in system.values:
            return system.changed({self.name: self.amount}), states
        after = states.copy()
        column = after[..., system.model.variables.index(self.name)]
        if self.action == "remove":
            column *= 1 - self.amount
        else:
            column[...] = self.amount + (column if self.action == "add" else 0)
        return system, after


def targets_of(action: Action, model: Model) -> list[str]:
    """The names to which an action can be applied."""
    variables = () if action == "multiply" else model.variables
    return [*variables, *(model.parameters if action in ("set", "multiply") else ())]


def as_steps(interventions: Sequence[Intervention], values: Values) -> list[Intervention]:
    """The interventions in the order of time, with each change of a parameter as a plain setting.

    Those that overlap act in the order in which they began, and the end of one leaves the others.
    """
    ordered = sorted(interventions, key=lambda item: item.time)

    def setting(name: str, time: float) -> Intervention:
        value = values[name]
        for item in ordered:
            if item.name == name and item.time <= time and (item.end is None or time < item.end):
                value = value * item.amount if item.action == "multiply" else item.amount
        return Intervention(time, "set", name, value)

    steps = [setting(item.name, item.time) if item.name in values else item for item in ordered]
    steps += [setting(item.name, item.end) for item in ordered if item.end is not None]
    return sorted(steps, key=lambda item: item.time)


def legs(
    interventions: Sequence[Intervention], values: Values, until: float
) -> Iterator[tuple[float, Intervention | None]]:
    """The end of each undisturbed stretch of a run, with the step that is taken there."""
    yield from (
        (step.time, step) for step in as_steps(interventions, values) if 0 <= step.time < until
    )
    yield until, None


def in_force(system: System, interventions: Sequence[Intervention], time: float) -> System:
    """The system with the parameters that hold just before a time."""
    steps = (step for _, step in legs(interventions, system.values, time))
    changes = {step.name: step.amount for step in steps if step and step.name in system.values}
    return system.changed(changes) if changes else system
