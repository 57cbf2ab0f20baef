"""The runs beside the selected one: several values in ordered shades, and scenarios in dashes."""

from collections.abc import Hashable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..scene.frames.frame import Compared, Frame
from ..scene.state.scene import Scene
from ..scene.state.switches import GHOST
from ..solve.arrays import Floats
from ..solve.derived import quantities_along
from ..solve.runs import Run
from .canvas import PLAIN
from .labels import Labels

_PALEST, _DARKEST, _OF_SCENARIOS = 0.35, 0.85, 0.7  # opacities
_DASHES = (9.0, 3.6, 16.0, 6.0, 24.0, 12.0)
_SPOTS = 16
# Both the layout and the drawing need these, and they last as long as their run.
_derived: WeakKeyDictionary[Run, dict[str, Floats]] = WeakKeyDictionary()


def shown_alternatives(frame: Frame) -> list[Compared]:
    """The compared runs that are not switched off."""
    scene = frame.scene
    if "trajectories" not in scene.plane.layers:
        return []
    return [item for item in frame.compared if GHOST.is_on(scene) or not item.of.is_scenario]


def style_of(item: Compared, scene: Scene) -> tuple[float, float]:
    """A compared run's opacity, and the length of its dashes."""
    if item.of.is_scenario:
        return _OF_SCENARIOS, _DASHES[item.of.number % len(_DASHES)]
    share = (item.of.number + 1) / len(scene.comparison.values)
    return _PALEST + share * (_DARKEST - _PALEST), 0.0


def course_of(item: Compared, name: str) -> Floats:
    """Rows of the time and a quantity along a compared run. Its model may lack it: then none."""
    experiment, run = item.of.experiment, item.run
    model = experiment.model
    if name in model.variables:
        return np.column_stack([run.t, run.y[:, model.variables.index(name)]])
    known = _derived.setdefault(run, {})
    if name not in known:
        quantities = [quantity for quantity in model.derived if quantity.name == name]
        if not quantities:
            return np.empty((0, 2))
        times = run.fine[0]
        levels = quantities_along(experiment.system, run, quantities[:1], times)
        known[name] = np.column_stack([times, levels])
    return known[name]


def name_lines(labels: Labels, lines: Sequence[tuple[Hashable, str, Floats]], color: str) -> None:
    """Writes a text beside each line, where it is clear of the others. Its key is added already."""
    for key, text, line in lines:
        seen = line[labels.box.holds(*line.T)]
        if text and len(seen):
            gone = np.cumsum(np.hypot(*np.diff(seen, axis=0, prepend=seen[:1]).T))
            places = gone.searchsorted(gone[-1] * np.linspace(0.06, 0.97, _SPOTS))
            # Near its top a curve is most often apart from its neighbors.
            spots = seen[np.r_[seen[:, 1].argmin(), places]]
            short = labels.canvas.elided(text, labels.box.width / 2)
            labels.put_along(
                key, spots[np.argsort(spots[:, 1], kind="stable")], [(short, color, PLAIN)]
            )
