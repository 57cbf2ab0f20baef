"""A plot with what stands round it: axes, titles, a legend and a note."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..data.dataset import Calendar
from ..model.model import Variable
from ..model.names import pretty
from ..solve.arrays import floats
from ..solve.runs import Axis
from .canvas import ITALIC, PLAIN, Box, Canvas, joined, text_height, text_width
from .legend import LegendEntry, draw_legend, legend_height
from .plot import Plot
from .ticks import Ruler, upright_ticks

# In ems, beyond the plot's box:
_LINES_REACH = 0.45  # so that a line on an edge is drawn whole
_SYMBOLS_REACH = 0.7
_SPINE_GAP = 0.5


class Title(NamedTuple):
    """The title of an axis: its words, symbol, unit and color."""

    words: str
    symbol: str = ""
    unit: str = ""
    color: str = ""

    @classmethod
    def of(cls, variable: Variable, color: str, suffix: str = "") -> "Title":
        return cls(variable.label, pretty(variable.name) + suffix, variable.unit, color)


class _PlacedTitle(NamedTuple):
    title: Title
    x: float
    y: float
    room: float
    angle: float

    def box(self, em: int) -> Box:
        """Roughly the box that the title covers."""
        along = min(self.room / 2, text_width(" ".join(self.title[:3]), em) / 2 + em)
        x, y = (0.7 * em, along) if self.angle else (along, 0.7 * em)
        return Box(self.x - x, self.y - y, self.x + x, self.y + y)


class Margins(NamedTuple):
    """The part of a chart that stays the same while its ranges and its data change."""

    legend: tuple[LegendEntry, ...]
    legend_box: Box
    titles: tuple[_PlacedTitle, ...]
    note: str
    note_box: Box


class Chart(NamedTuple):
    """The layout of a plot with its axes, titles, legend and note."""

    plot: Plot
    clip: Box  # where lines are drawn, and clicks count
    content: Box  # where symbols and names are drawn too
    rulers: tuple[Ruler, ...]
    margins: Margins


def _margin(axis: Axis, height: float, em: int) -> float:
    """The width in pixels that a vertical axis needs for its numbers and title.

    It grows in whole steps, so that the plot keeps its place while its numbers change.
    """
    widths = (text_width(text, em) for _, text in upright_ticks(axis, height, em))
    return em * (2.7 + math.ceil(max([2 * em, *widths]) / em))


def lay_out_chart(
    area: Box,
    em: int,
    across: tuple[Axis, Title],
    up: tuple[Axis, Title],
    *,
    right: tuple[Axis, Title] | None = None,
    legend: Sequence[LegendEntry] = (),
    legend_rows: int = 0,
    legend_gap: float = 0,
    note: str = "",
    room_beside: float = 0,
    room_below: float = 0,
    calendar: Calendar | None = None,
    in_radians: tuple[bool, bool] = (False, False),
) -> Chart:
    """Lays out a plot with its axes, titles, legend and note in an area.

    `room_beside` and `room_below` lie between the plot and its right and lower axes, and count as
    content.
    """
    legend_box = area._replace(
        right=area.right - legend_gap, bottom=area.top + legend_height(legend_rows, em)
    )
    note_box = Box(area.left + 0.6 * em, area.bottom, area.right - 0.3 * em, area.bottom)
    if note:
        note_box = note_box._replace(
            top=area.bottom - text_height(note, note_box.width, em) - em / 5
        )
    top = legend_box.bottom + 0.7 * em
    foot = max(note_box.top - 3.3 * em, top + room_below + 2 * em)
    bottom = foot - _SPINE_GAP * em - room_below
    left = area.left + _margin(up[0], bottom - top, em)
    right_margin = _margin(right[0], bottom - top, em) if right else em
    end = max(area.right - max(room_beside + right_margin, 1.6 * em), left + em)
    box = Box(*map(round, (left, top, end, bottom)))

    middle, beside = (box.top + box.bottom) / 2, box._replace(top=top - em, bottom=bottom + em)
    spine, under = (
        box.left - _SPINE_GAP * em,
        Box(box.left - 2 * em, foot, area.right, foot + 1.7 * em),
    )
    rulers = [
        Ruler("bottom", across[0], box, foot, under, calendar, in_radians[0]),
        Ruler(
            "left",
            up[0],
            box,
            spine,
            beside._replace(left=area.left, right=spine),
            None,
            in_radians[1],
        ),
    ]
    titles = [
        _PlacedTitle(across[1], (box.left + box.right) / 2, foot + 2.35 * em, box.width, 0),
        _PlacedTitle(up[1], area.left + 0.9 * em, middle, beside.height, -90),
    ]
    if right:
        spine = box.right + room_beside + _SPINE_GAP * em
        room = beside._replace(left=spine, right=area.right)
        rulers.append(Ruler("right", right[0], box, spine, room))
        titles.append(_PlacedTitle(right[1], area.right - 0.9 * em, middle, beside.height, -90))
    inner = box._replace(bottom=box.bottom + room_below)
    return Chart(
        Plot(box, across[0], up[0]),
        inner.grown(_LINES_REACH * em),
        Box(*map(round, inner._replace(right=box.right + room_beside).grown(_SYMBOLS_REACH * em))),
        tuple(rulers),
        Margins(tuple(legend), legend_box, tuple(titles), note, note_box),
    )


def bare_chart(area: Box, plot: Plot) -> Chart:
    """A chart with no axes, titles or legend, whose content fills the area."""
    margins = Margins((), area._replace(bottom=area.top), (), "", area._replace(top=area.bottom))
    whole = Box(*map(round, area))
    return Chart(plot, whole, whole, (), margins)


def _draw_title(canvas: Canvas, placed: _PlacedTitle) -> None:
    """Draws as much of an axis's title as there is room for."""
    title, x, y, room, angle = placed
    words, symbol = (f"{title.words} " if title.words else "", PLAIN), (title.symbol, ITALIC)
    unit = (f" ({title.unit})" if title.unit else "", PLAIN)
    for kept in ([words, symbol, unit], [words, symbol], [symbol if title.symbol else words]):
        if sum(canvas.width_of(*part) for part in kept) <= room:
            break
    else:
        kept = [(canvas.elided(kept[0][0], room, kept[0][1]), kept[0][1])]
    if sum(len(text) for text, _ in kept) <= 2:  # a letter or two on its side is hard to read
        angle = 0
    canvas.phrase(x, y, kept, title.color or canvas.theme.muted, angle)


def draw_margins(canvas: Canvas, margins: Margins) -> None:
    draw_legend(canvas, margins.legend_box, margins.legend)
    for title in margins.titles:
        _draw_title(canvas, title)
    if margins.note:
        canvas.paragraph(margins.note_box, margins.note, canvas.theme.muted)


def draw_surround(canvas: Canvas, chart: Chart) -> None:
    """Draws all of a chart but its content. On screen, pyqtgraph's axes draw the same ticks."""
    draw_margins(canvas, chart.margins)
    for ruler in chart.rulers:
        lines, numbers = ruler.marks(canvas.em)
        canvas.line(joined(map(floats, lines)), canvas.theme.muted, 1)
        for box, text in numbers:
            canvas.text(box.left, (box.top + box.bottom) / 2, text, canvas.theme.muted)


def draw_zero_lines(canvas: Canvas, plot: Plot) -> None:
    box, across, up = plot
    if not up.log and up.low < 0 < up.high:
        canvas.line([[box.left, plot.y(0)], [box.right, plot.y(0)]], canvas.theme.rule, 1.2)
    if not across.log and across.low < 0 < across.high:
        canvas.line([[plot.x(0), box.top], [plot.x(0), box.bottom]], canvas.theme.rule, 1.2)
