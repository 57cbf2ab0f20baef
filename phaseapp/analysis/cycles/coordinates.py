"""The coordinates in which a periodic orbit is solved for."""

from typing import NamedTuple

import numpy as np

from ...solve.arrays import Flags, Floats
from ...solve.kernels.state import KEPT, PLAIN, POSITIVE, TREAT
from ...solve.periodicity import angles
from ...solve.system import System


class Coordinates(NamedTuple):
    """The logarithm of each variable that keeps its sign, and the others as they are.

    So a trough of 1e-30 is as well resolved as a peak. Each coordinate has a `unit`, of which
    tolerances and steps are shares.
    """

    is_log: Flags
    is_absent: Flags  # a population that is 0 all along the orbit, and is held there
    base: Floats  # the unit of a coordinate that hardly moves
    unit: Floats

    @classmethod
    def along(cls, system: System, states: Floats) -> "Coordinates":
        """The coordinates that suit an orbit through these states."""
        treatment, low, high = system.stepper()[1][TREAT], states.min(axis=0), states.max(axis=0)
        is_log = ((treatment == POSITIVE) & (high < 0)) | (
            ((treatment == POSITIVE) | (treatment == KEPT)) & (low > 0)
        )
        base = system.scale.copy()
        for i, turn in angles(system).items():
            is_log[i], base[i] = False, turn
        base[is_log] = 1.0
        plain = cls(is_log, (treatment != PLAIN) & (low == 0) & (high == 0), base, base)
        ends = plain.of(np.array([low, high]))
        # A variable that is dying out has far to go in its logarithm.
        rarity = np.where(is_log, (np.log(system.scale) - ends.max(axis=0)) / 4, 0)
        return plain._replace(unit=np.max([base, abs(ends[1] - ends[0]), rarity], axis=0))

    def of(self, states: Floats) -> Floats:
        """The coordinates of states, in their units."""
        return np.where(self.is_log, np.log(abs(states) + 1e-305), states) / self.unit

    def sizes_at(self, states: Floats) -> Floats:
        """The change of each variable that a unit of its coordinate stands for, at each state."""
        return np.asarray(np.where(self.is_log, states, 1.0) * self.unit)

    def moved(self, states: Floats, steps: Floats) -> Floats:
        """The states after steps in their coordinates."""
        changes = np.where(self.is_absent, 0.0, steps * self.unit)
        factors = np.exp(np.where(self.is_log, changes, 0.0))
        return np.where(self.is_log, states * factors, states + changes)

    def amplitude(self, states: Floats) -> float:
        """The widest swing among states, as a share of the scale or as a logarithm."""
        return float((np.ptp(self.of(states), axis=0) * self.unit / self.base).max())
