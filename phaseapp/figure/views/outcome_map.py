"""The outcome map over two parameters."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt

from ...analysis.geometry import length
from ...analysis.regions.results import OutcomeMap, Region
from ...model.names import pretty
from ...scene.state.scene import Scene
from ...scene.text.summary import sentence
from ...scene.views.outcome_map import OutcomeMapView
from ...solve.arrays import Floats
from ...solve.runs import Axis
from ..canvas import (
    BOLD,
    PLAIN,
    Box,
    Canvas,
    joined,
    outline_path,
    separate,
    text_height,
    text_width,
)
from ..chart import Chart, Title, lay_out_chart
from ..labels import Labels
from ..legend import LegendEntry, legend_width
from ..marks import diamonds
from ..plot import Plot
from ..theme import Look, Theme
from .bifurcations import fitting_notes
from .view_chart import Point, ViewChart

_DOTS = 3.2
_STRENGTHS = (1.4, 2.6, 0.6)  # of a tint, as its color is used again
_MOST_ROWS = 4  # of a region's label
_SHIFTS = sorted(((x, y) for x in range(-4, 5) for y in range(-3, 4)), key=lambda s: np.hypot(*s))


class MapLayout(NamedTuple):
    """The layout of an outcome map: its chart, the labels of its regions, and its notes."""

    chart: Chart
    texts: list[tuple[Box, str, Region]]  # that fit inside their regions
    letters: list[tuple[Floats, str, Region]]  # for the other regions, which the note explains
    notes: list[str]
    dot: Box  # where the present parameters were, which the labels keep off


def _curve_color(theme: Theme, kind: str) -> str:
    colors = {
        "hopf": theme.cycle,
        "neimark-sacker": theme.cycle,
        "fold": theme.separatrix,
        "cycle-fold": theme.color(4),
        "period-doubling": theme.color(3),
        "pitchfork": theme.color(1),
    }
    return colors.get(kind, theme.ink)


def _legend(found: OutcomeMap, theme: Theme) -> Iterator[LegendEntry]:
    for kind, name in {curve.type: curve.name for curve in found.curves}.items():
        yield LegendEntry(name, "line", _curve_color(theme, kind), 2.6)
    if found.approximate_borders:
        yield LegendEntry("approximate", "line", theme.ink, 2, _DOTS)
    if any(region.is_undecided for region in found.regions):
        yield LegendEntry("hatched: undecided", "none")
    if not all(curve.is_border for curve in found.curves):
        yield LegendEntry("faint: of unstable states", "none")


def _place_for(text: str, middle: Floats, rings: list[Floats], dot: Box, em: int) -> Box | None:
    """A box for a region's text, in as few rows as can be, or None if none fits.

    It lies wholly inside the rings and near their middle.
    """
    path, whole = outline_path(rings), text_width(text, em, BOLD) + 2
    longest = max(text_width(word, em, BOLD) for word in text.split()) + 2
    for rows in range(1, _MOST_ROWS + 1):
        width = max(min(whole / rows + 2 * em, whole), longest)
        half = np.array([width, text_height(text, width, em, BOLD)]) / 2
        for shift in _SHIFTS:
            center = middle + 0.7 * em * np.array(shift)
            box = Box(*(center - half).tolist(), *(center + half).tolist())
            if not box.meets(dot) and path.contains(box.grown(0.25 * em).rect):
                return box
    return None


def _texts(plot: Plot, region: Region, dot: Box, em: int) -> list[tuple[Box, str, Region]]:
    rings, found = [plot.pixels(ring[::2]) for ring in region.outlines], []
    for middle in plot.pixels(region.middles):
        options = (
            (_place_for(t, middle, rings, dot, em), t) for t in (region.label, region.attractors)
        )
        found += [next(((box, text, region) for box, text in options if box), None)]
    return list(filter(None, found))


def lay_out_map(
    area: Box, look: Look, scene: Scene, spec: OutcomeMapView, found: OutcomeMap
) -> MapLayout:
    (theme, em), infos = look, scene.model.parameter_info
    titles = (Title(infos[name].meaning, pretty(name)) for name in spec.parameters)
    across, up = zip(spec.axes(scene), titles, strict=True)
    legend, small = list(_legend(found, theme)), list[Region]()
    rows = min(int(legend_width(legend, em) / (area.width - em)) + 1, 3)
    while True:  # the note takes room from the plot, and then further labels may not fit
        keyed = list(zip(small, cycle(ascii_uppercase)))
        keys = [f"{letter}:\xa0{region.attractors}." for region, letter in keyed]
        notes = [*filter(None, ["  ".join(keys)]), *map(sentence, found.warnings)]
        note = fitting_notes(notes, area, em)
        chart = lay_out_chart(area, em, across, up, legend=legend, legend_rows=rows, note=note)
        dot = _dot_box(chart.plot, scene, spec, em)
        named = (r for r in found.regions if r not in small and not r.is_undecided)
        texts = {region: _texts(chart.plot, region, dot, em) for region in named}
        if all(texts.values()):
            break
        small += [region for region, placed in texts.items() if not placed]
    letters = [
        (chart.plot.pixels(region.middles[:1])[0], letter, region) for region, letter in keyed
    ]
    return MapLayout(
        chart, [text for placed in texts.values() for text in placed], letters, notes, dot
    )


def _hatching(rings: Sequence[Floats], gap: float) -> Floats:
    """Slanting strokes inside an odd number of the rings."""
    a, b = (np.vstack([ring[part] for ring in rings]) for part in (np.s_[:-1], np.s_[1:]))
    low, high, strokes = a.sum(axis=1), b.sum(axis=1), [np.empty((0, 2))]
    for level in np.arange(low.min() // gap + 0.5, low.max() / gap) * gap:
        k = np.flatnonzero((low < level) != (high < level))
        cuts = a[k] + ((level - low[k]) / (high[k] - low[k]))[:, None] * (b[k] - a[k])
        strokes.append(cuts[cuts[:, 0].argsort()][: len(k) // 2 * 2])
    ends = np.vstack(strokes)
    return separate(ends[::2], ends[1::2])


def _fill(canvas: Canvas, plot: Plot, regions: Sequence[Region]) -> None:
    """Tints or hatches the regions of an outcome map.

    No two have the same tint. Cycles are pink or violet, as they are in the plane.
    """
    theme, used = canvas.theme, Counter[int]()
    for region in sorted(regions, key=lambda region: (not region.cycles, region.attractors)):
        rings = [plot.pixels(ring) for ring in region.outlines]
        if region.is_undecided:
            canvas.line(_hatching(rings, 0.6 * canvas.em), theme.field, 1)
            continue
        number = min((2, 5, 4) if region.cycles else (0, 1, 3, 4, 5), key=used.__getitem__)
        canvas.fill(rings, theme.basin(number), _STRENGTHS[used[number] % 3] * theme.tint)
        used[number] += 1


def draw_map(canvas: Canvas, layout: MapLayout, found: OutcomeMap) -> Labels:
    plot, theme, em = layout.chart.plot, canvas.theme, canvas.em
    labels = Labels(canvas, layout.chart.clip)
    labels.obstacles.boxes.append(layout.dot)
    lines = {curve: plot.pixels(curve.points) for curve in found.curves}
    with canvas.clipping(layout.chart.clip):
        _fill(canvas, plot, found.regions)
        canvas.line(joined(map(plot.pixels, found.approximate_borders)), theme.ink, 2, dash=_DOTS)
        for curve, line in sorted(lines.items(), key=lambda item: item[0].is_border):
            style = (2.6, 1.0) if curve.is_border else (1.2, 0.35)
            canvas.line(line, _curve_color(theme, curve.type), *style)
    labels.prefer_to_avoid([line for curve, line in lines.items() if curve.is_border], 3)
    for box, text, region in layout.texts:
        if labels.reserve(box, text, region):
            canvas.paragraph(box, text, theme.ink, BOLD, Qt.AlignmentFlag.AlignHCenter)
    # A name says what kind a border is, so borders of one kind are no rivals.
    borders = sorted((c for c in lines if c.is_border), key=lambda curve: -length(lines[curve]))
    for kind in {curve.type for curve in borders}:
        labels.add_curve(kind, [lines[curve] for curve in borders if curve.type == kind])
    spots = plot.pixels(np.array([point.at for point in found.points]).reshape(-1, 2))
    diamonds(canvas, spots, theme.ink, 6)
    for x, y in spots.tolist():
        labels.avoid(x, y, 0.35)
    for (x, y), _, _ in layout.letters:
        canvas.disc(x, y, 2.2, theme.ink)
        labels.avoid(x, y, 0.15)
    for (x, y), letter, region in layout.letters:
        labels.put(x, y, [(letter, theme.ink, BOLD)], region, leads=2, nearest=0.25)
    for point, (x, y) in zip(found.points, spots.tolist(), strict=True):
        labels.put(x, y, [(point.name, theme.ink, PLAIN)], point, leads=3)
    if len({curve.type for curve in lines}) > 1:  # so that color is not all that tells them apart
        named: set[str] = set()
        for curve in (curve for curve in borders if length(lines[curve]) > 4 * em):
            name, line = [(curve.name, _curve_color(theme, curve.type), PLAIN)], lines[curve]
            places = line[(len(line) * np.array([0.5, 0.7, 0.3, 0.85, 0.15])).astype(int)]
            if curve.type not in named and labels.put_along(
                curve.type, places, name, may_lead=False, most_ink=12
            ):
                named.add(curve.type)
    return labels


def _dot_box(plot: Plot, scene: Scene, view: OutcomeMapView, em: int) -> Box:
    values = np.array([[scene.values[name] for name in view.parameters]])
    ((x, y),) = plot.pixels(values).tolist()
    return Box(x, y, x, y).grown(0.85 * em)


class OutcomeMapChart(ViewChart[OutcomeMapView, OutcomeMap]):
    """The regions of two parameters, with a dot at their present values."""

    kind, avoids_present = OutcomeMapView, True
    help = (
        "Drag to set both parameters.\nThe wheel zooms; a double click shows the sliders' ranges."
    )

    def lay_out(self, area: Box) -> Chart:
        self.layout = lay_out_map(area, self.look, self.scene, self.view, self.content)
        self.notes = self.layout.notes
        return self.layout.chart

    def draw(self, canvas: Canvas) -> Labels:
        return draw_map(canvas, self.layout, self.content)

    def draw_present(self, canvas: Canvas, plot: Plot, scene: Scene, time: float | None) -> None:
        box = _dot_box(plot, scene, self.view, canvas.em)
        x, y = box.rect.center().x(), box.rect.center().y()
        if plot.box.grown(1).holds(x, y):
            canvas.plate(box, canvas.theme.accent, 0.25, 0.85)
            canvas.disc(x, y, 6.5, canvas.theme.accent, canvas.theme.paper, 1.5)

    def axes(self, scene: Scene, view: OutcomeMapView) -> tuple[Axis, Axis]:
        return view.axes(scene)

    def dragged(self, scene: Scene, plot: Plot, origin: Point, place: Point) -> Scene:
        moves = zip(self.view.parameters, plot[1:], plot.shares(*place), strict=True)
        values = {name: axis.round_value(share) for name, axis, share in moves}
        return replace(scene, values={**scene.values, **values})

    def clicked(self, scene: Scene, plot: Plot, place: Point) -> Scene:
        is_inside = plot.box.grown(self.look.em / 2).holds(*place)
        return self.dragged(scene, plot, place, place) if is_inside else scene
