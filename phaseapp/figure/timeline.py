"""The timeline: the trajectories against time."""

from collections.abc import Hashable, Sequence, Set
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis.window import Window
from ..model.names import pretty
from ..model.typeset import figure
from ..scene.frames.frame import ChanceRuns, Compared, Frame, leading_variable
from ..scene.state.plane import plane_kind
from ..scene.state.switches import BAND, CHANCE, DATA, FIXED_STEP, UNTOUCHED
from ..scene.state.what_if import present_name
from ..solve.arrays import Floats, floats
from ..solve.periodicity import angles, forcing_period
from ..solve.runs import Axis, Run
from .alternatives import course_of, name_lines, shown_alternatives, style_of
from .backdrop import Backdrop
from .canvas import ITALIC, Box, Canvas, joined, separate, text_width
from .chart import Chart, Title, draw_zero_lines, lay_out_chart
from .labels import COLUMN_GAP, LabelPlaces, Labels
from .marks import crosses, unit_vectors
from .observations import draw_band, draw_bars, draw_observed, time_title
from .overlays.chance import MOST_CHANCE_DRAWN
from .overlays.runs import CROWD
from .overlays.thresholds import draw_thresholds
from .plot import Plot
from .series import Ranges, Series, has_band, series_of
from .theme import Look
from .timeline_labels import NAME_ROOM, label_timeline
from .timeline_legend import timeline_legend
from .timeline_seasons import draw_cycles, draw_strobe
from .wrapping import Wrapping

# The band of chance runs is paler if it covers more than this share, so that it cannot flood.
_BAND_OPACITY, _BAND_SHARE = 0.17, 0.1
_SLOPES_PER_PERIOD = 3  # of the forcing; fewer would show a slow rhythm that is not there


class Timeline(NamedTuple):
    """The layout of the timeline: its chart, and the series on its left and right axes."""

    chart: Chart
    left: list[Series]
    right: list[Series]

    @property
    def plot(self) -> Plot:
        return self.chart.plot

    @property
    def series(self) -> list[Series]:
        return [*self.left, *self.right]

    def plot_of(self, series: Series) -> Plot:
        return self.plot._replace(up=series.axis)


def lay_out_timeline(
    area: Box,
    look: Look,
    frame: Frame,
    before: Ranges | None = None,
    kept: Set[str] = frozenset(),
    gap: float = 0,
) -> Timeline:
    (theme, em), model = look, frame.scene.model
    left, right = series_of(frame, {} if before is None else before)
    found = [*left, *right]

    def upright(side: list[Series]) -> tuple[Axis, Title]:
        color = side[0].color(theme) if len(side) == 1 else ""
        title = Title("", ", ".join(pretty(series.name) for series in side), "", color)
        return side[0].axis if side else Axis(0, 0, 1), title

    time = Title("Generation", "n") if model.kind == "map" else Title("Time", "t", model.time_unit)
    data = frame.scene.data
    time = time_title(data) if data else time
    widths = [text_width(pretty(series.name), em, ITALIC) for series in found if len(found) > 1]
    chart = lay_out_chart(
        area,
        em,
        (Axis(-1, 0, frame.scene.span), time),
        upright(left),
        right=upright(right) if right else None,
        legend=timeline_legend(frame, found, look, area.width - gap, kept),
        legend_gap=gap,
        legend_rows=1,
        room_beside=min(max(widths), NAME_ROOM * em) + COLUMN_GAP * em if widths else 0.3 * em,
        calendar=data.calendar if data else None,
    )
    return Timeline(chart, left, right)


def draw_timeline(
    canvas: Canvas,
    timeline: Timeline,
    frame: Frame,
    backdrop: Backdrop[None] | None = None,
    places: LabelPlaces | None = None,
) -> Labels:
    """Draws the timeline's content, and returns its labels with their places."""
    tracks = frame.tracks if "trajectories" in frame.scene.plane.layers else ()
    others = [track.run for track in tracks if track.run is not frame.lead]
    opacity = (0.55 if frame.system.n == 1 else 0.26) / (1 + (len(others) + 4) // 16 * 0.6)

    def add(runs: list[Run]) -> None:
        for series in timeline.series:
            if series.quantity is None:
                _draw_runs(canvas, timeline.plot_of(series), frame, series, runs, 1.1, opacity)

    background = partial(_draw_background, canvas, timeline, frame)
    labels, canvas.is_draft = (
        Labels(canvas, timeline.chart.content, places, frame.is_draft),
        frame.is_draft,
    )
    with canvas.clipping(timeline.chart.clip):
        (backdrop or Backdrop()).lay(canvas, frame, others, background, add, (timeline, opacity))
        for series in timeline.series if DATA.is_on(frame.scene) else ():
            draw_bars(canvas, timeline.plot_of(series), frame, series)
        named, color = _draw_alternatives(labels, timeline, frame)
        for series in timeline.series:
            labels.prefer_to_avoid(draw_cycles(canvas, timeline.plot_of(series), frame, series), 1)
        for series in timeline.series if frame.lead else ():
            draw = partial(_draw_runs, canvas, timeline.plot_of(series), frame, series)
            if frame.track and frame.lead is frame.track.run:
                if UNTOUCHED.is_on(frame.scene):
                    draw([frame.track.untouched], 2.6, 0.3)
                if BAND.is_on(frame.scene):
                    draw_band(canvas, timeline.plot_of(series), frame, series)
            lines = draw([frame.lead], 2.6, 1)
            draw_strobe(canvas, timeline.plot_of(series), frame, series)
            labels.add_curve(series.name, lines)
            labels.prefer_to_avoid(lines, 2)
        for series in timeline.series if DATA.is_on(frame.scene) else ():
            draw_observed(canvas, timeline.plot_of(series), frame, series)
    label_timeline(labels, timeline.plot, timeline.series, frame)
    name_lines(labels, named, color)
    return labels


def _compared_line(plot: Plot, item: Compared, name: str) -> Floats | None:
    variables = item.of.experiment.model.variables
    if name in variables:
        return plot._replace(up=plot.up._replace(source=variables.index(name))).trace(item.run)
    course = course_of(item, name)
    return plot.pixels(course) if len(course) else None


def _draw_alternatives(
    labels: Labels, timeline: Timeline, frame: Frame
) -> tuple[list[tuple[Hashable, str, Floats]], str]:
    """Draws the compared runs. Returns the lines of one series to name, and its color.

    Several values are named once a drag rests, since placing nine labels takes most of a frame.
    """
    canvas, items = labels.canvas, shown_alternatives(frame)
    if not (items and timeline.series):
        return [], ""
    wanted = leading_variable(frame.scene)
    first = min(timeline.series, key=lambda series: series.name != wanted)
    named: list[tuple[Hashable, str, Floats]] = []
    for series in timeline.series:
        plot, color = timeline.plot_of(series), series.color(canvas.theme)
        width, strength = (2.0, 1.0) if series is first else (1.3, 0.55)
        for k, item in enumerate(items):
            if (line := _compared_line(plot, item, series.name)) is None:
                continue
            opacity, dash = style_of(item, frame.scene)
            canvas.line(line, color, width, strength * opacity, dash or series.dash)
            if series is first and (item.of.is_scenario or not frame.is_draft):
                labels.add_curve(k, [line])
                labels.prefer_to_avoid([line], 1)
                named.append((k, item.of.name, line))
    if frame.track and frame.lead is frame.track.run and not (frame.is_draft or first.quantity):
        line = timeline.plot_of(first).trace(frame.lead)
        named.append((first.name, present_name(frame.scene), line))
    return named, first.color(canvas.theme)


def _draw_background(canvas: Canvas, timeline: Timeline, frame: Frame) -> None:
    scene = frame.scene
    draw_zero_lines(canvas, timeline.plot)
    if (
        plane_kind(scene.model) == "phase line"
        and "field" in scene.plane.layers
        and scene.plane.axes[0] in scene.timeline.series
    ):
        _draw_slopes(canvas, timeline.plot, frame)
    for series in timeline.series:
        color = series.color(canvas.theme) if len(timeline.series) > 1 else canvas.theme.muted
        draw_thresholds(canvas, timeline.plot_of(series), frame, ("", series.name), color)
        if "trajectories" in scene.plane.layers and series.quantity is None:
            _draw_comparisons(canvas, timeline.plot_of(series), frame, series)


def _draw_slopes(canvas: Canvas, plot: Plot, frame: Frame) -> None:
    spacing, period = 1.9 * canvas.em, forcing_period(frame.system)
    if period and period / plot.across.high * plot.box.width < _SLOPES_PER_PERIOD * spacing:
        return
    shares = plot.grid(spacing)
    times, levels = plot.across.value(shares[:, 0]), plot.up.value(shares[:, 1:])
    rises = frame.system.rates(levels, times) / Window((plot.up,)).scale_at(levels)
    ways = unit_vectors(
        np.column_stack(
            [np.full(len(times), plot.box.width / plot.across.high), -plot.box.height * rises]
        )
    )
    middles, half = plot.from_shares(shares), 0.45 * canvas.em * ways
    canvas.line(separate(middles - half, middles + half), canvas.theme.field, 1.05, 0.8)


def _draw_runs(
    canvas: Canvas,
    plot: Plot,
    frame: Frame,
    series: Series,
    runs: Sequence[Run | None],
    width: float,
    opacity: float,
) -> list[Floats]:
    lines = []
    for run in filter(None, runs):
        if series.quantity is None:
            lines.append(Wrapping.in_time(plot, angles(frame.system), run).trace(run))
        else:
            times = run.fine[0]
            lines.append(plot.pixels(np.column_stack([times, series.at(frame, run, times)])))
    color, is_map = series.color(canvas.theme), frame.scene.model.kind == "map"
    gap = plot.box.width / plot.across.high / canvas.point
    if len(lines) > CROWD and not (is_map or series.dash):
        thinning = (
            max(width * canvas.point, 1) if frame.is_draft else 1
        )  # the same ink, in one pixel
        canvas.crowd(joined(lines), color, width / thinning, min(0.8 * opacity * thinning, 1))
    elif lines and (not is_map or gap > 2):
        canvas.line(
            joined(lines),
            color,
            1.1 if is_map else width,
            opacity * (0.55 if is_map else 1),
            series.dash,
        )
    if lines and is_map:
        canvas.dots(np.vstack(lines), color, min(2.6 * width, max(0.8 * gap, 2)), opacity)
    return lines


def _draw_chance(
    canvas: Canvas, plot: Plot, frame: Frame, chance: ChanceRuns, series: Series
) -> None:
    wrapping = Wrapping.of(plot, angles(frame.system))
    color, box, i = series.color(canvas.theme), plot.box, series.number
    low, high, *runs = (
        plot.pixels(np.column_stack([chance.times, states[:, i]]))
        for states in (*chance.band, *chance.states[:MOST_CHANCE_DRAWN])
    )
    for line in runs if plot.up.log else ():
        line[line[:, 1] > box.bottom + box.height] = np.nan  # at 0
    low, high = (edge[np.isfinite(edge[:, 1])] for edge in (low, high))
    runs = [*map(wrapping.line, runs)]
    if not has_band(frame, series):
        canvas.line(joined(runs), color, 0.8, 0.22)
        return
    covered = (
        np.clip(low[:, 1], box.top, box.bottom) - np.clip(high[:, 1], box.top, box.bottom)
    ).mean()
    opacity = _BAND_OPACITY * min(1, _BAND_SHARE * box.height / max(covered, 1))
    canvas.fill([np.vstack([low, high[::-1]])], color, opacity)
    if chance.step:  # runs with noise are so jagged that they would bury the band
        canvas.line(joined(runs), color, 0.8, 0.22)
        canvas.line(joined([low, high]), color, 1, 0.75)
    else:
        canvas.line(joined([low, high]), color, 0.8, 0.5, dash=3)
        canvas.line(joined(runs), color, 0.9, 0.3)
    times = chance.extinctions(i, MOST_CHANCE_DRAWN)[0]
    crosses(
        canvas,
        np.column_stack(
            [plot.x(times), np.full(len(times), min(plot.y(chance.gone_at[i]), box.bottom))]
        ),
        color,
    )


def _draw_comparisons(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> None:
    if isinstance(chance := frame.findings.chance, ChanceRuns) and CHANCE.is_on(frame.scene):
        _draw_chance(canvas, plot, frame, chance, series)
    if frame.stepped and FIXED_STEP.is_on(frame.scene):
        canvas.line(plot.trace(frame.stepped), canvas.theme.color(4), 1.5)


def draw_values_at(
    canvas: Canvas, timeline: Timeline, plot: Plot, frame: Frame, time: float
) -> None:
    """Draws a dot on each bold curve at a time, and a card of the values.

    `plot` has the present ranges.
    """
    (theme, em), box, run, x = canvas.look, plot.box, frame.lead, float(plot.x(time))
    if x > box.right + 1:
        return
    lines, turns = [(frame.scene.time_text(time), theme.ink)], angles(frame.system)
    for series in timeline.series if run and time <= run.t[-1] else ():
        assert run
        value, color = float(series.at(frame, run, floats([time]))[0]), series.color(theme)
        own = plot if series in timeline.left else timeline.plot_of(series)
        own = own._replace(up=own.up._replace(source=series.number))
        y = float(Wrapping.in_time(own, turns, run).spots(floats([[x, own.y(value)]]))[0, 1])
        if box.top <= y <= box.bottom:
            canvas.disc(x, y, 5, color, theme.paper, 1.5)
        lines.append((f"{pretty(series.name)} = {figure(value, 3)}", color))
    rows = max(int(box.height / (1.25 * em)), 1)
    if len(lines) > rows:
        lines[rows - 1 :] = [(f"and {len(lines) - rows + 1} more", theme.muted)]
    width = max(canvas.width_of(text) for text, _ in lines) + 0.8 * em
    left = x + 0.6 * em if x < (box.left + box.right) / 2 else x - 0.6 * em - width
    canvas.plate(
        Box(left, box.top, left + width, box.top + 1.25 * em * len(lines)), theme.panel, 0.9
    )
    for row, (text, color) in enumerate(lines):
        canvas.text(left + 0.4 * em, box.top + 1.25 * em * (row + 0.5), text, color)
