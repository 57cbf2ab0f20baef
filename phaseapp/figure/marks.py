"""Symbols and arrows. Stable is filled or solid, unstable open or dashed, a saddle half filled."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from ..solve.arrays import Floats
from .canvas import Box, Canvas, separate

DASH = 7.0
RADIUS = 6.0
_MOST_LINES, _POINTS_A_HEAD = 120, 80  # that are looked at; the rest is too far along to matter
_APART = 1.7  # ems; no arrowhead stands in the square of this size next to that of another
_AROUND = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
_TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])


def dash_for(stability: str) -> float:
    return {"stable": 0.0, "unstable": DASH}.get(stability, 3.5)


def symbol(canvas: Canvas, x: float, y: float, kind: str, color: str = "", size: float = 1) -> None:
    theme, radius = canvas.theme, RADIUS * size
    ink = color or theme.ink
    if kind == "seed":
        diamonds(canvas, np.array([[x, y]]), ink, radius)
        return
    canvas.disc(x, y, radius + 2.2, theme.paper)
    canvas.disc(x, y, radius, ink if kind == "stable" else theme.paper, ink, 2 * size)
    reach = radius * canvas.point
    if kind in ("saddle", "semi-stable"):
        canvas.painter.setBrush(QColor(ink))
        square = QRectF(x - reach, y - reach, 2 * reach, 2 * reach)
        canvas.painter.drawChord(square, 16 * (90 if kind == "saddle" else 180), 16 * 180)
    elif kind == "neutral":
        canvas.disc(x, y, radius * 0.36, ink)
    elif kind == "undecided":
        for sign in (0.7, -0.7):
            canvas.painter.drawLine(
                round(x - 0.7 * reach),
                round(y - sign * reach),
                round(x + 0.7 * reach),
                round(y + sign * reach),
            )


def diamonds(canvas: Canvas, middles: Floats, color: str, radius: float) -> None:
    """Draws diamonds, which mark what is no equilibrium and must not look like one."""
    corners = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) * canvas.point
    for reach, fill in ((radius + 2, canvas.theme.paper), (radius, color)):
        canvas.shapes(middles[:, None] + reach * corners, fill)


def crosses(canvas: Canvas, middles: Floats, color: str) -> None:
    for arm in 0.27 * canvas.em * np.array([[1, 1], [1, -1]]):
        canvas.line(separate(middles - arm, middles + arm), color, 1.8, 0.9)


def draw_brackets(canvas: Canvas, box: Box, color: str) -> None:
    """Draws the brackets round a matrix."""
    top, bottom = box.top + 1, box.bottom - 1
    for x, way in ((box.left, 0.3 * canvas.em), (box.right, -0.3 * canvas.em)):
        canvas.line([[x + way, top], [x, top], [x, bottom], [x + way, bottom]], color, 1.1)


def unit_vectors(vectors: Floats) -> Floats:
    """The vectors scaled to length 1, with NaN where there is no direction."""
    with np.errstate(all="ignore"):
        vectors = vectors / abs(vectors).max(axis=1, keepdims=True)
        return np.asarray(vectors / np.hypot(*vectors.T)[:, None])


def thin_arrows(middles: Floats, ways: Floats, length: float) -> Floats:
    """Arrows of one length at some points, as a single polyline with breaks."""
    tips, barb = middles + ways * length / 2, 0.17 * length * ways @ _TURN
    necks = tips - 0.3 * length * ways
    return np.vstack(
        [separate(tips - length * ways, tips), separate(necks + barb, tips, necks - barb)]
    )


def heads(canvas: Canvas, places: Floats, ways: Floats, color: str, size: float = 1) -> None:
    length = 11 * size * canvas.point
    along, across = ways * length, ways @ _TURN * 0.42 * length
    back = places - 0.5 * along
    canvas.shapes(
        np.stack([places + 0.6 * along, back + across, back + 0.22 * along, back - across], 1),
        color,
    )


class Arrowheads:
    """Draws a few arrowheads along each line, and none near another."""

    def __init__(self, canvas: Canvas, box: Box) -> None:
        self.canvas, self.box = canvas, box
        self._taken: set[tuple[int, int]] = set()

    def along(
        self,
        lines: Sequence[Floats],
        color: str,
        size: float = 1,
        most: int = 3,
        backwards: bool = False,
    ) -> None:
        em, lines = (
            self.canvas.em,
            [line[: _POINTS_A_HEAD * most] for line in lines[:_MOST_LINES] if len(line) > 1],
        )
        if not lines:
            return
        points, ends = np.concatenate(lines), np.cumsum([len(line) for line in lines]) - 1
        steps = np.diff(points, axis=0, append=points[-1:])
        lengths = np.hypot(*steps.T)
        lengths[ends] = 0
        gone = np.cumsum(np.where(self.box.holds(*points.T) & (lengths < 1e4), lengths, 0))
        begins = np.r_[0, gone[ends[:-1]]]
        totals = (gone[ends] - begins)[:, None]
        wanted = np.minimum(5.5 * em, 0.45 * totals) + 19 * em * np.arange(most)
        wanted = (wanted + begins[:, None])[(wanted < totals - 1.3 * em)]
        k = gone.searchsorted(wanted)
        ways = steps[k] / lengths[k, None]
        places = points[k + 1] - ways * (gone[k] - wanted)[:, None]
        inside = np.flatnonzero(self.box.holds(*places.T))
        cells = (places[inside] // (_APART * em)).astype(int).tolist()
        kept = [i for i, cell in zip(inside.tolist(), cells, strict=True) if self._take(*cell)]
        heads(self.canvas, places[kept], ways[kept] * (-1 if backwards else 1), color, size)

    def _take(self, column: int, row: int) -> bool:
        if (column, row) in self._taken:
            return False
        self._taken.update([(column + i, row + j) for i, j in _AROUND])
        return True
