"""What the timeline plots, and on which of its two axes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..analysis.equilibria.populations import populations
from ..analysis.framing import round_up
from ..model.counts import counts_in
from ..model.expr import number, substitute, without_delays
from ..model.flows import inflow
from ..model.model import Model, Quantity, Range
from ..model.names import pretty
from ..scene.frames.frame import ChanceRuns, Frame
from ..scene.state.part import is_showable
from ..scene.state.scene import Scene
from ..scene.state.switches import series_curve
from ..solve.arrays import Floats, floats
from ..solve.derived import quantities_along
from ..solve.periodicity import angles
from ..solve.runs import Axis, Run
from ..solve.system import System
from .alternatives import course_of, shown_alternatives
from .colors import color_numbers
from .theme import COLORS, Theme

_COMPARABLE = 8  # quantities that differ less than this many times can share an axis
_HEADROOM = 1.04  # a trajectory's steps may just miss its peak
_RUNAWAY = 4  # times the plane's range; a trajectory that goes further must not flatten the rest
_WELL_FILLED = 0.45  # a range is kept while the trajectories fill this much of it
_DOTTED, _DASHED = 3.6, 8.0  # the lengths of their dashes
_NEGLIGIBLE = 1e-6  # of the top: a dip below 0 that is only the solver's error

Ranges = dict[str, Range]  # by the name of the first series on an axis


class Series(NamedTuple):
    """One curve of the timeline: a variable or a derived quantity, with its axis and its style."""

    name: str
    label: str
    number: int  # its place among the variables, and then the derived quantities
    quantity: Quantity | None  # None for a variable
    axis: Axis
    color_number: int
    dash: float = 0.0

    def color(self, theme: Theme) -> str:
        return theme.color(self.color_number)

    @property
    def text(self) -> str:
        return f"{self.label} {pretty(self.name)}".strip()

    def at(self, frame: Frame, run: Run, times: Floats) -> Floats:
        if self.quantity is None:
            return run.at(times)[:, self.number]
        return quantities_along(frame.system, run, [self.quantity], times)[:, 0]


def has_band(frame: Frame, series: Series) -> bool:
    """Whether a series gets the band of chance runs.

    An angle that goes round has no lowest or highest runs, and so no band.
    """
    if series.quantity:
        return False
    chance = frame.findings.chance
    if not isinstance(chance, ChanceRuns) or series.number not in angles(frame.system):
        return True
    edges = chance.band[:, :, series.number]
    return series.axis.log or not ((edges < series.axis.low) | (edges > series.axis.high)).any()


def _extent(values: Floats) -> Range:
    """The smallest range that holds the values and 0."""
    values = values[abs(values) < 1e90]
    low, high = float(values.min(initial=0)), float(values.max(initial=0))
    return low if low < -_NEGLIGIBLE * high else 0.0, high


def _rounded_out(axis: Axis) -> Axis:
    low = -round_up(-_HEADROOM * axis.low) if axis.low < -1e-90 else 0.0
    high = round_up(_HEADROOM * axis.high) if axis.high > 1e-90 else 0.0
    return Axis(0, low, high) if is_showable(low, high) else Axis(0, 0, 1)


def _observed(frame: Frame, name: str) -> Floats:
    data = frame.scene.data
    return data.observed[name].heights if data and name in data.observed else np.empty(0)


def _beside(frame: Frame, name: str) -> Floats:
    """The values that a curve's axis must hold besides its own: the data, and compared runs."""
    compared = (course_of(item, name)[:, 1] for item in shown_alternatives(frame))
    return np.concatenate([_observed(frame, name), *compared])


def _variable_axes(frame: Frame) -> list[Axis]:
    """An axis for each variable, just wide enough for what is drawn.

    A lone variable keeps the range of the main picture.
    """
    scene = frame.scene
    axes = list(scene.whole_window.axes)
    runs = [run for track in frame.tracks for run in (track.run, track.untouched) if run]
    if len(axes) == 1 or not runs:
        return axes
    runs += filter(None, [frame.lead, frame.stepped])
    states = [run.y for run in runs]
    if isinstance(chance := frame.findings.chance, ChanceRuns):
        states += [edge[np.isfinite(edge[:, 0])] for edge in chance.band]
    for i, (column, usual) in enumerate(
        zip(np.concatenate(states).T, scene.surveyed.axes, strict=True)
    ):
        low, high = _extent(np.r_[column, _beside(frame, scene.model.variables[i])])
        if (
            low < high
            and max(-low, high) < _RUNAWAY * max(-usual.low, usual.high)
            and not axes[i].log
        ):
            axes[i] = Axis(i, low, high)
    return axes


@lru_cache(maxsize=64)
def _usual_size(
    model: Model,
    quantity: Quantity,
    values: tuple[tuple[str, float], ...],
    ranges: tuple[Range, ...],
) -> float:
    """How large a derived quantity is at nine tenths of the states in some ranges, at most."""
    low, high = floats(ranges).T
    states = np.random.default_rng(0).uniform(low, high, (200, len(ranges)))
    system = System(model, dict(values), high - low)
    # A state alone does not give ever(…), which is about as large as the population.
    whole = number(float(high.max()))
    counts = {
        count: inflow(model.equations, count.args[0].name) if count.name == "new" else whole
        for count in counts_in(quantity.formula)
    }
    sizes = abs(system.table(without_delays(substitute([quantity.formula], counts)), states)[:, 0])
    return float(np.quantile(sizes[sizes < 1e90], 0.9)) if (sizes < 1e90).any() else 0.0


def _size(scene: Scene, series: Series) -> float:
    """The typical size of a series, which depends on no slider and no start.

    It is 0 if none is known.
    """
    if not series.quantity:
        return max(map(abs, scene.home[series.name]))
    ranges = tuple(scene.home[name] for name in scene.model.variables)
    return _usual_size(scene.model, series.quantity, tuple(scene.setup.parameters.items()), ranges)


def _is_on_right(frame: Frame, series: Series, first: Series) -> bool:
    """Whether a series goes on the right axis.

    It is judged by sizes that no slider changes, so that a curve does not change sides in a drag.
    """
    scene, axis = frame.scene, series.axis
    if axis.log or first.axis.log:
        is_alike = axis.log == first.axis.log
    else:
        small, large = sorted(_size(scene, s) for s in (series, first))
        is_alike = not small or large < _COMPARABLE * small
        if any(series.name == named.belongs_in for named in scene.model.interventions):
            is_alike = True
        elif not (is_alike or series.quantity or first.quantity):
            units = {scene.model.variable_info[s.name].unit for s in (series, first)}
            are_counts = _populations(frame.system)[[series.number, first.number]].all()
            is_alike = len(units) == 1 and bool(are_counts)
    return series is not first and is_alike == (series.name in scene.timeline.other_axis)


_populations = lru_cache(maxsize=4)(populations)


def _shared_axis(frame: Frame, side: list[Series], before: Ranges) -> Axis:
    scene, axes, name = frame.scene, [series.axis for series in side], side[0].name
    # A rare class is why an axis is logarithmic; the others join it.
    log = axes[0].log
    low = min(axis.low for axis in axes if axis.log or not log)
    needed = Axis(0, low, max(axis.high for axis in axes), log)
    if name in scene.timeline.ranges and is_showable(*scene.timeline.ranges[name], log):
        return Axis(0, *scene.timeline.ranges[name], log)
    if log or (frame.system.n == 1 and not side[0].quantity) or not frame.tracks:
        return needed
    low, high = before.get(name, (0, 0))
    is_filled = frame.is_draft or needed.high - needed.low > _WELL_FILLED * (high - low)
    if not (low <= needed.low <= needed.high <= high > low and is_filled):
        low, high = _rounded_out(needed)[1:3]
        if _HEADROOM * needed.high < (usual := scene.home.get(name, (0, 0))[1]) < high:
            high = usual
    before[name] = low, high
    return Axis(0, low, high)


def series_of(frame: Frame, before: Ranges) -> tuple[list[Series], list[Series]]:
    """The timeline's series on the left axis, and those on the right.

    Ranges in `before` stay while they suit.
    """
    scene, model, axes = frame.scene, frame.scene.model, _variable_axes(frame)
    colors = color_numbers(model)
    found = [
        Series(name, model.variable_info[name].label, i, None, axes[i], colors[i])
        for i, name in enumerate(model.variables)
        if name in scene.timeline.series
    ]
    for i, item in enumerate(model.derived, frame.system.n):
        # Where the removed belong is shown as soon as there are some.
        is_implied = series_curve(item.name) not in scene.plane.hidden_curves and any(
            n.belongs_in == item.name and n.counted_in in scene.timeline.series
            for n in model.interventions
        )
        if (
            item.name in scene.timeline.series
            and not frame.lead
            and len(seen := _observed(frame, item.name))
        ):
            found.append(Series(item.name, item.label, i, item, Axis(0, *_extent(seen)), colors[i]))
        elif (item.name in scene.timeline.series or is_implied) and frame.lead:
            series = Series(item.name, item.label, i, item, Axis(0, 0, 1), colors[i])
            values = series.at(frame, frame.lead, np.linspace(0, frame.lead.t[-1], 300))
            if (
                item.name in scene.timeline.series
                or values.max() > _NEGLIGIBLE * frame.system.scale.max()
            ):
                found.append(
                    series._replace(
                        axis=Axis(0, *_extent(np.r_[values, _beside(frame, item.name)]))
                    )
                )
    left, right = list[Series](), list[Series]()
    for series in found:
        # Where a color comes round again, dashes tell the curves apart.
        twins = [s for s in found if (series.color_number - s.color_number) % COLORS == 0]
        dash = _DASHED * twins.index(series)
        if not _is_on_right(frame, series, found[0]):
            left.append(series._replace(dash=dash))
        else:
            # Dotted, since it is often a variable on another scale, and would hide that.
            right.append(series._replace(dash=dash or (_DOTTED if series.quantity else 0)))
    for side in filter(None, (left, right)):
        axis = _shared_axis(frame, side, before)
        side[:] = [series._replace(axis=axis._replace(source=series.number)) for series in side]
    return left, right
