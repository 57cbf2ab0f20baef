"""Data on the timeline: the points, their gaps to the selected run, and the band of a fit."""

import numpy as np

from ..data.dataset import Dataset
from ..data.table import moment_of
from ..scene.frames.frame import Frame
from ..solve.arrays import Floats
from .canvas import Canvas, separate
from .chart import Title
from .plot import Plot
from .series import Series

_MOST_RINGED, _MOST_GAPS = 400, 300  # points; a crowd is drawn as specks


def time_title(data: Dataset) -> Title:
    if not data.calendar.has_dates:
        return Title(data.time[:1].upper() + data.time[1:] if len(data.time) > 1 else "Time")
    first, last = (moment_of(data.calendar.own(time)).year for time in (0, data.last_time))
    return Title(f"Date, {first}" if first == last else f"Date, {first} to {last}")


def draw_points(canvas: Canvas, spots: Floats, color: str) -> None:
    """Squares, so that they cannot be taken for equilibria."""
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


def draw_observed(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> None:
    data, color = frame.scene.data, series.color(canvas.theme)
    if not (data and series.name in data.observed):
        return
    times, values = data.observed[series.name]
    spots = plot.pixels(np.column_stack([times, values]))
    if frame.track and frame.lead is frame.track.run and len(times) <= _MOST_GAPS:
        reached = frame.track.run.reached(times)
        ends = plot.pixels(np.column_stack([reached, series.at(frame, frame.track.run, reached)]))
        canvas.line(separate(spots[: len(ends)], ends), color, 1.2, 0.55)
    draw_points(canvas, spots, color)
