"""A region, with arrows on its edge where runs enter it, leave it, or run along it."""

from collections.abc import Iterator

import numpy as np

from ...analysis.algebra.arguments.proving import why_no_arguments
from ...analysis.algebra.arguments.region import Edge, Region, change_of
from ...analysis.geometry import pieces
from ...analysis.plane.nullclines import contours
from ...analysis.plane.sketch import directions
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.text.proofs import answer_of, region_of
from ...solve.arrays import Floats, floats
from ..canvas import Box, joined, separate
from ..legend import LegendEntry
from ..marks import crosses, heads, unit_vectors
from ..projection import Projection
from ..theme import Theme
from .arguments import heights_of, shade, values_at
from .overlay import Overlay, Painting

_GRID = np.linspace(-0.0137, 1.0171, 97)  # past the edges, so that an edge on an axis is crossed
_APART, _LENGTH = 2.4, 1.25  # ems, of the arrows
_ALONG = 1e-3  # the sine of an angle to the edge that cannot be seen
_STEP = 1e-5  # of the plot, for the direction across an edge


def corner_spots(where: Projection, scene: Scene) -> Floats:
    """The pixels of a drawn region's corners, the outer ones first."""
    given = scene.algebra.region
    corners = [] if isinstance(given, str) else [corner for line in given for corner in line]
    return where.spots(floats(corners).reshape(-1, 2)) if corners else np.empty((0, 2))


def _edge_lines(frame: Frame, region: Region) -> Iterator[tuple[Edge, Floats]]:
    """Each edge, in shares of the plot."""
    assert frame.cut
    for edge in region.edges:
        if region.outlines:
            with np.errstate(all="ignore"):
                line = frame.cut.plane.window.share(np.linspace(*edge.ends, 200)[:, frame.cut.pair])
            yield edge, line[np.isfinite(line).all(axis=1)]
        else:
            for line in contours(heights_of(frame, edge.margin, _GRID), _GRID, 0.0):
                steps = np.linspace(0, len(line) - 1, 6 * len(line))
                line = floats([np.interp(steps, range(len(line)), part) for part in line.T]).T
                limits = [values_at(frame, limit, line) >= 0 for limit in edge.limits]
                is_kept = np.all([np.ones(len(line), bool), *limits], axis=0)
                yield from ((edge, part) for part in pieces(line, is_kept))


def _draw_arrows(painting: Painting, edge: Edge, line: Floats) -> None:
    canvas, where, frame, _ = painting
    model, theme, plot, cut = frame.scene.model, canvas.theme, where.plot, frame.cut
    line = line[(abs(line - 0.5) < 0.501).all(axis=1)]
    if len(line) < 2 or not cut:
        return
    gone = np.r_[0, np.cumsum(np.hypot(*np.diff(plot.from_shares(line), axis=0).T))]
    count = max(round(gone[-1] / (_APART * canvas.em)), 1)
    shares = line[gone.searchsorted((np.arange(count) + 0.5) / count * gone[-1])]
    size = floats([plot.box.width, -plot.box.height])
    with np.errstate(all="ignore"):
        here = values_at(frame, edge.margin, shares)
        moved = floats([values_at(frame, edge.margin, shares + step) for step in _STEP * np.eye(2)])
        normal, flow = (
            (moved - here).T / _STEP / size,
            directions(cut.rates, cut.plane, shares) * size,
        )
        inflow = values_at(
            frame, change_of(edge.margin, model.variables, model.equations.rates), shares
        )
        sine = inflow / np.hypot(*normal.T) / np.hypot(*flow.T)
    spots, inward, length = plot.from_shares(shares), unit_vectors(normal), _LENGTH * canvas.em
    for is_own, way, color in (
        (sine > _ALONG, 1, theme.separatrix),
        (sine < -_ALONG, -1, theme.warning),
    ):
        tips, ways = (spots + way * 0.6 * length * inward)[is_own], way * inward[is_own]
        canvas.line(separate(tips - length * ways, tips), color, 2.2)
        heads(canvas, tips, ways, color, 0.95)
    is_along = abs(sine) <= _ALONG
    heads(canvas, spots[is_along], unit_vectors(flow)[is_along], theme.ink, 0.95)


class TrappingRegion(Overlay):
    legend_width = 8

    def applies(self, scene: Scene) -> bool:
        is_wanted = bool(scene.algebra.region) or scene.algebra.picture == "region"
        return is_wanted and scene.plane_kind == "plane" and not why_no_arguments(scene.model)

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if not (region := region_of(frame.scene)):
            return
        theme, edges = canvas.theme, list(_edge_lines(frame, region))
        if not region.outlines:
            least = np.min([heights_of(frame, margin, _GRID) for margin in region.bounds], axis=0)
            shade(painting, least, _GRID, theme.separatrix, 0.35 * theme.tint)
        elif frame.scene.plane_window.is_linear:
            rings = (where.spots(floats(outline)) for outline in region.outlines)
            canvas.fill(rings, theme.separatrix, 0.35 * theme.tint)
        canvas.line(joined(where.plot.from_shares(line) for _, line in edges), theme.ink, 1.8)

    def draw_symbols(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        if not (region := region_of(frame.scene)):
            return
        for edge, line in _edge_lines(frame, region):
            _draw_arrows(painting, edge, line)
        for x, y in corner_spots(where, frame.scene).tolist():
            if where.area.holds(x, y):  # square, since a disc is an equilibrium
                square = Box(x, y, x, y)
                canvas.plate(square.grown(0.36 * canvas.em), canvas.theme.ink, radius=0.05)
                canvas.plate(square.grown(0.22 * canvas.em), canvas.theme.paper, radius=0)
        found = answer_of(frame.scene, "region").trapping
        if found and found.leaks_at and frame.system.n == 2:
            spot = where.spots(floats([found.leaks_at]))
            if where.area.holds(*spot[0]):
                canvas.disc(spot[0, 0], spot[0, 1], 8, canvas.theme.paper, canvas.theme.warning)
                crosses(canvas, spot, canvas.theme.warning)
                labels.avoid(spot[0, 0], spot[0, 1], 0.7)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if region_of(frame.scene):
            found = answer_of(frame.scene, "region").trapping
            words = {True: "no run leaves", False: "runs leave", None: "region: undecided"}
            yield LegendEntry(words[found.invariant] if found else "region", "line", theme.ink, 1.8)
