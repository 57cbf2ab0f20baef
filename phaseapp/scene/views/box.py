"""The view of three variables in a box."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from ...model.tables import Table
from ..state.part import Edit
from ..state.scene import Scene
from .registry import Setting, View, named, swapped_in


@dataclass(frozen=True)
class BoxView(View):
    """The settings of the box: three variables, of which the last is vertical, and two angles.

    The angles are in degrees.
    """

    variables: tuple[str, ...]
    turn: float = 35.0
    tilt: float = 22.0

    name, title, keys, rank, is_square = "space", "Three variables in a box", "Shift+V", 30, True
    short_title, words = "3-D", "3d dimensional space attractor"
    about = "Three variables in a box that turns when dragged"

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        return len(scene.model.variables) > 2

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        names, axes = scene.model.variables, scene.plane.axes
        shown = [*axes, *(name for name in names if name not in axes)][:3]
        return cls(tuple(sorted(shown, key=names.index)))

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("variables", "turn", "tilt"))
        variables = table.several("variables", scene.model.variables, 3)
        return cls(variables, table.number("turn", cls.turn), table.number("tilt", cls.tilt))

    def carried(self, edit: Edit) -> Self | None:
        return self if set(self.variables) <= set(edit.after.model.variables) else None

    @property
    def subject(self) -> tuple[str, ...]:
        return (*self.variables, f"{self.turn:g}", f"{self.tilt:g}")

    def settings(self, scene: Scene) -> list[Setting]:
        options = named(scene.model.variables)
        pairs = zip(("Width", "Depth", "Height"), self.variables, strict=True)
        return [Setting(label, name, options) for label, name in pairs]

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        return replace(self, variables=swapped_in(self.variables, k, value))

    def reset(self, scene: Scene) -> Self:
        return type(self)(self.variables)
