"""What lies under the selected trajectory, kept as pixels so that a click need not repaint it."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from ..scene.frames.frame import Frame
from ..solve.runs import Run
from .canvas import Canvas
from .raster import ImageCanvas

T = TypeVar("T")


def _key(canvas: ImageCanvas, frame: Frame, extra: object) -> tuple[object, ...]:
    scene, found = frame.scene, frame.findings
    trajectory = (
        scene.trajectory if scene.trajectories.chance or scene.trajectories.fixed_step else None
    )
    steady = scene.with_trajectories(items=(), selected=0).with_plane(chosen=None)
    overlays = found.curves, found.separatrices, found.cycles, found.basins, found.chance is None
    place = frame.time, frame.held
    return canvas.pixels.shape, canvas.theme, canvas.em, steady, trajectory, place, overlays, extra


class Backdrop(Generic[T]):
    """A copy of the pixels that lie under the selected trajectory.

    It is kept only once it has been asked for twice, so that no gesture pays for a copy.
    """

    def __init__(self) -> None:
        self._key: object = None
        self._runs: set[Run] = set()
        self._kept: tuple[Any, T, set[Run]] | None = None

    def lay(
        self,
        canvas: Canvas,
        frame: Frame,
        runs: list[Run],
        background: Callable[[], T],
        add: Callable[[list[Run]], object],
        extra: object = None,
    ) -> T:
        """Paints the backdrop, from the copy if it can, and returns what `background` returned.

        `background` draws all but the trajectories, and `add` draws some of those.
        """
        if frame.is_draft or not isinstance(canvas, ImageCanvas):
            result = background()
            add(runs)
            return result
        key, wanted = _key(canvas, frame, extra), set(runs)
        if key != self._key or (self._kept and not self._kept[2] <= wanted):
            self._kept = None
        if self._kept:
            canvas.pixels[:], result, drawn = self._kept
        else:
            result, drawn = background(), set()
        if missing := [run for run in runs if run not in drawn]:
            add(missing)
        if (key, wanted) == (self._key, self._runs) and (missing or not self._kept):
            self._kept = np.array(canvas.pixels), result, wanted
        self._key, self._runs = key, wanted
        return result
