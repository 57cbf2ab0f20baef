"""The part of a scene that holds its trajectories, and other ways to run the selected one."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, get_args

from ...model.document import Reader
from ...model.errors import ModelError
from ...model.model import Model, Start
from ...model.tables import Table, is_finite
from ...solve.fixed_step import Method
from ...solve.interventions import Action, Intervention, targets_of
from .part import Basis, Edit, Part, TableStore

MOST_TRAJECTORIES = 500
MOST_CHANCE_RUNS = 2000


@dataclass(frozen=True)
class Trajectory:
    """A trajectory as the user asked for it: its start, and what is done on the way."""

    start: Start
    backward: bool = False
    interventions: tuple[Intervention, ...] = ()
    assumed: tuple[str, ...] = ()  # the variables whose start was chosen for the user


class Chance(NamedTuple):
    """The settings of random runs from the selected start."""

    runs: int = 30
    size: float = 1.0  # individuals for each unit of a variable
    seed: int = 1


class FixedStep(NamedTuple):
    """The settings of a trajectory with steps of one size, to compare with the true one."""

    method: Method
    step: float


@dataclass(frozen=True)
class TrajectoriesPart(Part):
    """The trajectories of a scene, of which one is selected."""

    items: tuple[Trajectory, ...] = ()
    selected: int = 0
    chance: Chance | None = None
    fixed_step: FixedStep | None = None

    keys = ("seeds", "selected", "chance", "fixed_step")

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        return {
            "seeds": [*map(_stored, self.items)],
            "selected": self.selected + 1,
            "chance": self.chance and self.chance._asdict(),
            "fixed_step": self.fixed_step and self.fixed_step._asdict(),
        }

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        listed = table.listed("seeds", ("start", "backward", "interventions", "assumed"))
        items = (
            tuple(_read(t, basis.model) for t in listed) if "seeds" in table.data else self.items
        )
        selected = table.whole("selected", 1, 1, max(len(items), 1))
        return replace(
            self,
            items=items[:MOST_TRAJECTORIES],
            selected=min(selected, MOST_TRAJECTORIES) - 1,
            chance=_read_chance(table) or (None if "seeds" in table.data else self.chance),
            fixed_step=_read_fixed_step(table),
        )

    def carried(self, edit: Edit, usual: Self) -> Self:
        """The part after an edit.

        The user's starts stay. Those that the model gave, or that were assumed, follow the model.
        """
        model, items = edit.after.model, self.items
        if not set(model.variables) & set(edit.before.model.variables):
            return usual
        if not edit.keeps_motion:
            items = tuple(_carried(item, k, edit, usual.items) for k, item in enumerate(items))
        if edit.declares_anew("starts"):
            own = [item for item in items if item.start not in edit.before.setup.starts]
            items = (*usual.items, *own)[:MOST_TRAJECTORIES]
        chance = self.chance if edit.before.model.has_noise else self.chance or usual.chance
        return replace(
            self,
            items=items,
            selected=min(self.selected, max(len(items) - 1, 0)),
            chance=chance if has_chance(model) else None,
            fixed_step=self.fixed_step if model.kind == "flow" and not model.resets else None,
        )


def has_chance(model: Model) -> bool:
    """Whether the model can be run with noise, or with random events."""
    plain = model.kind == "flow" and not (model.depends_on_time or model.resets)
    return model.has_noise or (plain and bool(model.events))


def storable(start: Start) -> Start:
    """The start without the entries that a file cannot hold, which then follow the model."""
    return {name: x for name, x in start.items() if isinstance(x, str) or is_finite(x)}


def _carried(item: Trajectory, k: int, edit: Edit, usual: tuple[Trajectory, ...]) -> Trajectory:
    """The k-th trajectory for an edited model. A start typed anew moves the first trajectory."""
    old, new = edit.before.model, edit.after.model
    numbers = dict(zip(old.variables, old.state(item.start, edit.before.values), strict=True))
    typed_before, typed = old.equations.starts, new.equations.starts
    retyped = {name for name in typed if k == 0 and typed[name] is not typed_before.get(name)}
    own = {
        name: x if not isinstance(x, str) or _is_formula(new, x) else numbers[name]
        for name, x in item.start.items()
        if name in new.variables and name not in {*item.assumed, *retyped}
    }
    first = usual[0]
    interventions = tuple(
        i
        for i in item.interventions
        if i.name in targets_of(i.action, new) and (i.end is None or i.name in new.parameters)
    )
    return Trajectory(
        storable({**first.start, **own}),
        item.backward and new.kind == "flow",
        interventions,
        tuple(name for name in first.assumed if name not in own),
    )


def _is_formula(model: Model, text: str) -> bool:
    try:
        return model.equations.is_constant(model.equations.formula(text))
    except ModelError:
        return False


def _stored(item: Trajectory) -> dict[str, Any]:
    rest = {
        "backward": item.backward,
        "interventions": [
            {k: v for k, v in vars(step).items() if v is not None} for step in item.interventions
        ],
        "assumed": item.assumed,
    }
    return {"start": storable(item.start)} | {key: value for key, value in rest.items() if value}


def _read(table: Table, model: Model) -> Trajectory:
    listed = table.listed("interventions", ("time", "action", "name", "amount", "end"))
    interventions = tuple(_read_intervention(item, model) for item in listed)
    return Trajectory(
        Reader(model.equations).start(table.table("start")),
        table.get("backward", bool, False),
        interventions,
        table.names("assumed", model.variables),
    )


def _read_intervention(table: Table, model: Model) -> Intervention:
    action: Any = table.one_of("action", get_args(Action))
    name = table.one_of("name", targets_of(action, model))
    time, end = math.fabs(table.number("time")), None
    if "end" in table.data:
        end = table.number("end")
        if name not in model.parameters or end <= time:
            raise table.error("end", "is for a change of a parameter, and must come after its time")
    return Intervention(time, action, name, table.number("amount"), end)


def _read_chance(outer: Table) -> Chance | None:
    if "chance" not in outer.data:
        return None
    table, usual = outer.table("chance", Chance._fields), Chance()
    runs = table.whole("runs", usual.runs, 1, MOST_CHANCE_RUNS)
    return Chance(
        runs, table.positive("size", usual.size), table.whole("seed", usual.seed, 0, 2**31)
    )


def _read_fixed_step(outer: Table) -> FixedStep | None:
    if "fixed_step" not in outer.data:
        return None
    table = outer.table("fixed_step", FixedStep._fields)
    method: Any = table.one_of("method", get_args(Method), "euler")
    return FixedStep(method, table.positive("step"))
