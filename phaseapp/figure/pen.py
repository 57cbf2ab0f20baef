"""What the user has drawn and written on a view."""

from collections.abc import Iterable

import numpy as np

from ..analysis.geometry import distances
from ..scene.state.history import SlideText
from ..scene.state.presentation import Mark
from ..scene.state.scene import Scene
from ..scene.views.registry import View
from ..solve.arrays import Floats, floats
from .canvas import Box, Canvas
from .caption import CaptionLayout, draw_rows, lay_out_caption
from .plot import Plot
from .theme import THEMES, Look, Theme

_WIDTH = 3.2
_WIDEST_LABEL = 24  # ems


def view_key(scene: Scene, view: str, plot: Plot) -> str:
    """The key under which a view's marks are kept: its name and what its axes show.

    Marks show only where the axes mean what they meant when the marks were made.
    """
    names = [*scene.model.variables, *(quantity.name for quantity in scene.model.derived)]
    if view == "plane":
        return " ".join(
            [view, *scene.plane.axes, *(["per capita"] if scene.plane.per_capita else [])]
        )
    if isinstance(shown := scene.views.get(view), View):
        return " ".join([view, *shown.subject])
    return f"{view} {names[plot.up.source]}"


def _label(mark: Mark, em: int, theme: Theme = THEMES["light"]) -> CaptionLayout:
    """The layout of a mark's text, which is bold like a question and in the pen's color."""
    look = Look(theme._replace(ink=theme.pen), em)
    return lay_out_caption(SlideText(question=mark.text), _WIDEST_LABEL * em, look, 1)


def _label_box(plot: Plot, mark: Mark, em: int) -> Box:
    """The box of a mark's text: beside its point, on the side that has more room."""
    ((x, y),) = plot.pixels(floats(mark.points[:1])).tolist()
    size = _label(mark, em)
    left = x + em / 2 if x + em + size.width < plot.box.right else x - em / 2 - size.width
    return Box(left, y - size.height / 2, left + size.width, y + size.height / 2)


def is_touched(plot: Plot, mark: Mark, x: float, y: float, em: int) -> bool:
    if mark.text and _label_box(plot, mark, em).holds(x, y):
        return True
    return bool(distances(np.array([[x, y]]), [plot.pixels(floats(mark.points))])[0] < 0.7 * em)


def draw_growing_run(canvas: Canvas, clip: Box, spots: Floats, color: str) -> None:
    with canvas.clipping(clip):
        canvas.line(spots, color, 2.5)
        canvas.dots(spots[-1:], color, 11)


def draw_marks(canvas: Canvas, plot: Plot, clip: Box, marks: Iterable[Mark]) -> None:
    color = canvas.theme.pen
    for mark in marks:
        points = plot.pixels(floats(mark.points))
        with canvas.clipping(clip):
            if len(points) > 1:
                canvas.line(points, color, _WIDTH, 0.85)
            else:
                canvas.dots(points, color, 2 * _WIDTH)
        if mark.text and clip.holds(*points[0]):
            box = _label_box(plot, mark, canvas.em)
            canvas.plate(box.grown(0.15 * canvas.em), canvas.theme.paper, 0.85)
            draw_rows(canvas, box, _label(mark, canvas.em, canvas.theme))
