"""Data on the timeline: points with their gaps to the trajectory, bars, and the band of a fit."""

from collections.abc import Iterator

import numpy as np

from ..data.dataset import Dataset
from ..data.matching import unit_named
from ..data.table import moment_of
from ..scene.frames.frame import Frame
from ..scene.state.switches import DATA
from ..solve.arrays import Floats
from .canvas import Canvas, separate
from .chart import Title
from .legend import LegendEntry
from .plot import Plot
from .series import Series

_MOST_RINGED, _MOST_GAPS = 400, 300  # points; a crowd is drawn as specks
_MOST_BARS, _BAR_OPACITY = 2000, 0.3
_PARTED = 4  # points: bars that are wider have a gap between them


def time_title(data: Dataset) -> Title:
    if not data.calendar.has_dates:
        return Title(data.time[:1].upper() + data.time[1:] if len(data.time) > 1 else "Time")
    first, last = (moment_of(data.calendar.own(time)).year for time in (0, data.last_time))
    return Title(f"Date, {first}" if first == last else f"Date, {first} to {last}")


def draw_points(canvas: Canvas, spots: Floats, color: str) -> None:
    """Draws data points as squares, so that they cannot be taken for equilibria."""
    spots = spots[canvas.clip.holds(*spots.T)]
    if len(spots) > _MOST_RINGED:
        canvas.dots(np.unique(np.round(spots), axis=0), color, 2.5, 0.6)
        return
    corners = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) * canvas.point
    for reach, fill in ((4.2, canvas.theme.paper), (3.1, color)):
        canvas.shapes(spots[:, None] + reach * corners, fill)


def draw_band(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> None:
    fit = frame.findings.fit
    if fit and (band := fit.bands.get(series.name)):
        low, high = (plot.pixels(np.column_stack([band.times, edge])) for edge in band[1:])
        canvas.fill([np.vstack([low, high[::-1]])], series.color(canvas.theme), 0.2)


def data_legend(frame: Frame, color: str) -> Iterator[LegendEntry]:
    """The legend's entries for the points and for the bars."""
    data, model = frame.scene.data, frame.scene.model
    if not data:
        return
    if not data.summed or data.observed.keys() - data.summed:
        yield LegendEntry("data", "square", color, switch=DATA)
    if bars := [series for name, series in data.observed.items() if name in data.summed]:
        own = data.table.unit_of(data.time) if data.unit == 1 else ""
        unit = own or unit_named(data.time_unit or model.time_unit) or "unit of time"
        is_plain = all(np.allclose(series.heights, series.values) for series in bars)
        text = "counts" if is_plain else f"counts per {unit}"
        yield LegendEntry(text, "area", color, opacity=2 * _BAR_OPACITY, switch=DATA)


def draw_bars(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> None:
    """Draws counts over intervals as bars.

    A bar's area is its count, so that the rate runs through its top.
    """
    observed = frame.scene.data.observed.get(series.name) if frame.scene.data else None
    if observed is None or observed.since is None:
        return
    color, box = series.color(canvas.theme), plot.box
    # Replicates share one bar, at their mean, and each has a mark.
    times, first, groups = np.unique(observed.times, return_index=True, return_inverse=True)
    means = np.bincount(groups, observed.heights) / np.bincount(groups)
    left, right = plot.x(observed.since[first]), plot.x(times)
    gap = np.where(right - left > _PARTED * canvas.point, 0.6 * canvas.point, 0)
    left, right = np.clip([left + gap, right - gap], box.left - 1, box.right + 1)
    top, base = (
        np.clip(np.nan_to_num(plot.y(y), nan=box.bottom), box.top - 1, box.bottom)
        for y in (means, np.zeros(len(means)))
    )
    outline = np.stack([left, base, left, top, right, top, right, base], axis=1).reshape(-1, 2)
    if len(times) > _MOST_BARS:
        canvas.dots(np.unique(np.round(np.column_stack([right, top])), axis=0), color, 2.5, 0.6)
    else:
        canvas.fill([outline], color, _BAR_OPACITY)
    if len(times) < len(observed.times):
        middles = (observed.since + observed.times) / 2
        draw_points(canvas, plot.pixels(np.column_stack([middles, observed.heights])), color)


def draw_observed(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> None:
    data, color = frame.scene.data, series.color(canvas.theme)
    if not (data and series.name in data.observed) or series.name in data.summed:
        return
    times, values, _ = data.observed[series.name]
    spots = plot.pixels(np.column_stack([times, values]))
    if frame.track and frame.lead is frame.track.run and len(times) <= _MOST_GAPS:
        reached = frame.track.run.reached(times)
        ends = plot.pixels(np.column_stack([reached, series.at(frame, frame.track.run, reached)]))
        canvas.line(separate(spots[: len(ends)], ends), color, 1.2, 0.55)
    draw_points(canvas, spots, color)
