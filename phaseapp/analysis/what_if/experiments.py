"""One run as a question, and the same run with one of its inputs changed.

An input is a parameter ("beta"), a start ("I(0)"), or a number of an intervention ("time of 1",
"amount of 1").
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...model.model import Model, Start
from ...model.names import is_start_name, pretty, pretty_input, start_name, variable_of_start
from ...solve.arrays import floats
from ...solve.batch import easy_runs
from ...solve.cancel import checkpoint
from ...solve.interventions import Intervention
from ...solve.runs import Run
from ...solve.solving import solve
from ...solve.system import TOLERANCE, System

_STEPS, _STEPS_IN_LANES = 200_000, 3000


class Experiment(NamedTuple):
    """All that one run depends on. It is hashable, so that it can be the key of a result."""

    model: Model
    values: tuple[tuple[str, float], ...]
    start: tuple[tuple[str, float | str], ...]
    span: float
    scale: tuple[float, ...]
    interventions: tuple[Intervention, ...] = ()

    @classmethod
    def of(
        cls, system: System, start: Start, span: float, interventions: Sequence[Intervention] = ()
    ) -> "Experiment":
        values, scale = tuple(system.values.items()), tuple(system.scale.tolist())
        entries = tuple(sorted(start.items()))
        return cls(system.model, values, entries, span, scale, tuple(interventions))

    @property
    def system(self) -> System:
        return System(self.model, dict(self.values), floats(self.scale))

    @property
    def state(self) -> tuple[float, ...]:
        """The start, as numbers."""
        return self.model.state(dict(self.start), dict(self.values))

    @property
    def inputs(self) -> dict[str, float]:
        """The present value of every input."""
        found = dict(self.values)
        found |= zip(map(start_name, self.model.variables), self.state, strict=True)
        for k, item in enumerate(self.interventions, 1):
            found |= {f"time of {k}": item.time, f"amount of {k}": item.amount}
        return found

    def intervention_of(self, name: str) -> tuple[int, str] | None:
        """For an input of an intervention: its index, and "time" or "amount"."""
        field, _, number = name.partition(" of ")
        return (int(number) - 1, field) if number else None

    def title_of(self, name: str) -> str:
        """An input as it is shown."""
        if place := self.intervention_of(name):
            item = self.interventions[place[0]]
            which = f" ({place[0] + 1})" * (len(self.interventions) > 1)
            size = {"remove": "share of {} removed", "add": "amount added to {}"}
            size |= {"multiply": "factor on {}", "set": "new value of {}"}
            text = "time of the change in {}" if place[1] == "time" else size[item.action]
            return text.format(pretty(item.name)) + which
        return pretty_input(name)

    def changed(self, name: str, value: float) -> "Experiment":
        """The experiment with one input set. An intervention that is moved lasts as long."""
        if place := self.intervention_of(name):
            items, old = [*self.interventions], self.interventions[place[0]]
            end = None if old.end is None else value + (old.end - old.time)
            moved = replace(old, time=value, end=end)
            items[place[0]] = moved if place[1] == "time" else replace(old, amount=value)
            return self._replace(interventions=tuple(items))
        if is_start_name(name):
            return self._replace(
                start=tuple(sorted((dict(self.start) | {variable_of_start(name): value}).items()))
            )
        return self._replace(values=tuple((dict(self.values) | {name: value}).items()))


def runs_of(
    experiments: Sequence[Experiment],
    rtol: float = TOLERANCE,
    budget: int = _STEPS,
    in_lanes: bool = True,
) -> list[Run]:
    """The run of each experiment. They may differ only in their inputs."""
    if not experiments:
        return []
    first, starts = experiments[0], floats([item.state for item in experiments])
    found: list[Run | None] = [None] * len(experiments)
    if in_lanes and not first.interventions:
        table = floats([[value for _, value in item.values] for item in experiments])
        columns = zip(dict(first.values), table.T, strict=True)
        varied = {name: column for name, column in columns if (column != column[0]).any()}
        found = easy_runs(first.system, starts, first.span, rtol, True, _STEPS_IN_LANES, varied)
    runs = []
    for run, item, start in zip(found, experiments, starts, strict=True):
        if run is None:
            checkpoint()
        runs.append(
            run
            or solve(item.system, start, item.span, item.interventions, rtol=rtol, budget=budget)
        )
    return runs
