"""The part of a scene that says what the phase plane shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Self

from ...analysis.results import Cycle, Equilibrium
from ...analysis.strobe import has_strobe
from ...analysis.totals.sums import held_sums
from ...model.document import LAYERS, Reader
from ...model.model import Model, Range, Values
from ...model.tables import Table, is_finite
from ...solve.arrays import floats
from ...solve.periodicity import angles
from ...solve.system import System
from .part import Basis, Edit, Part, TableStore, read_range, read_ranges

PlaneKind = Literal["plane", "phase line", "cobweb", "lagged"]


class Choice(NamedTuple):
    """The chosen equilibrium or cycle, as a name and a place.

    The nearest one of that name is meant, so that the choice lasts through a drag.
    """

    kind: Literal["equilibrium", "cycle"]
    place: tuple[float, ...]
    name: str = ""

    @classmethod
    def of(cls, found: Equilibrium | Cycle) -> "Choice":
        if isinstance(found, Cycle):
            return cls("cycle", tuple(found.high.tolist()), found.stability)
        return cls("equilibrium", tuple(found.state.tolist()), found.name)


@dataclass(frozen=True)
class PlanePart(Part):
    """The axes, ranges and layers of the plane, and what is chosen in it."""

    ranges: Mapping[str, Range]  # of every variable, on an axis or not
    axes: tuple[str, ...]
    log: frozenset[str] = frozenset()
    layers: frozenset[str] = frozenset()
    slice: Values = field(default_factory=dict)  # where the plane lies in the other variables
    slice_follows: bool = True  # the selected trajectory at the time cursor, and not `slice`
    per_capita: bool = False
    rate_range: Range = (-1.0, 1.0)  # of the growth rate, over a phase line
    chosen: Choice | None = None
    hidden_curves: frozenset[str] = frozenset()  # switched off in a legend: see `switches`

    keys = (
        *("window", "axes", "log", "layers", "slice", "slice_follows"),
        *("per_capita", "rate_window", "chosen", "hidden_curves"),
    )

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        return {
            "window": dict(self.ranges),
            "axes": self.axes,
            "log": sorted(self.log),
            "layers": sorted(self.layers, key=LAYERS.index),
            "slice": {name: x for name, x in self.slice.items() if is_finite(x)} or None,
            "slice_follows": self.slice_follows if self.slice else None,
            "per_capita": self.per_capita or None,
            "rate_window": self.rate_range if plane_kind(basis.model) == "phase line" else None,
            "chosen": self.chosen and self.chosen._asdict(),
            "hidden_curves": sorted(self.hidden_curves) or None,
        }

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        reader = Reader(basis.model.equations)
        ranges = {**self.ranges, **read_ranges(reader.by_variable(table.table("window")))}
        usual = replace(basis.setup, window=ranges, axes=self.axes, layers=tuple(self.layers))
        setup, held = reader.setup(table, usual), reader.by_variable(table.table("slice"))
        is_line = plane_kind(basis.model) == "phase line"
        return replace(
            self,
            ranges=ranges,
            axes=setup.axes or self.axes,
            log=frozenset(setup.log),
            layers=frozenset(setup.layers),
            slice={**self.slice, **{name: held.number(name) for name in held.data}},
            slice_follows=table.get("slice_follows", bool, "slice" not in table.data),
            per_capita=table.get("per_capita", bool, False) and is_line,
            rate_range=read_range(table, "rate_window", self.rate_range),
            chosen=_read_choice(table, basis.model),
            hidden_curves=frozenset(table.texts("hidden_curves")),
        )

    def carried(self, edit: Edit, usual: Self) -> Self:
        """The part after an edit.

        A range that the user never moved follows the equations, and all else stays.
        """
        old, new = edit.before, edit.after
        moved = {
            name: ends
            for name, ends in self.ranges.items()
            if name in usual.ranges
            and (ends != old.home[name] or edit.keeps_motion)
            and old.setup.window.get(name) == new.setup.window.get(name)
        }
        ranges = {**usual.ranges, **moved}
        has_axes = len(self.axes) == len(usual.axes) and set(self.axes) <= ranges.keys()
        offered = set(layers_of(new.model))
        layers = (self.layers & offered) | (usual.layers - set(layers_of(old.model)))
        log = usual.log if edit.declares_anew("log") else self.log
        is_alike = (old.model.variables, old.model.kind) == (new.model.variables, new.model.kind)
        keeps_slice = edit.keeps_motion or not self.slice_follows
        return replace(
            self,
            ranges=ranges,
            axes=self.axes if has_axes and not edit.declares_anew("axes") else usual.axes,
            log=frozenset(name for name in log if ranges.get(name, (0, 0))[0] > 0),
            layers=usual.layers if edit.declares_anew("layers") else layers,
            slice={k: self.slice.get(k, x) if keeps_slice else x for k, x in usual.slice.items()},
            per_capita=self.per_capita and plane_kind(new.model) == "phase line",
            rate_range=self.rate_range if is_alike and moved else usual.rate_range,
            chosen=self.chosen if is_alike else None,
        )


def _read_choice(outer: Table, model: Model) -> Choice | None:
    if "chosen" not in outer.data:
        return None
    table = outer.table("chosen", Choice._fields)
    if len(place := table.numbers("place")) != len(model.variables):
        raise table.error("place", "needs a number for each variable")
    kind: Any = table.one_of("kind", ("equilibrium", "cycle"))
    return Choice(kind, place, table.text("name"))


def plane_kind(model: Model) -> PlaneKind:
    """What stands in the place of the plane for this model."""
    kinds: dict[str, PlaneKind] = {"flow": "phase line", "map": "cobweb", "delay": "lagged"}
    return "plane" if len(model.variables) > 1 else kinds[model.kind]


@lru_cache(maxsize=64)
def layers_of(model: Model) -> tuple[str, ...]:
    """The layers of the plane that the model can have."""
    n, flow = len(model.variables), model.kind == "flow"
    system = System(model, model.parameters, floats([1] * n))
    totals = len(held_sums(system)) if n > 2 else 0
    planar = flow and n - totals == 2 and not model.resets
    has = {
        "field": flow,
        "nullclines": flow or (n == 1 and model.kind == "map"),
        "signs": flow and n > 1,
        "separatrices": planar,
        "cycles": n > 1 or not flow or bool(angles(system)) or has_strobe(model),
        "strobe": has_strobe(model),
        "basins": planar,
        "levels": n > 1 and model.conserved is not None,
        "thresholds": bool(model.thresholds or model.feasible or totals),
    }
    return tuple(layer for layer in LAYERS if has.get(layer, True))
