"""Three variables in a box that can be turned. It is projected here, so it needs no OpenGL."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...analysis.results import Cycle, Equilibrium
from ...analysis.window import Window
from ...model.names import pretty
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.text.summary import symbol_of
from ...scene.views.box import BoxView
from ...solve.arrays import Floats, floats
from ...solve.runs import Axis, Run
from ..canvas import ITALIC, PLAIN, Box, Canvas, separate
from ..chart import Chart, bare_chart
from ..colors import color_of
from ..labels import Labels, Line
from ..marks import dash_for, diamonds, symbol
from ..overlays.runs import unselected_runs
from ..plot import Plot
from ..theme import mixed
from ..ticks import ticks
from .view_chart import Point, ViewChart

_EYE = 4.5  # its distance from the middle, in edges of the box
_REACH = 0.85  # half of what the box takes on the page at any turn, in its edges
_MOST_POINTS, _MOST_DRAFT_POINTS = 30_000, 8000
_MOST_RUNS = 40
_BANDS = 4  # of depth; a line is thinner and paler in the further ones
_OUTSIDE = 0.03  # of the box: how far a line may leave it before it is cut
_DEGREES_AN_EM = 7  # by which a drag turns the box
_paths: WeakKeyDictionary[Run, tuple[tuple[Window, int], Floats]] = WeakKeyDictionary()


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
        # By rows, since NumPy is several times slower over a short last axis.
        x, y, near = turned = self.rotation @ (shares.T - 0.5)
        box, across, _ = self.plot
        zoom = box.width / (across.high - across.low) * _EYE / (_EYE - np.minimum(near, 1))
        turned[0] = (box.left + box.right) / 2 + zoom * x
        turned[1] = (box.top + box.bottom) / 2 - zoom * y
        turned[2] = 0.5 + near / 1.2
        return turned.T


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


def _along(k: int, place: Sequence[float], shares: Iterable[float]) -> list[list[float]]:
    """Points on the line through a place along axis k."""
    return [[*place[:k], share, *place[k + 1 :]] for share in shares]


def _draw_walls(
    canvas: Canvas, camera: Camera, back: list[float], shares: list[list[float]]
) -> None:
    """Draws the three faces that meet at the corner `back`, with grid lines at those shares."""
    theme, corners, ends = canvas.theme, list[list[float]](), list[list[float]]()
    for k in range(3):
        i, j = (k + 1) % 3, (k + 2) % 3
        near, far = _along(i, back, (0, 1))
        corners += _along(j, near, (0, 1)) + _along(j, far, (1, 0))
        for a, b in ((i, j), (j, i)):
            for place in _along(a, back, (0, *shares[a], 1)):
                ends += _along(b, place, (0, 1))
    for k, wall in enumerate(camera.project(floats(corners))[:, :2].reshape(3, 4, 2)):
        canvas.fill([wall], theme.rule, 0.42 if k == 2 else 0.2)
    pixels = camera.project(floats(ends))[:, :2]
    canvas.line(separate(pixels[::2], pixels[1::2]), theme.rule, 1)


def _draw_box(labels: Labels, camera: Camera, scene: Scene) -> None:
    """Draws the three back faces with their grids, and each variable's axis on an outer edge."""
    canvas, back = labels.canvas, floats(camera.rotation[2] < 0).tolist()
    most = min(camera.plot.box.width, camera.plot.box.height) / (5.5 * canvas.em)
    marks = [ticks(axis, min(most, 6)) for axis in camera.space.axes]
    shares = [
        axis.share(floats([value for value, _ in own])).tolist()
        for axis, own in zip(camera.space.axes, marks, strict=True)
    ]
    _draw_walls(canvas, camera, back, shares)
    sides = [[back[0], 1 - back[1], 0.5], [1 - back[0], back[1], 0.5]]
    places = [[0, 1 - back[1], back[2]], [1 - back[0], 0, back[2]]]
    places.append(sides[camera.project(floats(sides))[:, 0].argmin()])
    for k, (axis, place) in enumerate(zip(camera.space.axes, places, strict=True)):
        points = [[0.5] * 3, *_along(k, place, (0, 0.5, 1, *shares[k]))]
        pixels = camera.project(floats(points))[:, :2]
        _draw_axis(labels, pixels, [text for _, text in marks[k]], scene, axis.source)


def _draw_axis(labels: Labels, pixels: Floats, texts: list[str], scene: Scene, i: int) -> None:
    """Draws the axis of variable i.

    The `pixels` are of the box's middle; the axis's beginning, middle and end; and its ticks.
    """
    canvas, (middle, first, center, last), spots = labels.canvas, pixels[:4], pixels[4:]
    theme, em = canvas.theme, canvas.em
    color, along = color_of(theme, scene.model, i), last - first
    canvas.line([first, last], color, 1.8)
    if math.hypot(*along) < 3 * em:  # it points at the eye
        return
    outwards = along[::-1] * [1, -1] / math.hypot(*along)
    outwards *= 1 if outwards @ (center - middle) > 0 else -1
    name, style = scene.model.variables[i], ITALIC._replace(size=1.15, bold=True)
    sizes = floats([[canvas.width_of(text), em] for text in texts]).reshape(-1, 2)
    at = center + outwards * (1.4 * em + floats([sizes[:, 0].max(initial=0), em]))
    _write(labels, at, (pretty(name), color, style), name)
    canvas.line(separate(spots, spots + 0.3 * em * outwards), color, 1.2)
    for at, text in zip(spots + outwards * (em + sizes) / 2, texts, strict=True):
        _write(labels, at, (text, theme.muted, PLAIN), name)


def _write(labels: Labels, middle: Floats, line: Line, variable: str) -> None:
    """Writes the name or a number of an axis, unless another is in the way."""
    canvas, (x, y), (text, color, style) = labels.canvas, middle.tolist(), line
    across, down = canvas.width_of(text, style) / 2 + 1, style.size * canvas.em / 2 + 1
    if labels.reserve(Box(x - across, y - down, x + across, y + down), text, variable):
        canvas.text(x, y, text, color, style, 0.5)


def _inside(shares: Floats) -> Floats:
    return np.where((abs(shares - 0.5) > 0.5 + _OUTSIDE).any(axis=1, keepdims=True), np.nan, shares)


def _path(camera: Camera, run: Run, most: int) -> Floats:
    """A run in shares of the box. It is kept with the run, since a turn does not change it."""
    known, key = _paths.get(run), (camera.space, most)
    if known is None or known[0] != key:
        states = run.fine[1]
        # Thinned only as far as the solver's own steps, so that it stays smooth.
        stride = min(1 + len(states) // most, max(len(states) // len(run.t) // 2, 1))
        known = _paths[run] = key, np.asfortranarray(_inside(camera.shares(states[::stride])))
    return known[1]


def _draw_pale(canvas: Canvas, line: Floats, color: str, width: float, opacity: float) -> None:
    """Draws a pale line. A draft has it opaque in a paler color, which is far quicker."""
    if canvas.is_draft:
        color, opacity = mixed(canvas.theme.paper, color, opacity), 1
    canvas.line(line, color, width, opacity)


def _draw_in_depth(canvas: Canvas, line: Floats, color: str, width: float, is_map: bool) -> None:
    bands = np.fmin(np.fmax(line[:, 2] * _BANDS, 0), _BANDS - 1).astype(int)
    for band in range(_BANDS):
        nearness, own = (band + 1) / _BANDS, bands == band
        style = width * (0.45 + 0.55 * nearness), 0.3 + 0.7 * nearness
        if is_map:
            canvas.dots(line[own], color, 2 * style[0], style[1])
            continue
        own[1:] |= own[:-1]
        kept = own.copy()
        kept[1:] |= own[:-1]  # one point after each stretch, which becomes its break
        points = line[:, :2].compress(kept, axis=0)
        points[~own[kept]] = np.nan
        _draw_pale(canvas, points, color, *style)


def _draw_drops(canvas: Canvas, camera: Camera, shares: Floats, color: str) -> None:
    """Draws a line from each point to the floor, to show where it stands."""
    tops, feet = np.split(camera.project(np.vstack([shares, shares * [1, 1, 0]]))[:, :2], 2)
    canvas.line(separate(tops, feet), color, 1.1, 0.7, dash=3)
    canvas.dots(feet, color, 4, 0.7)


def _draw_equilibria(canvas: Canvas, camera: Camera, points: Sequence[Equilibrium]) -> None:
    shares = _inside(camera.shares(floats([point.state for point in points])))
    is_seen = np.asarray(np.isfinite(shares).all(axis=1))
    _draw_drops(canvas, camera, shares[is_seen], canvas.theme.muted)
    spots = camera.project(shares[is_seen]).tolist()
    for point, (x, y, nearness) in zip(compress(points, is_seen), spots, strict=True):
        symbol(canvas, x, y, symbol_of(point), size=0.8 + 0.3 * nearness)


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
                _draw_pale(canvas, camera.project(path * [1, 1, 0]), theme.field, 1, 0.55)
            for run in others:
                line = camera.project(_path(camera, run, most // len(others)))
                _draw_in_depth(canvas, line, theme.run, 1.4, is_map)
            _draw_in_depth(canvas, camera.project(path), theme.ink, 2.2, is_map)
            diamonds(canvas, camera.project(path[:1])[:, :2], theme.ink, 5)
        for cycle in found.cycles or () if "cycles" in scene.plane.layers else ():
            line = camera.project(_inside(camera.shares(cycle.points)))
            if cycle.stability == "stable":
                _draw_in_depth(canvas, line, theme.cycle, 4, is_map)
            elif not is_map:
                canvas.line(line[:, :2], theme.cycle, 2.6, dash=dash_for(cycle.stability))
        if found.equilibria and "equilibria" in scene.plane.layers:
            _draw_equilibria(canvas, camera, found.equilibria)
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
