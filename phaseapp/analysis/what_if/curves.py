"""The outcome curve: a measure against one input, refined where it bends or jumps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...solve.arrays import Flags, Floats, floats
from ...solve.runs import Axis
from .experiments import Experiment
from .measures import Measure, Reading, readings

# The first and the greatest number of runs. A period needs a long look ahead from each.
_RUNS, _RUNS_FOR_PERIOD = (129, 500), (33, 90)
_HALVINGS = 12
# As shares of the curve's height:
_BENT = 0.004  # a piece this far from the line of its neighbor is halved
_JUMP = 0.006  # one that stays this far from the lines of both is not drawn
_STEEP = 200  # heights for the whole width: a tipping point, smoothed only by the finite span
_FLAT = 1e-6  # of its size: a curve with less height has only the solver's error


@dataclass(frozen=True, eq=False)
class OutcomeCurve:
    """The readings of a measure at rising values of an input."""

    inputs: Floats
    values: Floats  # NaN where there is none
    doubts: tuple[str, ...]
    is_joined: Flags  # for each two neighbors: whether a line may be drawn between them

    def at(self, value: float) -> float:
        """The measure on the drawn line. It is NaN beyond the ends, and across a jump."""
        k = int(np.clip(self.inputs.searchsorted(value), 1, len(self.inputs) - 1)) - 1
        if not self.is_joined[k]:
            return float("nan")
        return float(
            np.interp(value, self.inputs[k : k + 2], self.values[k : k + 2], np.nan, np.nan)
        )

    @property
    def lone_points(self) -> Flags:
        """The points that no line reaches, except those on the way across a jump."""
        is_alone = ~(np.r_[False, self.is_joined] | np.r_[self.is_joined, False])
        rises, widths = np.diff(self.values), np.diff(self.inputs)
        is_narrow = widths[:-1] + widths[1:] < np.ptp(self.inputs) / _STEEP
        is_passing = np.r_[False, is_narrow & (rises[:-1] * rises[1:] > 0), False]
        return np.asarray(is_alone & ~is_passing & np.isfinite(self.values))

    def extremes(self) -> dict[str, int]:
        """The places of the "highest" and the "lowest" value, if they are final and at no end."""
        found, known = {}, np.flatnonzero(np.isfinite(self.values))
        for word, sign in (("highest", 1), ("lowest", -1)) if len(known) else ():
            levels = sign * self.values[known]
            k = int(known[levels.argmax()])
            stands_out = levels.max() - levels[[0, -1]].max() > _JUMP * _height(self.values)
            if stands_out and not self.doubts[k]:
                found[word] = k
        return found


def _height(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(max(np.ptp(known), _FLAT * abs(known).max()) or 1.0) if len(known) else 1.0


def _misfits(shares: Floats, values: Floats) -> Floats:
    """For each piece, how far it ends from the lines of the piece before and the piece after."""
    widths, rises = np.diff(shares), np.diff(values) / _height(values)
    slopes = np.r_[np.nan, rises / widths, np.nan]
    return np.asarray(abs(rises - widths * floats([slopes[:-2], slopes[2:]])))


def tracing(
    experiment: Experiment, measure: Measure, name: str, axis: Axis
) -> Iterator[OutcomeCurve]:
    """Yields the curve along an axis of the input `name`, finer each time."""
    first, most = _RUNS_FOR_PERIOD if measure.kind == "period" else _RUNS
    found: dict[float, Reading] = {}
    wanted = np.linspace(0, 1, first)
    for _ in range(_HALVINGS + 1):
        trials = [experiment.changed(name, value) for value in axis.value(wanted).tolist()]
        found |= zip(wanted.tolist(), readings(trials, [measure])[0], strict=True)
        shares = floats(sorted(found))
        levels, doubts = zip(*(found[share] for share in shares.tolist()), strict=True)
        values = floats(levels)
        misfits, rises = _misfits(shares, values), abs(np.diff(values)) / _height(values)
        is_joined = (np.fmin(np.fmin(*misfits), rises) <= _JUMP) & (
            rises <= _STEEP * np.diff(shares)
        )
        curve = OutcomeCurve(axis.value(shares), values, doubts, is_joined)
        yield curve
        need = np.nan_to_num(np.fmax(*misfits))
        need[np.diff(np.isfinite(values))] = 1
        for k in curve.extremes().values():
            need[k - 1 : k + 1] = 1
        pieces = np.argsort(-need)[: min(np.count_nonzero(need > _BENT), most - len(found))]
        if not len(pieces):
            return
        wanted = (shares[pieces] + shares[pieces + 1]) / 2
