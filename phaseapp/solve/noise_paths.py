"""Runs with noise at a given step.

A seed fixes each run's Brownian path on a coarse grid, and halving the step only fills that path
in. So runs at two steps can be compared one by one, and a slider deforms a run smoothly.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.noise import noises_in
from .arrays import Floats, Integers, floats
from .cancel import checkpoint
from .interventions import Intervention, legs
from .kernels.discrete import step_with_noise
from .noise_step import Floors, step_tape
from .runs import LARGEST
from .system import System

LANES = 32  # runs that are stepped together, and that share their streams of random numbers
_STEPS_AT_ONCE = 1024  # so that their increments stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Paths:
    """All the runs that one seed gives, from one start, at any number of halvings of a grid."""

    system: System
    start: Floats
    grid: Floats  # begins at 0, and holds the time of each intervention
    seed: int
    floors: Floors
    interventions: Sequence[Intervention]

    def blocks(self, first: int, stop: int, halvings: int, rows: Integers) -> Iterator[Floats]:
        """Yields the states at some rows of the grid, by run, row and variable, a block at a time.

        A run that becomes undefined or overflows is NaN from there on.
        """
        for block in range(first, stop):
            states = np.empty((len(rows), self.system.n, LANES))
            for row, table in self._stretches(block, halvings):
                low, high = np.searchsorted(rows, [row, row + len(table)])
                states[low:high] = table[rows[low:high] - row]
            if not abs(states).max() <= LARGEST:
                is_lost = np.logical_or.accumulate(~(abs(states) <= LARGEST).all(axis=1))
                states = np.where(is_lost[:, None], np.nan, states)
            yield states.transpose(2, 0, 1)

    def _stretches(self, block: int, halvings: int) -> Iterator[tuple[int, Floats]]:
        """Yields the first row of each stretch, and its states by row, variable and lane."""
        system, grid, now = self.system, self.grid, 0
        tape = step_tape(system.model, self.floors)
        streams = [
            np.random.Generator(np.random.SFC64([self.seed, block, k])) for k in range(halvings + 1)
        ]
        lowest = floats([-math.inf if floor is None else floor for floor in self.floors])
        present, stride = np.tile(self.start, (LANES, 1)), max(_STEPS_AT_ONCE >> halvings, 1)
        for time, intervention in legs(self.interventions, system.values, grid[-1]):
            end = int(np.searchsorted(grid, time, side="right")) - 1
            registers = np.repeat(tape.registers(system.values)[:, None], LANES, axis=1)
            registers[: system.n] = present.T
            yield now, present.T[None]
            for row in range(now, end, stride):
                checkpoint()
                times = grid[row : min(row + stride, end) + 1]
                table = np.empty((len(times) - 1, system.n, LANES))
                increments = self._increments(streams, np.diff(times))
                step_with_noise(tape.code, tape.first, registers, times, increments, table)
                yield row + 1, table
            present, now = registers[: system.n].T, end
            if intervention:
                system, present = intervention.applied(system, present)
                present = np.maximum(present, lowest)

    @cached_property
    def _noises(self) -> int:
        return len(noises_in(*self.system.model.equations.noisy_rates))

    def _increments(self, streams: Sequence[np.random.Generator], lengths: Floats) -> Floats:
        """Brownian increments by interval, step, noise and lane. Each later stream halves them."""
        spread = np.sqrt(lengths).reshape(-1, 1, 1, 1)
        whole = streams[0].standard_normal((len(lengths), 1, self._noises, LANES))
        # Standard normal numbers a and b give two more, (a ± b)/√2. The factors are applied last.
        for k, stream in enumerate(streams[1:]):
            bridge = stream.standard_normal(whole.shape)
            bridge *= 2 ** (k / 2)
            halves = np.empty((len(whole), 2 * whole.shape[1], *whole.shape[2:]))
            np.add(whole, bridge, out=halves[:, 0::2])
            np.subtract(whole, bridge, out=halves[:, 1::2])
            whole = halves
        whole *= spread / whole.shape[1]
        return whole
