"""The timeline's labels: the names of its curves, their peaks and thresholds, and events."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.readouts import lone_peak
from ..analysis.results import Cycle
from ..model.names import pretty
from ..model.typeset import figure
from ..scene.frames.frame import Frame
from ..solve.arrays import floats
from ..solve.interventions import Intervention
from ..solve.runs import Run
from .canvas import ITALIC, PLAIN
from .labels import SIDES, Labels, Line
from .overlays.thresholds import add_thresholds, label_thresholds
from .plot import Plot
from .series import Series

NAME_ROOM = 3.5  # ems, for the names at the ends of the curves
_TOGETHER = 0.25  # ems; the eye cannot part two ends that are closer
_ALONG = ((0, -1), (0, 1), *SIDES[:4])
_BESIDE_TOP = ((1, 0), (-1, 0), (1, 1), (-1, 1))
_BESIDE_PEAK = ((1, -1), (0, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (1, 1))
_NAME_SPOTS = np.linspace(1, 0.02, 25)  # shares of a trajectory's time, the latest first


class _Mark(NamedTuple):
    x: float
    y: float
    line: Line
    about: object
    curve: str | None = None


def label_timeline(labels: Labels, plot: Plot, found: Sequence[Series], frame: Frame) -> None:
    """Draws the events and peaks, and labels all. The curves are added already, by their names."""
    run, theme = frame.lead, labels.canvas.theme
    plots = {series: plot._replace(up=series.axis) for series in found}
    events, peaks = list[_Mark](), list[_Mark]()
    if run and not isinstance(frame.chosen, Cycle):
        events, peaks = (
            _draw_events(labels, plot, frame, run),
            _draw_peaks(labels, plots, frame, run),
        )
    for series, own in plots.items():
        add_thresholds(labels, own, frame, ("", series.name))
    if run and len(found) > 1:
        _name_curves(labels, plots, frame, run)
    for x, y, line, about, _ in events:
        labels.put(x, y, [line], about, sides=_BESIDE_TOP, leads=3)
    for x, y, line, about, curve in peaks:
        labels.put(x, y, [line], about, on=curve, sides=_BESIDE_PEAK, leads=3, nearest=0.4)
    for series, own in plots.items():
        color = series.color(theme) if len(found) > 1 else theme.muted
        label_thresholds(labels, own, frame, ("", series.name), color)


def _name_curves(labels: Labels, plots: dict[Series, Plot], frame: Frame, run: Run) -> None:
    """Names the curves, so that color is not all that tells them apart.

    A name stands at its curve's end. If another ends there too, it stands where its curve is alone.
    """
    canvas, spots, names = labels.canvas, {}, {}
    for series, plot in plots.items():
        times = min(run.t[-1], plot.across.high) * _NAME_SPOTS
        times = times.round() if frame.scene.model.kind == "map" else times
        spots[series.name] = plot.pixels(np.column_stack([times, series.at(frame, run, times)]))
        text = canvas.elided(pretty(series.name), NAME_ROOM * canvas.em, ITALIC)
        names[series.name] = text, series.color(canvas.theme), ITALIC

    def unnamed() -> list[str]:
        return [name for name in names if all(label.curve != name for label in labels.placed)]

    levels = floats([own[0, 1] for own in spots.values()])
    for name, own in spots.items():
        if (abs(levels - own[0, 1]) < _TOGETHER * canvas.em).sum() > 1:
            labels.put_along(name, own[1:], [names[name]], sides=_ALONG, may_lead=False)
    labels.put_at_ends([(name, tuple(spots[name][0]), names[name]) for name in unnamed()])
    for name in unnamed():
        labels.put_along(name, spots[name][1:], [names[name]], sides=SIDES[:4])


def _draw_events(labels: Labels, plot: Plot, frame: Frame, run: Run) -> list[_Mark]:
    """Draws the interventions, and an early end."""
    canvas, box, trajectory = labels.canvas, plot.box, frame.scene.trajectory
    theme, em = canvas.look
    events: list[tuple[float, str, str, object]] = [
        (item.time, item.text(frame.scene.model), theme.ink, item)
        for item in (trajectory.interventions if trajectory else ())
    ]
    events += [] if run.complete else [(float(run.t[-1]), run.reason, theme.warning, run)]
    marks = []
    for time, text, color, about in events:
        if (x := float(plot.x(time))) <= box.right + 1:
            line = floats([[x, box.top], [x, box.bottom]])
            canvas.line(line, color, 1.4, dash=4)
            if about is not run:
                canvas.fill([floats([[-0.5, -0.3], [0.5, -0.3], [0, 0.5]]) * em + line[0]], color)
            labels.prefer_to_avoid([line], 6)
            labels.avoid(x, box.top + 0.1 * em, 0.5)
            marks.append(_Mark(x, box.top + 0.1 * em, (text, color, PLAIN), about))
            if isinstance(about, Intervention) and about.end is not None:
                end = min(float(plot.x(about.end)), box.right)
                canvas.plate(box._replace(left=x, right=end), theme.ink, 0.08, radius=0)
                if about.end <= frame.scene.span:
                    canvas.line([[end, box.top], [end, box.bottom]], color, 1.4, dash=4)
    return marks


def _draw_peaks(labels: Labels, plots: dict[Series, Plot], frame: Frame, run: Run) -> list[_Mark]:
    """Draws a dot on each peak that stands alone."""
    canvas, marks = labels.canvas, []
    for series, plot in plots.items():
        is_variable = series.quantity is None and frame.scene.model.kind != "map"
        if is_variable and (top := lone_peak(run, series.number)):
            x, y = plot.pixels(np.array([top]))[0].tolist()
            if plot.box.holds(x, y):
                color = series.color(canvas.theme)
                canvas.disc(x, y, 3.6, color)
                labels.avoid(x, y, 0.3)
                line = f"peak {figure(top.value, 3)}", color, PLAIN
                marks.append(_Mark(x, y, line, top, series.name))
    return marks
