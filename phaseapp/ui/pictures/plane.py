"""The main picture: a phase plane, a phase line, a cobweb, or a variable against its past."""

from ...scene.frame import Frame
from ...scene.summary import symbol_of
from ..paint.canvas import Box, Canvas
from ..paint.labels import Habits, Labels, legend
from ..paint.marks import symbol
from . import courses, ground, landmarks, single
from .keys import legend_keys, legend_rows
from .projection import Projection, draw_projection


def draw_plane(canvas: Canvas, area: Box, frame: Frame, habits: Habits | None = None) -> Projection:
    scene, theme = frame.scene, canvas.theme
    area = legend(
        canvas, area, legend_keys(frame, theme), legend_rows(scene, area.width / canvas.em)
    )
    where = draw_projection(canvas, area, frame)
    labels = Labels(canvas, where.area, habits)
    axes = (scene.axes[0], scene.axes[-1] if scene.diagram in ("plane", "lagged") else "")
    with canvas.clipping(where.area):
        _ground(canvas, where, frame, labels)
        lines = landmarks.draw_thresholds(canvas, where.plot, frame, axes)
        _courses(canvas, where, frame, labels)
        vectors = landmarks.draw_eigenvectors(canvas, where, frame)
    placed = landmarks.visible_equilibria(where, frame)
    landmarks.label_equilibria(labels, placed, frame)
    for x, y, text in vectors:
        labels.note(x, y, text, theme.color(3))
    for x, y, text in lines:
        is_upright = y < where.plot.box.top + canvas.em
        labels.note(
            x, y, text, theme.muted, ((1, 0), (-1, 0)) if is_upright else landmarks.BESIDE_LEVEL
        )
    with canvas.clipping(area):
        if "trajectories" in scene.layers:
            courses.draw_seeds(canvas, where, frame)
        landmarks.draw_equilibria(canvas, placed, frame)
    return where


def _ground(canvas: Canvas, where: Projection, frame: Frame, labels: Labels) -> None:
    layers, plot, is_plane = frame.scene.layers, where.plot, where.diagram == "plane"
    if is_plane:
        for name, draw in ground.TINTS.items():
            if name in layers:
                draw(canvas, plot, frame)
    else:
        single.draw_guides(canvas, where, frame)
    curves = ground.draw_nullclines if is_plane else single.draw_growth
    if ghost := frame.ghost:
        if "nullclines" in ghost.scene.layers:
            curves(canvas, plot, ghost, 0.35)
        courses.draw_faintly(canvas, where, ghost)
        for point, x, y in landmarks.visible_equilibria(where, ghost):
            symbol(canvas, x, y, symbol_of(point), canvas.theme.field, 0.85)
    if "nullclines" in layers:
        labels.mind(curves(canvas, plot, frame, 1), 0.8)
    if "signs" in layers:
        for x, y in ground.draw_signs(canvas, plot, frame).tolist():
            labels.avoid(x, y, 1.2)


def _courses(canvas: Canvas, where: Projection, frame: Frame, labels: Labels) -> None:
    layers = frame.scene.layers
    if "equilibria" in layers:
        courses.draw_steady_curves(canvas, where, frame)
    labels.mind(courses.draw_separatrices(canvas, where, frame), 0.6)
    if "trajectories" in layers:
        courses.draw_chance(canvas, where, frame)
        courses.draw_steps(canvas, where, frame)
        lead, others = courses.draw_trajectories(canvas, where, frame)
        labels.mind(list(where.seeds(frame.scene)[:, None]), 25)
        labels.mind(lead, 1.3)
        labels.mind(others[:4], 0.5)
    if "cycles" in layers:
        labels.mind(courses.draw_cycles(canvas, where, frame), 2.5)
