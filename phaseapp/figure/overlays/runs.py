"""The trajectories, with their pasts and what would have been without an intervention."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...analysis.cycles.planar import is_planar
from ...scene.frames.frame import Frame
from ...scene.state.switches import UNTOUCHED
from ...solve.arrays import Floats
from ...solve.runs import Run
from ..canvas import Canvas, joined, separate
from ..legend import LegendEntry
from ..marks import Arrowheads
from ..projection import Projection
from ..theme import Theme
from .cycles import CYCLE_WIDTH
from .overlay import Overlay, Painting

CROWD = 8  # more lines than these are drawn the quick way


class Runs(Overlay):
    """The layer of the selected trajectory.

    The others are part of the backdrop, and `draw_unselected` adds them.
    """

    layer = "trajectories"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        theme, tracks = canvas.theme, frame.tracks
        draw = partial(draw_runs, canvas, where, is_map=frame.scene.model.kind == "map")
        draw(
            [t.untouched for t in tracks if t.untouched and UNTOUCHED.is_on(frame.scene)],
            color=theme.run,
            width=2.2,
            opacity=0.45,
        )
        pasts = draw(
            [t.before for t in tracks if t.before], color=theme.run, width=1.5, opacity=0.7
        )
        if frame.track and frame.late_strobe is not None:  # its tangle would hide the strobe
            draw([frame.track.run], color=theme.run, width=1, opacity=0.45)
            return
        selected = draw([frame.track.run] if frame.track else [], color=theme.ink, width=2.5)
        arrows = Arrowheads(canvas, where.area)
        arrows.along(selected, theme.ink, 1.15, 4)
        arrows.along(pasts, theme.run, 0.92, backwards=True)
        labels.prefer_to_avoid(selected, 4)
        if not frame.is_draft:
            labels.prefer_to_avoid([*map(where.path, unselected_runs(frame)[:4])], 0.5)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if any(track.untouched for track in frame.tracks) and frame.scene.plane_kind == "plane":
            yield LegendEntry(
                "without intervening", "line", theme.run, opacity=0.45, switch=UNTOUCHED
            )


def unselected_runs(frame: Frame) -> list[Run]:
    tracks = frame.tracks if "trajectories" in frame.scene.plane.layers else ()
    return [track.run for track in tracks if track is not frame.track]


def draw_unselected(painting: Painting, runs: list[Run]) -> None:
    canvas, where, frame, _ = painting
    steps, color = _steps_in_sight(painting, runs), canvas.theme.run
    lines = draw_runs(canvas, where, runs, frame.scene.model.kind == "map", color, 1.5, steps=steps)
    Arrowheads(canvas, where.area).along(lines, color, 0.92)


def _steps_in_sight(painting: Painting, runs: list[Run]) -> list[int] | None:
    """How many steps of each trajectory must be drawn, or None for all of them.

    Most of a trajectory's ink goes round a stable cycle, whose own wider line is drawn over it.
    """
    canvas, where, frame, _ = painting
    cycles = [cycle for cycle in frame.findings.cycles or () if cycle.stability == "stable"]
    if where.wrapping.circles or not (
        cycles and runs and is_planar(frame.scene.model) and "cycles" in frame.scene.plane.layers
    ):
        return None
    loops = joined(where.path(cycle.run) for cycle in cycles)
    spots = where.spots(np.concatenate([run.y for run in runs]))
    seen = np.flatnonzero(~canvas.hidden_under(loops, CYCLE_WIDTH - 2.2, spots))
    ends = np.cumsum([len(run.y) for run in runs])
    last_seen = np.r_[-1, seen][np.searchsorted(seen, ends)]
    return [*np.maximum(last_seen - np.r_[0, ends[:-1]] + 2, 1).tolist()]


def draw_runs(
    canvas: Canvas,
    where: Projection,
    runs: list[Run],
    is_map: bool,
    color: str,
    width: float,
    opacity: float = 1,
    steps: list[int] | None = None,
) -> list[Floats]:
    """Draws trajectories, and returns the lines that arrowheads may go on."""
    if where.diagram == "phase line" or not runs:
        return []
    lines = [*map(where.plot.trace, runs, steps)] if steps else [*map(where.path, runs)]
    if is_map and where.diagram == "plane":
        canvas.line(joined(line for line in lines if len(line) <= 100), color, 1, 0.25 * opacity)
        canvas.dots(np.vstack(lines), color, width * (2.2 if len(lines[0]) < 500 else 1), opacity)
        return []
    is_map = is_map or where.diagram == "cobweb"
    for run, line in zip(runs, lines, strict=True):
        if len(run.changes) > 1 and not is_map:
            jumps = np.flatnonzero(np.isnan(line[1:-1, 0])) + 1
            canvas.line(separate(line[jumps - 1], line[jumps + 1]), color, 0.7 * width, opacity, 3)
    draw = canvas.crowd if len(lines) > CROWD and not is_map else canvas.line
    draw(joined(lines), color, width * (0.7 if is_map else 1), opacity)
    return lines
