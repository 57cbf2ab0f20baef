"""The map of outcomes that a scene asks for."""

from collections.abc import Iterator
from typing import NamedTuple

from ...analysis.regions.results import OutcomeMap
from ...analysis.window import Window
from ...model.model import Model
from ...solve.runs import Axis
from ...solve.system import System
from ..state.scene import MapSpec, Scene
from ..state.totals import leading_start, own_start, reduction_of


def map_axes(scene: Scene, spec: MapSpec) -> tuple[Axis, Axis]:
    across, up = (
        Axis(k, *ends, scene.model.parameter_info[name].log and ends[0] > 0)
        for k, (name, ends) in enumerate(zip(spec.parameters, spec[1:], strict=True))
    )
    return across, up


class MapJob(NamedTuple):
    """All that a map depends on, which is not the present values of its own two parameters."""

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


def shown_map(scene: Scene) -> MapJob | None:
    if not (spec := scene.mapped):
        return None
    middle = {name: (low + high) / 2 for name, (low, high) in scene.home.items()}
    start = leading_start(scene) if reduction_of(scene) else own_start(scene)
    return MapJob(
        scene.model,
        spec.parameters,
        Window(map_axes(scene, spec)),
        tuple((k, v) for k, v in scene.values.items() if k not in spec.parameters),
        Window.of(scene.home[name] for name in scene.model.variables),
        scene.span,
        tuple((start if start or scene.model.equations.starts else middle).items()),
    )
