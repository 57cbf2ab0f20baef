"""Three variables in a box that can be turned. It is projected here, so it needs no OpenGL."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...analysis.results import Cycle
from ...analysis.window import Window
from ...model.names import pretty
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.text.summary import symbol_of
from ...scene.views.box import BoxView
from ...solve.arrays import Floats, floats
from ...solve.runs import Axis, Run
from ..canvas import ITALIC, PLAIN, Box, Canvas, joined, separate
from ..chart import Chart, bare_chart
from ..colors import color_of
from ..labels import Labels, Line
from ..marks import diamonds, symbol
from ..overlays.runs import unselected_runs
from ..plot import Plot
from ..ticks import ticks
from .view_chart import Point, ViewChart

_EYE = 4.5  # its distance from the middle, in edges of the box
_REACH = 0.85  # half of what the box takes on the page at any turn, in its edges
_MOST_POINTS, _MOST_DRAFT_POINTS = 30_000, 8000
_MOST_RUNS = 40
_BANDS = 4  # of depth; a line is thinner and paler in the further ones
_OUTSIDE = 0.03  # of the box: how far a line may leave it before it is cut
_DEGREES_AN_EM = 7  # by which a drag turns the box


class Camera(NamedTuple):
    """The projection of the box onto the page.

    Shares of the box run from 0 to 1, and the third is vertical.
    """

    plot: Plot
    space: Window
    rotation: Floats  # rows: across the page, up it, and towards the eye

    def shares(self, states: Floats) -> Floats:
        return self.space.share(states[:, [axis.source for axis in self.space.axes]])

    def project(self, shares: Floats) -> Floats:
        """Projects shares of the box to rows of pixel x, pixel y, and nearness (about 0 to 1)."""
        turned = (shares - 0.5) @ self.rotation.T
        flat = turned[:, :2] * _EYE / (_EYE - np.minimum(turned[:, 2:], 1))
        return np.column_stack([self.plot.pixels(flat), 0.5 + turned[:, 2] / 1.2])


def lay_out_space(area: Box, em: int) -> Chart:
    """The chart for the box, whose plot is of the page itself, with equal scales."""
    box = Box(*map(round, area.grown(-min(1.3 * em, area.width / 4, area.height / 4))))
    x, y = (_REACH * size / min(box.width, box.height) for size in (box.width, box.height))
    return bare_chart(area, Plot(box, Axis(0, -x, x), Axis(1, -y, y)))


def camera_for(plot: Plot, scene: Scene, spec: BoxView) -> Camera:
    turn, tilt = math.radians(spec.turn), math.radians(spec.tilt)
    across, away = np.array(
        [[math.cos(turn), math.sin(turn), 0], [-math.sin(turn), math.cos(turn), 0]]
    )
    upright = np.array([0, 0, 1])
    up = math.cos(tilt) * upright + math.sin(tilt) * away
    near = math.sin(tilt) * upright - math.cos(tilt) * away
    return Camera(plot, Window(tuple(map(scene.axis, spec.variables))), floats([across, up, near]))


def _edge(k: int, place: Floats, shares: Floats) -> Floats:
    """Points on the line through a place along axis k."""
    points = np.tile(place, (len(shares), 1))
    points[:, k] = shares
    return points


def _draw_box(labels: Labels, camera: Camera, scene: Scene) -> None:
    """Draws the three back faces with their grids, and each variable's axis on an outer edge."""
    canvas = labels.canvas
    theme, em, back = canvas.theme, canvas.em, floats(camera.rotation[2] < 0)
    most = min(camera.plot.box.width, camera.plot.box.height) / (5.5 * em)
    marks = [ticks(axis, min(most, 6)) for axis in camera.space.axes]
    shares = [
        axis.share(floats([value for value, _ in own]))
        for axis, own in zip(camera.space.axes, marks, strict=True)
    ]
    for k in range(3):
        i, j = (k + 1) % 3, (k + 2) % 3
        corners = np.tile(back, (5, 1))
        corners[:, [i, j]] = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]
        canvas.fill([wall := camera.project(corners)[:, :2]], theme.rule, 0.42 if k == 2 else 0.2)
        lines = [wall]
        for a, b in ((i, j), (j, i)):
            ends = np.repeat(_edge(a, back, shares[a]), 2, axis=0)
            ends[:, b] = np.arange(len(ends)) % 2
            pixels = camera.project(ends)[:, :2]
            lines.append(separate(pixels[::2], pixels[1::2]))
        canvas.line(joined(lines), theme.rule, 1)
    middle = camera.project(np.full((1, 3), 0.5))[0, :2]
    sides = floats([[back[0], 1 - back[1], 0.5], [1 - back[0], back[1], 0.5]])
    places = [floats([0, 1 - back[1], back[2]]), floats([1 - back[0], 0, back[2]])]
    places.append(sides[camera.project(sides)[:, 0].argmin()])
    for k, (axis, place) in enumerate(zip(camera.space.axes, places, strict=True)):
        first, center, last = camera.project(_edge(k, place, floats([0, 0.5, 1])))[:, :2]
        color, along = color_of(theme, scene.model, axis.source), last - first
        canvas.line([first, last], color, 1.8)
        if np.hypot(*along) < 3 * em:  # it points at the eye
            continue
        outwards = along[::-1] * [1, -1] / np.hypot(*along)
        outwards *= 1 if outwards @ (center - middle) > 0 else -1
        name, style = scene.model.variables[axis.source], ITALIC._replace(size=1.15, bold=True)
        widest = max((canvas.width_of(text) for _, text in marks[k]), default=0)
        at = center + outwards * (1.4 * em + floats([widest, em]))
        _write(labels, at, (pretty(name), color, style), name)
        spots = camera.project(_edge(k, place, shares[k]))[:, :2]
        canvas.line(separate(spots, spots + 0.3 * em * outwards), color, 1.2)
        for spot, (_, text) in zip(spots, marks[k], strict=True):
            half = floats([canvas.width_of(text), em]) / 2
            _write(labels, spot + outwards * (0.5 * em + half), (text, theme.muted, PLAIN), name)


def _write(labels: Labels, middle: Floats, line: Line, variable: str) -> None:
    """Writes the name or a number of an axis, unless another is in the way."""
    canvas, (x, y), (text, color, style) = labels.canvas, middle.tolist(), line
    across, down = canvas.width_of(text, style) / 2 + 1, style.size * canvas.em / 2 + 1
    if labels.reserve(Box(x - across, y - down, x + across, y + down), text, variable):
        canvas.text(x, y, text, color, style, 0.5)


def _inside(shares: Floats) -> Floats:
    return np.where((abs(shares - 0.5) > 0.5 + _OUTSIDE).any(axis=1, keepdims=True), np.nan, shares)


def _path(camera: Camera, run: Run, most: int) -> Floats:
    states = run.fine[1]
    # Thinned only as far as the solver's own steps, and then cut short, so that it stays smooth.
    stride = min(1 + len(states) // most, max(len(states) // len(run.t) // 2, 1))
    return _inside(camera.shares(states[::stride]))


def _draw_in_depth(canvas: Canvas, line: Floats, color: str, width: float, is_map: bool) -> None:
    bands = np.clip(np.nan_to_num(line[:, 2]) * _BANDS, 0, _BANDS - 1).astype(int)
    for band in range(_BANDS):
        nearness, own = (band + 1) / _BANDS, bands == band
        style = width * (0.45 + 0.55 * nearness), 0.3 + 0.7 * nearness
        if is_map:
            canvas.dots(line[own], color, 2 * style[0], style[1])
            continue
        own[1:] |= own[:-1]
        kept = own | np.roll(own, 1)  # and one point after each stretch, which becomes its break
        canvas.line(np.where(own[:, None], line, np.nan)[kept], color, *style)


def _draw_drops(canvas: Canvas, camera: Camera, shares: Floats, color: str) -> None:
    """Draws a line from each point to the floor, to show where it stands."""
    tops, feet = camera.project(shares)[:, :2], camera.project(shares * [1, 1, 0])[:, :2]
    canvas.line(separate(tops, feet), color, 1.1, 0.7, dash=3)
    canvas.dots(feet, color, 4, 0.7)


def draw_space(canvas: Canvas, chart: Chart, frame: Frame, view: BoxView) -> Labels:
    scene, theme, found = frame.scene, canvas.theme, frame.findings
    camera, is_map = camera_for(chart.plot, scene, view), scene.model.kind == "map"
    most = _MOST_DRAFT_POINTS if frame.is_draft else _MOST_POINTS
    labels, canvas.is_draft = Labels(canvas, chart.clip), frame.is_draft
    with canvas.clipping(chart.clip):
        _draw_box(labels, camera, scene)
        if frame.track and "trajectories" in scene.plane.layers:
            path, others = _path(camera, frame.track.run, most), unselected_runs(frame)[:_MOST_RUNS]
            if not is_map:
                canvas.line(camera.project(path * [1, 1, 0]), theme.field, 1, 0.55)
            for run in others:
                line = camera.project(_path(camera, run, most // len(others)))
                _draw_in_depth(canvas, line, theme.run, 1.4, is_map)
            _draw_in_depth(canvas, camera.project(path), theme.ink, 2.2, is_map)
            diamonds(canvas, camera.project(path[:1])[:, :2], theme.ink, 5)
        for cycle in found.cycles or () if "cycles" in scene.plane.layers else ():
            if cycle.stability == "stable":
                line = camera.project(_inside(camera.shares(cycle.points)))
                _draw_in_depth(canvas, line, theme.cycle, 4, is_map)
        for point in found.equilibria or () if "equilibria" in scene.plane.layers else ():
            if np.isfinite(shares := _inside(camera.shares(point.state[None]))).all():
                _draw_drops(canvas, camera, shares, theme.muted)
                x, y, nearness = camera.project(shares)[0].tolist()
                symbol(canvas, x, y, symbol_of(point), size=0.8 + 0.3 * nearness)
    return labels


def draw_space_cursor(
    canvas: Canvas, chart: Chart, frame: Frame, view: BoxView, time: float
) -> None:
    lead = frame.chosen if isinstance(frame.chosen, Cycle) else frame.lead
    if not lead:
        return
    camera = camera_for(chart.plot, frame.scene, view)
    if np.isfinite(shares := _inside(camera.shares(lead.at(floats([time]))))).all():
        _draw_drops(canvas, camera, shares, canvas.theme.accent)
        x, y, _ = camera.project(shares)[0].tolist()
        canvas.disc(x, y, 6, canvas.theme.accent, canvas.theme.paper, 1.5)


class BoxChart(ViewChart[BoxView, Frame]):
    """The trajectories, equilibria and cycles in a box that can be turned."""

    kind = BoxView
    help = "Drag to turn the box. A double click turns it back."

    def lay_out(self, area: Box) -> Chart:
        return lay_out_space(area, self.look.em)

    def draw(self, canvas: Canvas) -> Labels:
        return draw_space(canvas, self.chart, self.content, self.view)

    def draw_present(self, canvas: Canvas, plot: Plot, scene: Scene, time: float | None) -> None:
        if time is not None:
            draw_space_cursor(canvas, self.chart, self.content, self.view, time)

    def is_about(self, view: BoxView) -> bool:
        return view.variables == self.view.variables

    def cursor_at(self, place: Point) -> str:
        return "move"

    def dragged(self, scene: Scene, plot: Plot, origin: Point, place: Point) -> Scene:
        view = BoxView.of(scene) or self.view
        x, y = (_DEGREES_AN_EM * (b - a) / self.look.em for a, b in zip(origin, place, strict=True))
        turn, tilt = (view.turn - x) % 360, min(max(view.tilt + y, -90), 90)
        return scene.with_view(replace(view, turn=round(turn, 1), tilt=round(tilt, 1)))
