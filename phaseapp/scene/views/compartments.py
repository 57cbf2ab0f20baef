"""The compartment diagram: boxes and arrows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from ...model.flows import flows_of
from ...model.tables import Table
from ..state.part import Edit
from ..state.scene import Scene
from .registry import View

_MOST_BOXES = 20  # more could not be read from the back row


@dataclass(frozen=True)
class CompartmentsView(View):
    """The settings of the compartment diagram: where the user has dragged its boxes.

    Each place is in shares of the view's width and height.
    """

    places: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    name, title, keys, rank = "compartments", "Compartment diagram", "Shift+D", 40
    short_title, words = "Compartments", "flow chart transfer boxes arrows"
    about = "Boxes and arrows, filled and as wide as they are at the time cursor"

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        return len(scene.model.variables) <= _MOST_BOXES and bool(flows_of(scene.model.equations))

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        return cls()

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("places",))
        listed = table.table("places", scene.model.variables)
        places = {name: listed.numbers(name) for name in listed.data}
        if any(
            len(place) != 2 or not 0 <= min(place) <= max(place) <= 1 for place in places.values()
        ):
            raise table.error("places", "takes two numbers from 0 to 1 for each box")
        return cls(places)

    def carried(self, edit: Edit) -> Self | None:
        model = edit.after.model
        places = {name: place for name, place in self.places.items() if name in model.variables}
        return replace(self, places=places) if flows_of(model.equations) else None

    def reset(self, scene: Scene) -> Self:
        return type(self)()
