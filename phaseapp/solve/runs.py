"""A run, which is the solution from one start, and why it ended."""

import math
import sys
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..model.model import Range, Values
from ..model.typeset import figure
from .arrays import Floats, floats
from .kernels.dense import sample
from .kernels.state import POSITIVE, RECORDED
from .kernels.tracing import trace

LARGEST = 1e150


class Outcome(Enum):
    """Why a run ended, as a sentence for the user."""

    FINISHED = "ran to t = {t}"
    BLEW_UP = "blew up at t = {t}"
    UNDEFINED = "left the domain of the equations at t = {t}"
    SINGULAR = "stopped at t = {t}, where a rate becomes infinite or jumps"
    STALLED = "stopped at t = {t}, where the steps collapse, as on a jump in the rates"
    EXHAUSTED = "stopped at t = {t}, out of steps; shorten the time span"
    LEFT = "grew out of bounds at t = {t}"
    CIRCLED = "was still circling at t = {t}"
    FLOOR = "ended at t = {t}, when {detail}"


class Axis(NamedTuple):
    """What one direction of a picture shows: a variable (−1 for time), perhaps delayed."""

    source: int
    low: float
    high: float
    log: bool = False
    lag: float = 0.0

    def ends(self) -> tuple[float, float]:
        """The two ends of the axis, or their logarithms if it is logarithmic."""
        return (np.log(self.low), np.log(self.high)) if self.log else (self.low, self.high)

    def share(self, values: Any) -> Any:
        """The values as shares of the axis: 0 at its low end, and 1 at its high end."""
        low, high = self.ends()
        return ((np.log(np.maximum(values, 1e-300)) if self.log else values) - low) / (high - low)

    def round_value(self, share: float, more_digits: int = 0) -> float:
        """A round number near that share of the axis, so that a drag can land on 3."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        if self.log:
            return float(f"{self.low * (self.high / self.low) ** share:.{3 + more_digits}g}")
        width = self.high - self.low
        places = more_digits - math.floor(math.log10(width / 150))
        return min(max(round(self.low + float(share) * width, places), self.low), self.high) + 0.0

    def value(self, shares: Any) -> Any:
        """The values at some shares of the axis. It is the inverse of `share`."""
        low, high = self.ends()
        straight = low + shares * (high - low)
        return np.exp(np.minimum(straight, 700)) if self.log else straight


class Projector:
    """Converts states to pixels, given two axes and the pixels of each one's low and high end."""

    def __init__(self, across: Axis, up: Axis, x_ends: Range, y_ends: Range) -> None:
        self._axes = (across, x_ends), (up, y_ends)
        self.table = np.empty((2, 7))  # as the kernel `trace` reads it
        for row, (axis, (first, last)) in enumerate(self._axes):
            low, high = axis.ends()
            zoom = (last - first) / (high - low)
            self.table[row] = axis.source, axis.lag, axis.log, low, zoom, first, last

    def pixels(self, times: Floats, states: Floats) -> list[Floats]:
        return [
            first
            + axis.share(times if axis.source < 0 else states[:, axis.source]) * (last - first)
            for axis, (first, last) in self._axes
        ]


@dataclass(frozen=True, eq=False)
class Run:
    """The solution from one start, and why it ended.

    `t` and `y` hold the ends of the solver's steps, or the generations of a map.
    """

    t: Floats
    y: Floats
    outcome: Outcome = Outcome.FINISHED
    detail: str = ""
    record: tuple[Floats, Floats] | None = None
    end: float | None = None  # if it is not the last of `t`
    changes: tuple[tuple[float, Values], ...] = ()  # the parameters from each of these times on

    @property
    def complete(self) -> bool:
        """Whether the run reached the end of its span."""
        return self.outcome is Outcome.FINISHED

    @property
    def reason(self) -> str:
        """Why the run ended, as words for the user."""
        end = float(self.t[-1]) if self.end is None else self.end
        return self.outcome.value.format(t=figure(end), detail=self.detail)

    def reached(self, times: Floats) -> Floats:
        """Those of the given times that the run reached."""
        return np.asarray(times[abs(times) <= abs(self.t[-1])])

    def resampled(self, times: Floats) -> "Run":
        reached = self.reached(times)
        return Run(reached, self.at(reached), self.outcome, self.detail, end=float(self.t[-1]))

    def at(self, moments: Any) -> Floats:
        """A row with the state for each time. Beyond its ends a run holds its state."""
        times = np.clip(floats(moments).reshape(-1), *sorted(self.t[[0, -1]]))
        if self.record is None:
            return np.asarray(
                self.y[np.maximum(np.searchsorted(self.t, times, side="right") - 1, 0)]
            )
        states = np.empty((len(times), self.y.shape[1]))
        sample(*self.record, times, states)
        states[times == self.t[0]] = self.y[0]
        states[times == self.t[-1]] = self.y[-1]
        return states

    def first_steps(self, count: int) -> "Run":
        if self.record is None or count >= len(self.t) - 1:
            return self
        times, steps = self.record
        record = times[:count], steps[: count * RECORDED]
        return Run(self.t[: count + 1], self.y[: count + 1], record=record)

    def log_sizes(self) -> Floats:
        """ln |y| at each of `t` but the last, also where `y` is too small for a float."""
        with np.errstate(divide="ignore"):
            logs = np.log(abs(self.y[:-1]))
        if self.record is None:
            return logs
        steps = self.record[1]
        return np.where(abs(steps[RECORDED - 1 :: RECORDED]) == POSITIVE, steps[::RECORDED], logs)

    @cached_property
    def fine(self) -> tuple[Floats, Floats]:
        """Times and states that are close enough for straight lines between them."""
        if self.record is None:
            return self.t, self.y
        parts = int(np.clip(200_000 // len(self.t), 1, max(12, 600 // len(self.t))))
        inner = self.t[:-1, None] + np.diff(self.t)[:, None] * (np.arange(parts) / parts)
        times = np.append(inner, self.t[-1])
        return times, self.at(times)

    def line(self, projector: Projector, steps: int = sys.maxsize) -> Floats:
        """Rows of x, y and t along the first steps, true to a fraction of a pixel."""
        if self.record is None:
            return np.column_stack([*projector.pixels(self.t, self.y), self.t])
        times, rows = self.record
        end, count = self.t[min(steps, len(times))], 2000 + 4 * len(self.t)
        while True:
            line = np.empty((count, 3))
            count = trace(times[:steps], rows, end, projector.table, line)
            if count <= len(line):
                return line[:count]
