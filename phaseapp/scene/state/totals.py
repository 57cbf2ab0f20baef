"""The conserved totals at which a scene's portrait is drawn: those of its selected start."""

from functools import lru_cache

import numpy as np

from ...analysis.totals.starts import adding_up, keeping_totals
from ...analysis.totals.sums import Reduction, held_sums
from ...model.model import Start
from ...solve.system import System
from .scene import Scene, system_of


def leading_start(scene: Scene) -> Start:
    """The selected start, or the model's own if the scene has none."""
    return scene.trajectory.start if scene.trajectory else own_start(scene)


def own_start(scene: Scene) -> Start:
    model = scene.model
    own = adding_up(model, scene.values, model.setup(scene.preset).first_start)
    return own if own or model.equations.starts else scene.plane.slice


def reduction_of(scene: Scene) -> Reduction | None:
    system = system_of(scene)
    if not _sums(system):
        return None
    keep = tuple(map(scene.model.variables.index, scene.plane.axes))
    return _reduction(system, tuple(leading_start(scene).items()), keep)


_sums = lru_cache(maxsize=16)(held_sums)


@lru_cache(maxsize=16)
def _reduction(
    system: System, entries: tuple[tuple[str, float | str], ...], keep: tuple[int, ...]
) -> Reduction | None:
    start = dict(entries)
    if not np.isfinite(system.model.state(start, system.values)).all():
        return None
    return Reduction(system, _sums(system), start, keep)


def at_totals(scene: Scene, start: Start) -> Start:
    """A start that the mouse has chosen, changed so that it keeps the scene's totals."""
    reduction = reduction_of(scene)
    return keeping_totals(reduction, start) if reduction else start


def sliced_variables(scene: Scene) -> list[str]:
    """The variables off the axes that the slice holds at a set value, since no total sets them."""
    names = [name for name in scene.plane.slice if name not in scene.plane.axes]
    reduction = reduction_of(scene) if names else None
    following = [scene.model.variables[i] for i in reduction.dependent] if reduction else []
    return [name for name in names if name not in following]
