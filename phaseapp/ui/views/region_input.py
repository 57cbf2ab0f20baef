"""Drawing a region in the plane, corner by corner, and moving its corners."""

import math
from collections.abc import Hashable
from contextlib import suppress

from ...analysis.algebra.arguments.region import Outline, Point
from ...figure.canvas import Canvas
from ...figure.projection import Projection
from ...model.errors import ModelError
from ...scene.state.algebra import region_from
from ...solve.arrays import floats
from ..state.session import Session

_REACH = 0.7  # ems: a click this near the first corner closes the outline


class RegionInput:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._outlines: list[Outline] = []  # so far; the last is still open
        self._wanted, self._model = 0, session.scene.model
        self.pointer: tuple[float, float] | None = None

    @property
    def is_drawing(self) -> bool:
        return bool(self._outlines) and self._model is self._session.scene.model

    @property
    def hint(self) -> str:
        if len(self._outlines[-1]) > 2:
            return "Click the first corner to close"
        return "Click the hole's corners" if self._outlines[1:] else "Click the corners"

    def begin(self, outlines: int) -> None:
        """Takes the next clicks as the corners of one outline, or of two for a ring."""
        self._outlines, self._wanted, self._model = [()], outlines, self._session.scene.model
        self._session.say("Click each corner, and then the first again. Escape cancels.")

    def cancel(self) -> None:
        self._outlines = []

    def _corner(self, where: Projection, x: float, y: float, em: int) -> Point:
        scene = self._session.scene
        place, (first, second) = where.start(scene, x, y, 0.5 * em), scene.model.variables
        return place[first], place[second]

    def click(self, where: Projection, x: float, y: float, em: int) -> None:
        line, scene = self._outlines[-1], self._session.scene
        if len(line) < 3 or math.dist(where.spots(floats(line))[0], (x, y)) > _REACH * em:
            self._outlines[-1] = tuple(dict.fromkeys([*line, self._corner(where, x, y, em)]))
            return
        try:
            region_from(scene.model, outlines := tuple(self._outlines))
        except ModelError as error:
            self._session.warn(f"Draw this outline again: {error.cause}.")
            self._outlines[-1] = ()
            return
        self._outlines = [*outlines, ()] if len(outlines) < self._wanted else []
        if not self._outlines:
            self._session.change(scene.with_algebra(region=outlines))

    def move_corner(
        self, k: int, where: Projection, x: float, y: float, em: int, gesture: Hashable
    ) -> None:
        """Moves corner k, unless the edges would then cross."""
        scene, corner = self._session.scene, self._corner(where, x, y, em)
        if isinstance(old := scene.algebra.region, str):
            return
        moved = [point for line in old for point in line][k : k + 1]
        outlines = tuple(tuple(corner if p in moved else p for p in line) for line in old)
        with suppress(ModelError):
            region_from(scene.model, outlines)
            self._session.change(scene.with_algebra(region=outlines), gesture)

    def draw(self, canvas: Canvas, where: Projection) -> None:
        for line in filter(None, self._outlines):
            spots = where.spots(floats(line)).tolist()
            end = self.pointer if line is self._outlines[-1] else spots[0]
            canvas.line([*spots, end or spots[-1]], canvas.theme.accent, 2)
            for k, (x, y) in enumerate(spots):
                canvas.disc(x, y, 3 if k else 6, canvas.theme.paper, canvas.theme.accent)
