"""The outcome map that a scene asks for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ...analysis.regions.results import OutcomeMap
from ...analysis.window import Window
from ...model.model import Model, Range
from ...model.names import pretty
from ...model.tables import Table
from ...solve.runs import Axis
from ...solve.system import System
from ..state.part import Edit, read_range
from ..state.scene import Scene
from ..state.totals import leading_start, own_start, reduction_of
from .registry import Setting, View, named, swapped_in


class MapJob(NamedTuple):
    """All that an outcome map depends on.

    That excludes the present values of its own two parameters.
    """

    model: Model
    parameters: tuple[str, str]
    box: Window
    others: tuple[tuple[str, float], ...]
    window: Window
    span: float
    start: tuple[tuple[str, float | str], ...]  # the selected one only if it sets a total

    def steps(self) -> Iterator[tuple[float, OutcomeMap]]:
        from ...analysis.regions.mapping import mapping  # SciPy's image tools are slow to import

        system = System(self.model, dict(self.others), self.window.size)
        return mapping(system, dict(self.start), self.parameters, self.box, self.window, self.span)


@dataclass(frozen=True)
class OutcomeMapView(View):
    """The outcome map over two parameters, with the range of each."""

    parameters: tuple[str, str]
    horizontal: Range
    vertical: Range

    name, title, keys, rank, is_square = "regions", "Outcome map", "Shift+M", 20, True
    about = "What attracts where, over two parameters"
    words = "regions parameter space plane stability"
    needs = "two parameters to vary"

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        return len(scene.values) > 1

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        a, b = parameters[:2]
        return cls((a, b), scene.slider_range(a), scene.slider_range(b))

    def stored(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "across": self.horizontal, "up": self.vertical}

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("parameters", "across", "up"))
        view = cls.first(scene, table.several("parameters", scene.values, 2))
        horizontal = read_range(table, "across", view.horizontal)
        return view.with_ranges(horizontal, read_range(table, "up", view.vertical))

    def carried(self, edit: Edit) -> Self | None:
        return self if set(self.parameters) <= edit.after.values.keys() else None

    def axes(self, scene: Scene) -> tuple[Axis, Axis]:
        """The outcome map's axes, which are logarithmic where the sliders are."""
        pairs = zip(self.parameters, (self.horizontal, self.vertical), strict=True)
        horizontal, vertical = (
            Axis(k, *ends, scene.model.parameter_info[name].is_log_from(ends[0]))
            for k, (name, ends) in enumerate(pairs)
        )
        return horizontal, vertical

    def work(self, scene: Scene) -> MapJob:
        middle = {name: (low + high) / 2 for name, (low, high) in scene.home.items()}
        start = leading_start(scene) if reduction_of(scene) else own_start(scene)
        return MapJob(
            scene.model,
            self.parameters,
            Window(self.axes(scene)),
            tuple((k, v) for k, v in scene.values.items() if k not in self.parameters),
            Window.of(scene.home[name] for name in scene.model.variables),
            scene.span,
            tuple((start if start or scene.model.equations.starts else middle).items()),
        )

    @property
    def subject(self) -> tuple[str, ...]:
        return self.parameters

    def settings(self, scene: Scene) -> list[Setting]:
        pairs = zip(("Map over", "and"), self.parameters, strict=True)
        return [Setting(label, name, named(scene.values)) for label, name in pairs]

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        return self.first(scene, swapped_in(self.parameters, k, value))

    def ranges(self, scene: Scene) -> dict[str, Range]:
        return dict(
            zip(map(pretty, self.parameters), (self.horizontal, self.vertical), strict=True)
        )

    def with_ranges(self, horizontal: Range, vertical: Range) -> Self:
        return replace(self, horizontal=horizontal, vertical=vertical)

    def reset(self, scene: Scene) -> Self:
        return self.first(scene, self.parameters)
