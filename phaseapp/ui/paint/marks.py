"""Symbols and arrows. Stable is filled or solid, unstable open or dashed, a saddle half filled."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from ...solve.arrays import Floats
from .canvas import Box, Canvas, separate

DASH = 7.0
RADIUS = 6.0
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
    """For what is no equilibrium, and must not look like one."""
    corners = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) * canvas.point
    for reach, fill in ((radius + 2, canvas.theme.paper), (radius, color)):
        canvas.shapes(middles[:, None] + reach * corners, fill)


def unit_vectors(vectors: Floats) -> Floats:
    """NaN where there is no direction."""
    with np.errstate(all="ignore"):
        vectors = vectors / abs(vectors).max(axis=1, keepdims=True)
        return np.asarray(vectors / np.hypot(*vectors.T)[:, None])


def thin_arrows(middles: Floats, ways: Floats, length: float) -> Floats:
    """As one broken line."""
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
    """Puts a few along each line, and none near another."""

    def __init__(self, canvas: Canvas, box: Box) -> None:
        self.canvas, self.box = canvas, box
        self._taken: list[tuple[float, float]] = []

    def along(
        self,
        lines: Iterable[Floats],
        color: str,
        size: float = 1,
        most: int = 3,
        backwards: bool = False,
    ) -> None:
        em, found = self.canvas.em, []
        for line in lines:
            line = line[:400]
            steps = line[1:] - line[:-1]
            lengths = np.hypot(steps[:, 0], steps[:, 1])
            seen = self.box.holds(line[:, 0], line[:, 1])
            gone = np.cumsum(np.where(seen[:-1] & (lengths < 1e4), lengths, 0))
            if not len(gone) or gone[-1] < 2.5 * em:
                continue
            wanted = min(5.5 * em, 0.45 * gone[-1]) + 19 * em * np.arange(most)
            for distance in wanted[wanted < gone[-1] - 1.2 * em].tolist():
                k = int(gone.searchsorted(distance))
                way = steps[k] / lengths[k]
                x, y = (line[k + 1] - way * (gone[k] - distance)).tolist()
                near = any(abs(x - a) + abs(y - b) < 3.2 * em for a, b in self._taken)
                if self.box.holds(x, y) and not near and len(self._taken) < 120:
                    self._taken.append((x, y))
                    found.append([x, y, *(-way if backwards else way)])
        if found:
            heads(self.canvas, np.array(found)[:, :2], np.array(found)[:, 2:], color, size)
