"""The legend above a plot."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..scene.state.switches import Switch
from .canvas import Box, Canvas, text_width
from .marks import crosses, symbol

_ROW = 1.45  # ems
_FADED = 0.55  # of the paper, laid over the entry of a hidden curve


class LegendEntry(NamedTuple):
    """One entry of a legend: its text, how its sample is drawn, and what a click on it switches."""

    text: str
    sample: str  # "line", "area", "square", "dot", "cross", "none", or a symbol
    color: str = ""
    width: float = 2.2
    dash: float = 0.0
    opacity: float = 1.0
    switch: Switch | None = None  # what a click on it shows or hides
    is_off: bool = False

    @property
    def indent(self) -> float:
        """The room for the sample, in ems."""
        return {"line": 1.9, "none": 0.0}.get(self.sample, 1.3)


def legend_width(entries: Sequence[LegendEntry], em: int) -> float:
    return sum((entry.indent + 1) * em + text_width(entry.text, em) for entry in entries)


def legend_height(rows: int, em: int) -> float:
    return (0.55 + _ROW * rows) * em if rows else 0


def placed_entries(
    box: Box, entries: Sequence[LegendEntry], em: int
) -> Iterator[tuple[LegendEntry, Box]]:
    """Yields each entry of a legend with its box. What has no room is left out from the end."""
    left = box.left + 0.6 * em
    x, y = left, box.top + em
    for entry in entries:
        width = min(entry.indent * em + text_width(entry.text, em), box.right - left)
        if x + width > box.right and x > left:
            if y + _ROW * em > box.bottom:
                continue
            x, y = left, y + _ROW * em
        yield entry, Box(x, y - _ROW * em / 2, x + width, y + _ROW * em / 2)
        x += width + em


def draw_legend(canvas: Canvas, box: Box, entries: Sequence[LegendEntry]) -> None:
    """Draws a legend in a box. The entry of a hidden curve is faded and struck out."""
    em = canvas.em
    for entry, place in placed_entries(box, entries, em):
        x, y = place.left, (place.top + place.bottom) / 2
        indent, color = entry.indent * em, entry.color
        if entry.sample == "line":
            ends = [[x, y], [x + 1.45 * em, y]]
            canvas.line(ends, color, entry.width, entry.opacity, entry.dash * 0.72)
        elif entry.sample == "area":
            canvas.plate(Box(x, y - em / 2, x + em, y + em / 2), color, entry.opacity, 0.15)
        elif entry.sample == "square":
            canvas.plate(
                Box(x + em / 2, y, x + em / 2, y).grown(3.1 * canvas.point), color, radius=0
            )
        elif entry.sample == "dot":
            canvas.disc(x + em / 2, y, 3.7, color)
        elif entry.sample == "cross":
            crosses(canvas, np.array([[x + em / 2, y]]), color)
        elif entry.sample != "none":
            symbol(canvas, x + em / 2, y, entry.sample, color, 0.85)
        text = canvas.elided(entry.text, place.width - indent)
        canvas.text(x + indent, y, text, canvas.theme.muted)
        if entry.is_off:
            canvas.line([[x + indent, y], [place.right, y]], canvas.theme.muted, 1.2)
            canvas.plate(place._replace(left=x - 0.2 * em), canvas.theme.paper, _FADED, 0)
