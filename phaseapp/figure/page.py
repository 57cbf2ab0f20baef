"""The pictures together, as a figure."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ..analysis.algebra.deriving import working_of
from ..analysis.bifurcations.diagram import Diagram
from ..analysis.regions.results import OutcomeMap
from ..model.errors import ModelError
from ..scene.frames.findings import whole_frame
from ..scene.frames.frame import Frame
from ..scene.state.scene import Scene
from ..scene.text.algebra import subject_for, wall_steps, wants_r0
from ..scene.text.board import board_of
from ..scene.views.bifurcations import Sweep, shown_sweep
from ..scene.views.layout import Split, arrangement, places
from ..scene.views.outcome_map import MapJob, shown_map
from .board import draw_board
from .canvas import Box, Canvas
from .caption import caption_document, draw_document
from .chart import Chart, draw_surround
from .details import draw_details
from .pen import draw_marks, view_key
from .plane import PlaneCache, draw_plane, draw_time_cursor, lay_out_plane
from .projection import Projection
from .timeline import draw_timeline, draw_values_at, lay_out_timeline
from .views.bifurcations import draw_diagram, draw_present_value, lay_out_diagram
from .views.box import draw_space, draw_space_cursor, lay_out_space
from .views.outcome_map import draw_map, draw_present_place, lay_out_map
from .working import draw_working


class Page(NamedTuple):
    scene: Scene
    view: str = "all"
    with_equations: bool = False
    caption: str = ""
    time: float = 0.0
    has_cursor: bool = False

    @property
    def layout(self) -> Split | str:
        if self.view == "all":
            return arrangement(self.scene, is_wall=self.with_equations)
        return Split(True, (self.view, "board"), (0.66, 0.34)) if self.with_equations else self.view

    def areas(self, box: Box) -> dict[str, Box]:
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
    swept: tuple[Sweep, Diagram] | None
    mapped: tuple[MapJob, OutcomeMap] | None
    plane_cache: PlaneCache = field(default_factory=PlaneCache)

    @classmethod
    def of(cls, page: Page, known: "Figure | None" = None) -> "Figure":
        """The diagram and the map of a figure that is known already are used if they are right."""
        views, swept, mapped = page.areas(Box(0, 0, 1, 1)), None, None
        if "bifurcations" in views:
            if not (sweep := shown_sweep(page.scene)):
                raise ModelError("there is no bifurcation diagram; choose a parameter to vary")
            swept = known.swept if known and known.swept and known.swept[0] == sweep else None
            swept = swept or (sweep, [*sweep.steps()][-1][1])
        if "regions" in views:
            if not (job := shown_map(page.scene)):
                raise ModelError("there is no map of outcomes; choose two parameters to vary")
            mapped = known.mapped if known and known.mapped and known.mapped[0] == job else None
            mapped = mapped or (job, [*job.steps()][-1][1])
        if "space" in views and not page.scene.in_space:
            raise ModelError("there is no view of three variables")
        if "working" in views or ("board" in views and wants_r0(page.scene)):
            working_of(subject_for(page.scene))
        return cls(page, whole_frame(page.scene, page.time), swept, mapped)

    def draw(self, canvas: Canvas) -> None:
        page, scene, em = self.page, self.page.scene, canvas.em
        canvas.plate(canvas.box, canvas.theme.paper, radius=0)
        box = canvas.box.grown(-0.5 * em)
        if page.caption:
            room = box.grown(-0.4 * em)
            document = caption_document(page.caption, room.width, em)
            draw_document(canvas, room, document, canvas.theme.ink)
            box = box._replace(
                top=room.top + min(document.size().height(), box.height / 2) + 0.4 * em
            )
        charts = {
            "plane": self._plane,
            "timeline": self._timeline,
            "bifurcations": self._diagram,
            "regions": self._map,
            "space": self._space,
        }
        for name, area in page.areas(box).items():
            if name == "board":
                draw_board(canvas, area, board_of(self.frame, with_values=True))
            elif name == "working":
                draw_working(canvas, area, wall_steps(self.frame))
            elif name == "details":
                draw_details(canvas, area, self.frame)
            else:
                chart = charts[name](canvas, area)
                draw_surround(canvas, chart)
                key = view_key(scene, name, chart.plot)
                draw_marks(
                    canvas, chart.plot, chart.clip, (m for m in scene.marks if m.view == key)
                )

    def _plane(self, canvas: Canvas, area: Box) -> Chart:
        chart = lay_out_plane(area, canvas.look, self.frame)
        draw_plane(canvas, chart, self.frame, PlaneCache(self.plane_cache.places))
        if self.page.has_cursor:
            draw_time_cursor(
                canvas, Projection.of(chart, self.page.scene, canvas.em), self.frame, self.page.time
            )
        return chart

    def _timeline(self, canvas: Canvas, area: Box) -> Chart:
        timeline = lay_out_timeline(area, canvas.look, self.frame)
        draw_timeline(canvas, timeline, self.frame)
        if self.page.has_cursor:
            box, x = timeline.plot.box, timeline.plot.x(self.page.time)
            canvas.line([[x, box.top], [x, box.bottom]], canvas.theme.accent, 1.6, 0.8)
            draw_values_at(canvas, timeline, timeline.plot, self.frame, self.page.time)
        return timeline.chart

    def _diagram(self, canvas: Canvas, area: Box) -> Chart:
        scene = self.page.scene
        assert self.swept and scene.varied
        sweep, diagram = self.swept
        layout = lay_out_diagram(area, canvas.look, scene, scene.varied, diagram)
        draw_diagram(canvas, layout, sweep, scene.varied, diagram)
        draw_present_value(canvas, layout.chart.plot, scene.values[scene.varied.parameter])
        return layout.chart

    def _map(self, canvas: Canvas, area: Box) -> Chart:
        scene = self.page.scene
        assert self.mapped and scene.mapped
        layout = lay_out_map(area, canvas.look, scene, scene.mapped, self.mapped[1])
        draw_map(canvas, layout, self.mapped[1])
        draw_present_place(canvas, layout.chart.plot, scene)
        return layout.chart

    def _space(self, canvas: Canvas, area: Box) -> Chart:
        chart = lay_out_space(area, canvas.em)
        draw_space(canvas, chart, self.frame)
        if self.page.has_cursor:
            draw_space_cursor(canvas, chart, self.frame, self.page.time)
        return chart
