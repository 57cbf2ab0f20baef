"""The chosen equilibrium or cycle: its Jacobian, its eigenvalues, and what they say."""

import math
from collections.abc import Sequence

import numpy as np

from ..analysis.results import Cycle, Equilibrium
from ..model.typeset import figure, spectrum_text
from ..scene.frames.frame import Frame
from ..scene.state.linear import matrix_names, matrix_size
from ..scene.text.summary import cycle_entry, place_of, symbol_of
from ..solve.arrays import floats
from ..solve.runs import Axis
from .canvas import BOLD, ITALIC, PLAIN, Box, Canvas, Style
from .marks import draw_brackets, symbol
from .plot import Plot

_LARGEST_SHOWN = 4  # rows of a Jacobian
_PLANE = 9.0  # ems, in the inspector


def _dimension(frame: Frame) -> int:
    """The dimension of the chosen equilibrium's Jacobian. Each conserved total takes one away."""
    return len(frame.chosen.jacobian) if isinstance(frame.chosen, Equilibrium) else frame.system.n


def _matrix_rows(frame: Frame) -> int:
    n = _dimension(frame)
    return n if n <= _LARGEST_SHOWN and frame.scene.model.kind != "delay" else 0


def _has_trace_plane(frame: Frame) -> bool:
    return _dimension(frame) == 2 and frame.scene.model.kind == "flow"


def spectrum_height(frame: Frame) -> float:
    """The height that `draw_spectrum` needs, in ems."""
    return 1.4 * _matrix_rows(frame) + 0.6 + _PLANE * (1 + _has_trace_plane(frame))


def draw_spectrum(canvas: Canvas, area: Box, frame: Frame) -> Plot | None:
    """Draws it for the inspector, and returns the plot of trace and determinant if there is one."""
    point, em = frame.chosen, canvas.em
    if not isinstance(point, Equilibrium):
        return None
    rows = _matrix_rows(frame)
    if rows:
        _draw_matrix(canvas, area._replace(bottom=area.top + 1.4 * rows * em), point, frame)
    top = area.top + (1.4 * rows + 0.6) * em
    box = Box(area.left + em / 2, top, area.right - em / 2, top + (_PLANE - 0.5) * em)
    _draw_eigenvalues(canvas, box, point.eigenvalues, frame.scene.model.kind == "map")
    if _has_trace_plane(frame) and len(point.eigenvalues) == 2:
        lower = box._replace(top=top + _PLANE * em, bottom=box.bottom + _PLANE * em)
        return _draw_trace_plane(canvas, lower, point, frame)
    return None


def _draw_matrix(canvas: Canvas, box: Box, point: Equilibrium, frame: Frame) -> None:
    em, ink, n, scale = canvas.em, canvas.theme.ink, len(point.jacobian), frame.system.scale
    if point.embedding is not None:
        scale = scale[abs(point.embedding).argmax(axis=0)]
    sizes = abs(point.jacobian * scale / scale[:, None])
    with np.errstate(invalid="ignore"):
        entries = np.where(sizes < 1e-12 * sizes.max(), 0, point.jacobian)
    left = (
        box.left
        + em / 2
        + canvas.text(box.left + em / 2, (box.top + box.bottom) / 2, "J = ", ink, ITALIC)
    )
    step = min(5.6 * em, (box.right - left - 1.2 * em) / n)
    for (row, column), entry in np.ndenumerate(entries):
        text = figure(entry, 3 if n < 3 else 2)
        canvas.text(
            left + 0.4 * em + step * (column + 0.5),
            box.top + 1.4 * em * (row + 0.5),
            text,
            ink,
            align=0.5,
        )
    draw_brackets(canvas, box._replace(left=left + 0.1 * em, right=left + n * step + 0.7 * em), ink)


def _cross(canvas: Canvas, plot: Plot, across: str, up: str) -> None:
    box, muted, em = plot.box, canvas.theme.muted, canvas.em
    x, y = float(plot.x(0)), float(plot.y(0))
    canvas.line(
        [[box.left, y], [box.right, y], [math.nan] * 2, [x, box.top], [x, box.bottom]], muted, 1
    )
    canvas.text(box.right - 0.2 * em, y + 0.75 * em, across, muted, align=1)
    canvas.text(x + 0.3 * em, box.top + 0.7 * em, up, muted)


def _draw_eigenvalues(
    canvas: Canvas, box: Box, eigenvalues: Sequence[complex], is_map: bool
) -> None:
    theme, values = (
        canvas.theme,
        floats([(v.real, v.imag) for v in eigenvalues]).reshape(-1, 2),
    )
    aspect = box.width / box.height
    reach = (1.3 if is_map else 1.6) * max(
        float(abs(values / [aspect, 1]).max(initial=0)), float(is_map) / min(aspect, 1), 1e-100
    )
    plot = Plot(box, Axis(0, -reach * aspect, reach * aspect), Axis(1, -reach, reach))
    canvas.plate(box, theme.paper, radius=0)
    if is_map:
        canvas.fill(
            [plot.pixels(np.exp(1j * np.linspace(0, 2 * np.pi, 90)).view(float).reshape(-1, 2))],
            theme.accent,
            0.14,
        )
    else:
        canvas.plate(box._replace(right=float(plot.x(0))), theme.accent, 0.12, 0)
    canvas.text(
        box.left + 0.4 * canvas.em,
        box.bottom - 0.8 * canvas.em,
        "shaded: stable" if is_map else "stable",
        theme.muted,
    )
    _cross(canvas, plot, "Re λ", "Im λ")
    canvas.dots(plot.pixels(values), theme.color(3), 11)


def _draw_trace_plane(canvas: Canvas, box: Box, point: Equilibrium, frame: Frame) -> Plot:
    theme, em, (a, b) = canvas.theme, canvas.em, point.eigenvalues
    size = max(abs(a + b) / 2.2, math.sqrt(abs(a * b)), 1e-100)
    if is_linear := bool(matrix_names(frame.scene.model)):  # its dot is dragged, so the scale stays
        size = matrix_size(frame.scene.model)
    plot = Plot(box, Axis(0, -3.2, 3.2), Axis(1, -1.25, 1.9))
    canvas.plate(box, theme.paper, radius=0)
    canvas.plate(Box(box.left, box.top, float(plot.x(0)), float(plot.y(0))), theme.accent, 0.12, 0)
    traces = np.linspace(-2.75, 2.75, 60)
    canvas.line(plot.pixels(np.column_stack([traces, traces**2 / 4])), theme.muted, 1)
    _cross(canvas, plot, "trace", "det")
    side = 1 if (a + b).real < 0 else -1  # away from the point
    for text, x, y in (
        ("focus", -1.15, 1.55),
        ("node", -2.55, 0.3),
        ("node", 2.55, 0.3),
        ("saddle", 2.3 * side, -0.85),
    ):
        canvas.text(float(plot.x(x)), float(plot.y(y)), text, theme.muted, align=0.5)
    place = plot.pixels(floats([[(a + b).real / size, (a / size * (b / size)).real]]))[0]
    x, y = np.clip(place, box[:2], (box.right, box.bottom - em / 2)).tolist()
    if is_linear:
        canvas.plate(Box(x, y, x, y).grown(0.8 * em), theme.accent, 0.2, 0.8)
    symbol(canvas, x, y, symbol_of(point), theme.color(3), 0.85)
    return plot


def draw_details(canvas: Canvas, area: Box, frame: Frame) -> Plot | None:
    """Draws the chosen equilibrium or cycle for the presentation, which has no inspector."""
    (theme, em), chosen = canvas.look, frame.chosen
    box = Box(
        area.left + 0.8 * em, area.top + 0.3 * em, area.right - 0.6 * em, area.bottom - 0.5 * em
    )

    def write(text: str, color: str, style: Style = PLAIN) -> None:
        nonlocal box
        canvas.paragraph(box, text, color, style)
        box = box._replace(top=box.top + canvas.height_of(text, box.width, style) + 0.2 * em)

    if chosen is None:
        is_cycle = frame.scene.plane.chosen and frame.scene.plane.chosen.kind == "cycle"
        if (frame.findings.cycles if is_cycle else frame.findings.equilibria) is not None:
            write(
                f"The chosen {'cycle' if is_cycle else 'equilibrium'} is not found here.",
                theme.muted,
            )
        return None
    if isinstance(chosen, Cycle):
        entry = cycle_entry(frame, chosen)
        write(f"Cycle: {entry.title}", theme.cycle, BOLD)
        for line in entry.lines:
            write(line, theme.ink)
        if chosen.multiplier is not None and box.height > 5 * em:
            _draw_eigenvalues(canvas, box, [complex(chosen.multiplier)], is_map=True)
        return None
    is_map, name = frame.scene.model.kind == "map", f"{chosen.name}: " if chosen.name else ""
    write(f"{name}{chosen.label} at {place_of(frame.scene, chosen)}", theme.ink, BOLD)
    if rows := _matrix_rows(frame):
        _draw_matrix(
            canvas,
            box._replace(left=box.left - em / 2, bottom=box.top + 1.4 * rows * em),
            chosen,
            frame,
        )
        box = box._replace(top=box.top + (1.4 * rows + 0.3) * em)
    if values := chosen.eigenvalues[: 2 if frame.scene.model.kind == "delay" else 8]:
        write(f"λ = {spectrum_text(values)}", theme.color(3), BOLD)
    if box.height < 5 * em:
        return None
    plot = None
    if _has_trace_plane(frame) and len(values) == 2 and box.width > 24 * em:
        middle = box.left + 0.45 * box.width
        plot = _draw_trace_plane(canvas, box._replace(left=middle + em / 2), chosen, frame)
        box = box._replace(right=middle - em / 2)
    _draw_eigenvalues(canvas, box, chosen.eigenvalues, is_map)
    return plot
