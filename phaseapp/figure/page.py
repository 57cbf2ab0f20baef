"""The pictures together, as a figure."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ..analysis.algebra.arguments.proving import answers_to
from ..analysis.algebra.deriving import working_of
from ..model.errors import ModelError
from ..scene.frames.findings import whole_frame
from ..scene.frames.frame import Frame
from ..scene.state.algebra import ARGUMENT_STEPS
from ..scene.state.history import SlideText
from ..scene.state.scene import Scene
from ..scene.text.algebra import subject_for, wants_r0
from ..scene.text.board import board_of
from ..scene.text.proofs import questions_of, shown_steps
from ..scene.text.steps import presented_steps
from ..scene.views.layout import Split, arrangement, places, view_titles
from ..scene.views.registry import registered_views
from .board import draw_board
from .canvas import Box, Canvas, Style
from .caption import draw_caption, frame_caption
from .chart import Chart, draw_surround
from .details import draw_details
from .labels import LabelPlaces, Labels
from .pen import draw_marks, view_key
from .plane import PlaneCache, draw_plane, draw_time_cursor, lay_out_plane
from .projection import Projection
from .timeline import draw_timeline, draw_values_at, lay_out_timeline
from .views.view_chart import chart_class
from .working import draw_working

_Drawn = tuple[Chart, Labels | None]


class Page(NamedTuple):
    """What a figure is to show: a scene, which of its views, its text and its time."""

    scene: Scene
    view: str = "all"
    with_equations: bool = False
    texts: tuple[SlideText, ...] = (SlideText(),)  # its own, then those of its scene's other steps
    time: float = 0.0
    has_cursor: bool = False
    with_values: bool = True  # of the parameters, which on a screen the sliders show

    @property
    def layout(self) -> Split | str:
        if self.view == "all":
            return arrangement(self.scene, is_presenting=self.with_equations)
        return Split(True, (self.view, "board"), (0.66, 0.34)) if self.with_equations else self.view

    def areas(self, box: Box) -> dict[str, Box]:
        if self.texts[0].is_text_only:
            return {}
        return {
            part: Box(*rect) for part, rect in places(self.layout, box) if isinstance(part, str)
        }


def text_size(width: float, height: float) -> int:
    return max(4, round(math.sqrt(width * height) / 62))


@dataclass
class Figure:
    """A page with everything on it worked out. The frames of an animation share the cache."""

    page: Page
    frame: Frame
    results: dict[str, tuple[object, object]]  # of each view that has work: that, and its result
    left_out: Collection[str] = ()  # the views that a preview only names
    plane_cache: PlaneCache = field(default_factory=PlaneCache)
    timeline_places: LabelPlaces = field(default_factory=dict)

    @classmethod
    def of(cls, page: Page, known: "Figure | None" = None) -> "Figure":
        """Works out a page. The results of a known figure are used again where they are right."""
        scene, names, results = page.scene, page.areas(Box(0, 0, 1, 1)), {}
        for name, kind in registered_views().items():
            view = kind.of(scene)
            if name in names and not view:
                advice = f"; choose {kind.needs}" if kind.needs else " for this model"
                raise ModelError(f"there is no {kind.title.lower()}{advice}")
            if name in names and view and (work := view.work(scene)) is not None:
                earlier = known.results.get(name) if known else None
                is_known = earlier and earlier[0] == work
                results[name] = earlier if earlier and is_known else (work, [*work.steps()][-1][1])
        is_local = not set(scene.algebra.steps) <= set(ARGUMENT_STEPS)
        if ("working" in names and is_local) or ("board" in names and wants_r0(scene)):
            working_of(subject_for(scene))
        answers_to(questions_of(scene, shown_steps(scene)))
        return cls(page, whole_frame(scene, page.time), results)

    def draw(self, canvas: Canvas) -> dict[str, Labels]:
        """Draws the page, and returns the labels of each view."""
        page, scene, em = self.page, self.page.scene, canvas.em
        canvas.plate(canvas.box, canvas.theme.paper, radius=0)
        box = canvas.box.grown(-0.5 * em)
        caption = frame_caption(page.texts, box, canvas.look)
        draw_caption(canvas, caption, page.texts[0])
        box = box._replace(top=caption.bottom)
        charts = {"plane": self._plane, "timeline": self._timeline}
        placed: dict[str, Labels] = {}
        for name, area in page.areas(box).items():
            if name == "board":
                draw_board(canvas, area, board_of(self.frame, page.with_values))
            elif name == "working":
                draw_working(canvas, area, presented_steps(self.frame))
            elif name == "details":
                draw_details(canvas, area, self.frame)
            elif name in self.left_out:
                canvas.plate(area.grown(-0.4 * em), canvas.theme.panel)
                x, y = (area.left + area.right) / 2, (area.top + area.bottom) / 2
                canvas.text(x, y, view_titles()[name], canvas.theme.muted, Style(1.5), 0.5)
            else:
                chart, labels = charts.get(name, partial(self._view, name))(canvas, area)
                placed |= {name: labels} if labels else {}
                draw_surround(canvas, chart)
                key = view_key(scene, name, chart.plot)
                draw_marks(
                    canvas,
                    chart.plot,
                    chart.clip,
                    (m for m in scene.presentation.marks if m.view == key),
                )
        return placed

    def _plane(self, canvas: Canvas, area: Box) -> _Drawn:
        chart = lay_out_plane(area, canvas.look, self.frame)
        labels = draw_plane(canvas, chart, self.frame, PlaneCache(self.plane_cache.places))
        if self.page.has_cursor:
            draw_time_cursor(
                canvas, Projection.of(chart, self.page.scene, canvas.em), self.frame, self.page.time
            )
        return chart, labels

    def _timeline(self, canvas: Canvas, area: Box) -> _Drawn:
        timeline = lay_out_timeline(area, canvas.look, self.frame)
        labels = draw_timeline(canvas, timeline, self.frame, places=self.timeline_places)
        if self.page.has_cursor:
            box, x = timeline.plot.box, timeline.plot.x(self.page.time)
            canvas.line([[x, box.top], [x, box.bottom]], canvas.theme.accent, 1.6, 0.8)
            draw_values_at(canvas, timeline, timeline.plot, self.frame, self.page.time)
        return timeline.chart, labels

    def _view(self, name: str, canvas: Canvas, area: Box) -> _Drawn:
        page, scene = self.page, self.page.scene
        content = self.results[name][1] if name in self.results else self.frame
        shown = chart_class(name)(area, canvas.look, scene, scene.views[name], content)
        labels = shown.draw(canvas)
        shown.draw_present(
            canvas, shown.chart.plot, scene, page.time if page.has_cursor or page.time else None
        )
        return shown.chart, labels
