"""The picture of a global argument: level curves, and the sign of a divergence or of dV/dt."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...analysis.plane.nullclines import contours
from ...analysis.plane.sketch import even_levels
from ...model.expr import Expr
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.text.proofs import conserved_of, dulac_of, in_model_names, lyapunov_of
from ...solve.arrays import Floats, floats
from ..canvas import Box, joined, separate
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting

_GRID = np.linspace(1e-4, 1 - 1e-4, 121)
_SIGNS_APART, _SIGN_SIZE = 4.2, 0.26  # ems
_GRAPH = 10.5, 5.5  # ems: the size of the graph of V along the selected run


class _Shown(NamedTuple):
    levels: Expr | None = None  # whose level curves are drawn
    signed: Expr | None = None  # whose sign is shaded
    name: str = ""  # of that


def _shown(scene: Scene) -> _Shown:
    step = scene.algebra.picture
    if step == "conserved" and (formulas := conserved_of(scene)):
        return _Shown(formulas[-1])
    if step == "dulac" and (dulac := dulac_of(scene)):
        return _Shown(None, dulac.divergence, "divergence")
    if step == "lyapunov" and (found := lyapunov_of(scene)):
        return _Shown(found.written_out(found.function), found.written_out(found.change), "dV/dt")
    return _Shown()


def values_at(frame: Frame, formula: Expr, shares: Floats) -> Floats:
    """A formula's values at some points of the unit square, which stands for the plot."""
    assert frame.cut
    states = frame.cut.states(frame.cut.plane.window.point(shares))
    return frame.system.table([in_model_names(frame.scene, formula)], states)[:, 0]


def heights_of(frame: Frame, formula: Expr, line: Floats) -> Floats:
    """A formula's values on a square grid of such points."""
    shares = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    return values_at(frame, formula, shares).reshape(len(line), len(line))


def shade(painting: Painting, is_inside: Floats, line: Floats, color: str, opacity: float) -> None:
    """Fills the part of a grid where the values are above 0."""
    walled = np.pad(np.nan_to_num(is_inside, nan=-1), 1, constant_values=-1e300)
    rings = contours(walled, np.r_[line[0] - 1e-4, line, line[-1] + 1e-4], 0.0)
    painting.canvas.fill(map(painting.where.plot.from_shares, rings), color, opacity)


class Arguments(Overlay):
    legend_width = 15

    def applies(self, scene: Scene) -> bool:
        return scene.algebra.picture not in ("", "region") and scene.plane_kind == "plane"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        (levels, signed, name), theme, plot = _shown(frame.scene), canvas.theme, where.plot
        if signed:
            heights, shares = heights_of(frame, signed, _GRID), plot.grid(_SIGNS_APART * canvas.em)
            spots, values = plot.from_shares(shares), values_at(frame, signed, shares)
            for sign, color in ((-1, theme.accent), (1, theme.warning)):
                shade(painting, sign * heights, _GRID, color, 0.45 * theme.tint)
                if sign > 0 or name == "divergence":  # among level curves, a minus is only clutter
                    own = spots[sign * values > 0]
                    for arm in _SIGN_SIZE * canvas.em * np.eye(2)[: 1 + (sign > 0)]:
                        canvas.line(separate(own - arm, own + arm), color, 2, 0.8)
        if levels:
            lines = map(plot.from_shares, even_levels(heights_of(frame, levels, _GRID), _GRID))
            canvas.line(joined(lines), theme.color(3), 1.2, 0.6)

    def draw_symbols(self, painting: Painting) -> None:
        """A small graph of V along the selected run."""
        canvas, where, frame, labels = painting
        (function, signed, _), (theme, em), area = _shown(frame.scene), canvas.look, where.plot.box
        if not (function and signed and frame.lead) or area.height < 3 * _GRAPH[1] * em:
            return
        times = np.linspace(0, frame.lead.t[-1], 200)
        formula = in_model_names(frame.scene, function)
        levels = frame.system.table([formula], frame.lead.at(times))[:, 0]
        if not np.isfinite(levels).all() or figure(levels.min(), 9) == figure(levels.max(), 9):
            return
        right, top = area.right - 0.5 * em, area.top + 0.5 * em
        box = Box(right - _GRAPH[0] * em, top, right, top + _GRAPH[1] * em)
        canvas.plate(box.grown(1), theme.rule)
        canvas.plate(box, theme.paper)
        canvas.text(right - 0.5 * em, top + 0.9 * em, "V along the run", theme.color(3), align=1)
        graph = box.grown(-0.7 * em)._replace(top=top + 1.8 * em)
        xs = np.linspace(graph.left, graph.right, len(times))
        ys = graph.bottom - graph.height * (levels - levels.min()) / np.ptp(levels)
        canvas.line([graph[:2], (graph.left, graph.bottom), graph[2:]], theme.field, 1)
        canvas.line(floats([xs, ys]).T, theme.color(3), 2)
        labels.reserve(box, "V along the run", "V")

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        levels, signed, name = _shown(frame.scene)
        if levels:
            yield LegendEntry(
                "levels of V" if signed else "conserved levels", "line", theme.color(3), 1.2
            )
        if signed:
            yield LegendEntry(f"{name} < 0", "area", theme.accent, opacity=0.2)
            if (heights_of(frame, signed, _GRID[::4]) > 0).any():
                yield LegendEntry(f"{name} > 0", "area", theme.warning, opacity=0.2)
