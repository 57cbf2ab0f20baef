"""Drawing typeset equations."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF

from ..scene.text.typesetting import Row
from .canvas import Box, Canvas

_GAP = 0.45  # ems


def _extent(row: Row) -> tuple[float, float]:
    return max(row[0].above, row[1].above, 0.75), max(row[0].below, row[1].below, 0.25)


def size_of(rows: Sequence[Row]) -> tuple[float, float]:
    width = max(head.width for head, _ in rows) + max(body.width for _, body in rows) + 0.1
    return width, sum(sum(_extent(row)) + _GAP for row in rows) - _GAP


def equations_within(rows: Sequence[Row], height: float) -> tuple[Sequence[Row], int]:
    """The first whole equations that fit a height in ems, and how many others there are."""
    ends = [k for k, (head, _) in enumerate(rows) if k and head.svg] + [len(rows)]
    fitting = [end for end in ends if size_of(rows[:end])[1] <= height]
    return rows[: max(fitting, default=0)], len(ends) - len(fitting)


def draw_equations(canvas: Canvas, box: Box, rows: Sequence[Row], em: float) -> float:
    """Draws equations lined up at their = signs, and returns their height.

    Only a row that could not be broken, such as one long root, is set smaller to fit.
    """
    height = size_of(rows)[1]
    middle, y = box.left + em * max(head.width for head, _ in rows), box.top
    for head, body in rows:
        above, below = _extent((head, body))
        y += above * em
        shrunk = min(em, (box.right - middle - 0.1 * em) / body.width)
        for part, x, size in (
            (head, middle - head.width * em, em),
            (body, middle - 0.1 * em, shrunk),
        ):
            place = QRectF(
                x, y - part.above * size, part.width * size, (part.above + part.below) * size
            )
            if part.svg:
                canvas.drawing(part.svg, place)
        y += (below + _GAP) * em
    return height * em
