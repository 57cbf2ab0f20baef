"""Measures, which are single numbers that sum up a run: its peak, its final value and so on."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.errors import ModelError, unknown
from ...model.model import Model
from ...model.names import canonical, pretty
from ...solve.arrays import Floats, Integers, floats
from ...solve.cancel import checkpoint
from ...solve.derived import quantities_along
from ...solve.kernels.dense import sample
from ...solve.runs import Outcome, Run
from ...solve.system import TOLERANCE
from ..fates.fate import FateKind, find_fate
from ..readouts import all_readouts, readout_values
from .experiments import Experiment, runs_of

KINDS = {
    "max": "peak of {}",
    "time_of_max": "time of the peak of {}",
    "final": "final {}",
    "mean": "mean of {}",
    "min": "minimum of {}",
}
BLOWS_UP = "the run blows up"
_LAST_PART = 0.1  # of the run, in which a settled quantity no longer moves
_SETTLED = 1e-3  # of the quantity's swing: less than a pixel
_NOISE = 1e-7  # of its size: ten times the solver's error
_RIVAL = 0.02  # of the swing: a peak this near the highest sample may be the true one
_MOST_RIVALS = 64
_IN_STEP = np.arange(6) / 6  # where each of the solver's steps is sampled
_ZOOM = np.linspace(0, 1, 17)
_CLOSE_UP = np.linspace(0, 1, 257)
_AT_ONCE = 256  # runs, which bounds the memory
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)

Curve = Callable[[Floats], Floats]  # a quantity at some times


class Measure(NamedTuple):
    """One of `KINDS` with the name of a variable or derived quantity; "period"; or a "readout"."""

    kind: str
    name: str = ""

    @property
    def formula(self) -> str:
        """As it is typed and stored."""
        return f"{self.kind}({self.name})" if self.kind in KINDS else self.name or self.kind

    def title(self, model: Model) -> str:
        """In words, such as "peak of I"."""
        if self.kind == "readout":
            labels = {item.name: item.label for item in all_readouts(model)}
            return labels.get(self.name) or pretty(self.name)
        return KINDS.get(self.kind, self.kind).format(pretty(self.name))

    def is_in(self, model: Model) -> bool:
        """Whether the model has what is measured."""
        if self.kind == "readout":
            return any(item.name == self.name for item in all_readouts(model))
        return self.kind == "period" or self.name in measurable(model)


class Reading(NamedTuple):
    """The value of a measure, which is NaN if it has none."""

    value: float
    doubt: str = ""  # why there is no value, or why it is not final


def measurable(model: Model) -> list[str]:
    """The names of the variables and the derived quantities."""
    return [*model.variables, *(item.name for item in model.derived)]


def parse_measure(model: Model, text: str) -> Measure:
    """The measure that a text such as "max(I)", "period" or "R0" names."""
    text = text.strip()
    if text == "period":
        return Measure("period")
    for item in all_readouts(model):
        if canonical(item.name) == canonical(text):
            return Measure("readout", item.name)
    if not (match := re.fullmatch(r"(\w+) *\((.+)\)", text)):
        forms = ", ".join(f"{kind}(X)" for kind in KINDS)
        raise ModelError(f'"{text}" is no measure; write {forms}, period, or a readout\'s name')
    if match[1] not in KINDS:
        raise unknown("measure", match[1], KINDS)
    known = {canonical(name): name for name in measurable(model)}
    spelled = re.sub(r"[^()]+", lambda part: canonical(part[0].strip()), match[2].strip())
    if spelled not in known:
        raise unknown("variable or derived quantity", match[2].strip(), known.values())
    return Measure(match[1], known[spelled])


def readings(
    experiments: Sequence[Experiment], measures: Sequence[Measure], rtol: float = TOLERANCE
) -> list[list[Reading]]:
    """For each measure, its reading in each experiment. Those may differ only in their inputs."""
    needs_runs = any(measure.kind != "readout" for measure in measures)

    def rows() -> Iterator[list[Reading]]:
        for k in range(0, len(experiments), _AT_ONCE):
            part = experiments[k : k + _AT_ONCE]
            runs: Sequence[Run | None] = runs_of(part, rtol) if needs_runs else [None] * len(part)
            for item, run in zip(part, runs, strict=True):
                checkpoint()
                yield [_reading(item, run, measure) for measure in measures]

    with np.errstate(all="ignore"):
        return [list(column) for column in zip(*rows(), strict=True)]


def _reading(experiment: Experiment, run: Run | None, measure: Measure) -> Reading:
    if not measure.is_in(experiment.model):
        return Reading(math.nan, "the model has no such quantity")
    if run is None or measure.kind == "readout":
        found = Reading(readout_values(experiment.system)[measure.name])
    elif not run.complete and run.outcome is not Outcome.FLOOR:
        is_unbounded = run.outcome in (Outcome.BLEW_UP, Outcome.LEFT)
        return Reading(math.nan, BLOWS_UP if is_unbounded else "the run breaks off")
    elif measure.kind == "period":
        return _period(experiment, run)
    else:
        found = _plain_extreme(experiment, run, measure) or _of_quantity(
            _curve(experiment, run, measure.name), run, measure.kind
        )
        if not run.complete:
            found = found._replace(doubt=f"the run ends early, when {run.detail}")
    return found if math.isfinite(found.value) else Reading(math.nan, "it is undefined")


def _plain_extreme(experiment: Experiment, run: Run, measure: Measure) -> Reading | None:
    """A variable's extreme if it is the run's only one, as in an outbreak; else None.

    Most runs of an outcome curve are such, and this is far quicker than the general search.
    """
    names, is_smooth = experiment.model.variables, run.record and len(run.changes) <= 1
    if not (is_smooth and measure.kind in ("max", "min") and measure.name in names):
        return None
    i, sign = names.index(measure.name), 1.0 if measure.kind == "max" else -1.0
    levels = sign * run.y[:, i]
    k, rises = int(levels.argmax()), levels[1:] > levels[:-1]
    is_clear = levels[k] - max(levels[0], levels[-1]) > _SETTLED * abs(levels[k])
    if not (run.record and is_clear and rises[:k].all()) or rises[k:].any():
        return None
    states = np.empty((len(_CLOSE_UP), len(names)))
    sample(*run.record, run.t[k - 1] + (run.t[k + 1] - run.t[k - 1]) * _CLOSE_UP, states)
    heights = sign * states[:, i]
    best = int(heights[1:-1].argmax())
    before, top, after = heights[best : best + 3].tolist()
    bend = 2 * top - before - after
    return Reading(sign * (top + (after - before) ** 2 / (8 * bend))) if bend > 0 else None


def _period(experiment: Experiment, run: Run) -> Reading:
    fate = find_fate(experiment.system, run, (), None, experiment.interventions)
    if fate.period is not None:
        return Reading(fate.period)
    is_open = fate.kind is FateKind.UNDECIDED
    return Reading(math.nan, "the run's fate is undecided" if is_open else "there is no cycle")


def _curve(experiment: Experiment, run: Run, name: str) -> Curve:
    model = experiment.model
    if name in model.variables:
        i = model.variables.index(name)
        return lambda times: run.at(times)[:, i]
    quantity = next(item for item in model.derived if item.name == name)
    system = experiment.system
    return lambda times: quantities_along(system, run, [quantity], times)[:, 0]


def _of_quantity(curve: Curve, run: Run, kind: str) -> Reading:
    is_smooth, end = run.record is not None, float(run.t[-1])
    steps = np.diff(run.t)[:, None]
    if kind == "mean":
        if not is_smooth:
            return Reading(float(curve(run.t).mean()))
        levels = curve((run.t[:-1, None] + steps * (1 + _NODES) / 2).ravel())
        return Reading(float((steps / 2 * _WEIGHTS).ravel() @ levels / end))
    times = run.t
    if is_smooth:
        times = np.append(run.t[:-1, None] + steps * _IN_STEP, end)
        if len(run.changes) > 1:  # a peak may be the last moment before a jump
            times = np.union1d(times, [np.nextafter(time, 0) for time, _ in run.changes])
    levels = curve(times)
    known = levels[np.isfinite(levels)]
    if not len(known) or (kind != "final" and len(known) < len(levels)):
        return Reading(math.nan)
    swing, noise = np.ptp(known), _NOISE * abs(known).max()
    late = levels[max(int(times.searchsorted((1 - _LAST_PART) * end)) - 1, 0) :]
    is_settled = np.ptp(late) <= _SETTLED * swing + noise
    if kind == "final":
        return Reading(float(levels[-1]), "" if is_settled else "the run has not settled")
    since = run.changes[-1][0] if run.changes else 0.0
    return _extreme(curve if is_smooth else None, times, levels, kind, bool(is_settled), since)


def _extreme(
    curve: Curve | None, times: Floats, levels: Floats, kind: str, is_settled: bool, since: float
) -> Reading:
    """A maximum, its time, or a minimum. A map has no curve between its generations.

    Nothing disturbs the run after the time `since`.
    """
    swing, noise, end = np.ptp(levels), _NOISE * abs(levels).max(), float(times[-1])
    sign = -1.0 if kind == "min" else 1.0
    word, levels = "minimum" if kind == "min" else "peak", sign * levels
    padded = np.concatenate([[-np.inf], levels, [-np.inf]])
    tops = np.flatnonzero((levels > padded[:-2]) & (levels >= padded[2:]))
    rivals = tops[levels[tops] >= levels.max() - _RIVAL * swing]
    rivals = np.sort(rivals[np.argsort(-levels[rivals], kind="stable")[:_MOST_RIVALS]])
    when, heights = times[rivals], levels[rivals]
    if curve:
        when, heights = _located(lambda t: sign * curve(t), times, rivals)
    top = float(heights.max())
    tied = np.flatnonzero(heights >= top - noise)
    doubt = ""
    if levels[-1] >= top - noise > levels[0]:
        if kind == "time_of_max" or not is_settled:
            return Reading(
                end if kind == "time_of_max" else sign * top, f"the {word} lies at the run's end"
            )
    elif len(late := tops[(times[tops] > since) & (tops < len(times) - 1)][-3:]) == 3:
        is_growing = (np.diff(levels[late]) > _SETTLED * swing).all()
        doubt = "the swings are still growing" if is_growing and late[-1] == rivals[tied[0]] else ""
    if kind != "time_of_max":
        return Reading(sign * top, doubt)
    return Reading(float(when[tied[0]]), "the peak is reached again" if len(tied) > 1 else doubt)


def _located(curve: Curve, times: Floats, tops: Integers) -> tuple[Floats, Floats]:
    """The times and heights of the solution's maxima beside some of its samples."""
    rows = np.arange(len(tops))
    around = times[np.clip(tops[:, None] + [-1, 0, 1], 0, len(times) - 1)]
    for _ in range(2):
        left, middle, right = around.T[:, :, None]
        grid = np.hstack([left + (middle - left) * _ZOOM[:-1], middle + (right - middle) * _ZOOM])
        levels = curve(grid.ravel()).reshape(grid.shape)
        best = levels.argmax(axis=1)
        nearest = rows[:, None], np.clip(best[:, None] + [-1, 0, 1], 0, grid.shape[1] - 1)
        around = grid[nearest]
    # The vertex of a parabola is far more exact than the best sample, except at a corner.
    (a, b, c), (p, q, r) = around.T, levels[nearest].T
    before, after = (b - a) * (q - r), (b - c) * (q - p)
    vertex = b - ((b - a) * before - (b - c) * after) / (2 * (before - after))
    vertex = np.where((a < vertex) & (vertex < c), vertex, b)
    heights = curve(floats(vertex))
    return np.where(heights >= q, vertex, b), np.maximum(heights, q)
