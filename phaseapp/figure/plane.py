"""The main picture: a phase plane, a phase line, a cobweb, or a variable against its past."""

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass, field

from ..analysis.results import Cycle
from ..scene.frames.frame import Frame
from ..scene.state.plane import layers_of
from ..scene.state.scene import Scene
from ..scene.state.switches import DATA
from ..solve.arrays import floats
from ..solve.runs import Run
from .backdrop import Backdrop
from .canvas import Box, Canvas
from .chart import Chart, draw_zero_lines, lay_out_chart
from .labels import LabelPlaces, Labels
from .legend import LegendEntry
from .obstacles import Obstacles
from .overlays import ABOVE_RUNS, BELOW_RUNS, IN_LEGEND_ORDER
from .overlays.data_path import draw_data_cursor
from .overlays.overlay import Painting
from .overlays.runs import draw_unselected, unselected_runs
from .projection import Projection, in_radians, plane_axes, plane_titles
from .theme import Look, Theme

_PHASE_LINE_ROOM = 3.6  # ems
_MOST_LEGEND_ROWS = 3


@dataclass
class PlaneCache:
    """What a view keeps from one frame to the next."""

    places: LabelPlaces = field(default_factory=dict)
    backdrop: Backdrop[Obstacles] = field(default_factory=Backdrop)


def legend_rows(scene: Scene, width: float, em: int) -> int:
    needed: float = sum(
        overlay.legend_width for overlay in IN_LEGEND_ORDER if overlay.applies(scene)
    )
    if scene.plane_kind != "plane":
        needed *= 0.75
    return min(max(math.ceil(needed / max(width / em - 1, 1)), 1), _MOST_LEGEND_ROWS)


def _legend(frame: Frame, theme: Theme, whole: Scene, kept: Set[str]) -> Iterator[LegendEntry]:
    """The legend's entries for `whole`, which is the frame's scene with the kept layers on."""
    scene = frame.scene
    for overlay in IN_LEGEND_ORDER:
        for entry in overlay.legend(frame, theme) if overlay.applies(whole) else ():
            switch = entry.switch or overlay.switch
            if switch and not switch.is_on(scene):
                if switch.name in kept or switch.layer in kept:
                    yield entry._replace(switch=switch, is_off=True)
            elif overlay.applies(scene):
                yield entry._replace(switch=switch)


def lay_out_plane(
    area: Box,
    look: Look,
    frame: Frame,
    least_rows: int = 1,
    kept: Set[str] = frozenset(),
    gap: float = 0,
) -> Chart:
    """Lays out the plane with its axes and legend in an area.

    The legend has at least `least_rows`, so that the plot can keep its place through a lecture.

    The legend ends a `gap` early, and lists the `kept` layers and curves even if they are hidden.
    """
    scene, (theme, em) = frame.scene, look
    whole = scene.with_plane(layers=scene.plane.layers | (kept & set(layers_of(scene.model))))
    across, up = zip(plane_axes(scene), plane_titles(scene, theme), strict=True)
    return lay_out_chart(
        area,
        em,
        across,
        up,
        legend=list(_legend(frame, theme, whole, kept)),
        legend_rows=max(legend_rows(whole, area.width - gap, em), least_rows),
        legend_gap=gap,
        room_below=_PHASE_LINE_ROOM * em if scene.plane_kind == "phase line" else 0,
        in_radians=in_radians(scene),
    )


def draw_plane(
    canvas: Canvas,
    chart: Chart,
    frame: Frame,
    cache: PlaneCache | None = None,
    has_labels: bool = True,
) -> Labels:
    """Draws the plane's content, and returns its labels with their places."""
    cache, scene = cache or PlaneCache(), frame.scene
    canvas.is_draft = frame.is_draft
    labels = Labels(canvas, chart.clip, cache.places, frame.is_draft)
    painting = Painting(canvas, Projection.of(chart, scene, canvas.em), frame, labels)
    below, above = ([o for o in group if o.is_drawn(scene)] for group in (BELOW_RUNS, ABOVE_RUNS))

    def draw_below() -> Obstacles:
        draw_zero_lines(canvas, chart.plot)
        for overlay in below:
            overlay.draw(painting)
        return labels.obstacles.copy()

    def add_runs(runs: list[Run]) -> None:
        draw_unselected(painting, runs)

    with canvas.clipping(chart.clip):
        others = unselected_runs(frame)
        labels.obstacles = cache.backdrop.lay(
            canvas, frame, others, draw_below, add_runs, chart
        ).copy()
        for overlay in above:
            overlay.draw(painting)
    for overlay in above:
        overlay.draw_symbols(painting)
    for overlay in reversed(below + above) if has_labels else ():
        overlay.label(painting)
    return labels


def draw_time_cursor(canvas: Canvas, where: Projection, frame: Frame, time: float) -> None:
    """Draws a dot on each trajectory where it is at a time."""
    moment = floats([time])
    if DATA.is_on(frame.scene):
        draw_data_cursor(canvas, where, frame.scene, time)
    others = [
        t.run
        for t in frame.tracks[:100]
        if t.run is not frame.lead and "trajectories" in frame.scene.plane.layers
    ]
    lead = frame.chosen if isinstance(frame.chosen, Cycle) else frame.lead
    for course in [*others, *filter(None, [lead])]:
        x, y = where.at(course, moment)[0].tolist()
        if where.area.holds(x, y):
            if course is lead:
                canvas.plate(
                    Box(x, y, x, y).grown(0.85 * canvas.em), canvas.theme.accent, 0.25, 0.85
                )
            canvas.disc(
                x, y, 6 if course is lead else 4, canvas.theme.accent, canvas.theme.paper, 1.5
            )
