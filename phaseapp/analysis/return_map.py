"""The return map on a horizontal ray from an equilibrium in the plane."""

import math
from typing import Any

import numpy as np

from ..solve.arrays import Floats, floats
from ..solve.cancel import checkpoint
from ..solve.kernels.planar import laps
from ..solve.program import program_of
from ..solve.system import System
from ..solve.tolerances import TIGHT_RTOL, TIGHTEST_RTOL, TRACE_OF_ZERO
from .window import Window

_LAP_ERROR = 3e-8  # of the radius: 300 times the tolerance of one step
_LEAP = 1e-2  # of the radius: no smooth drift grows from nothing to this between two samples


class Ray:
    """A horizontal half-line from a point. Orbits are followed from one crossing to the next."""

    def __init__(self, system: System, foot: Floats, jacobian: Floats, window: Window) -> None:
        self.system, self.foot, self.window = system, foot, window
        program = program_of(system.model)
        self._code, self._registers = program.tape.code, program.tape.registers(system.values)
        # Away from an invariant axis, where orbits crowd too closely to be told apart.
        self.side = -1.0 if program.logarithmic[0] and foot[0] < 0 else 1.0
        edge = window.high[0] if self.side > 0 else window.low[0]
        self.reach = max(abs(edge - foot[0]), 0.05 * window.size[0])
        self.aspect = window.size[1] / window.size[0]
        if jacobian[0, 1] and 0 < abs(ratio := jacobian[1, 0] / jacobian[0, 1]) < math.inf:
            self.aspect = min(self.aspect, math.sqrt(abs(ratio)))
        speeds = abs(system.rates(foot + np.outer([0.01, 0.1], window.size))) / window.size
        self._patience = 1e24 / (float(np.nan_to_num(speeds, posinf=0).max()) or 1.0)
        box = window.padded(2)
        self.box = floats([box.low, box.high])

    def start(self, radius: float) -> Floats:
        return np.asarray(self.foot + np.array([self.side * radius, 0.0]))

    def laps(self, radii: Any, direction: int, rtol: float = TIGHT_RTOL) -> Floats:
        """A row for a lap from each radius: the radius on return, the time, the extent of x and y.

        The first two are NaN if the orbit does not come back.
        """
        checkpoint()
        state, work = self.system.stepper(
            self.box,
            rtol=rtol,
            budget=20_000,
            direction=direction,
            stop=direction * self._patience,
            most_turning=5 * math.pi,
        )
        found = np.empty((len(radii), 6))
        ray = floats([*self.foot, self.side, self.aspect])
        laps(state, self._code, self._registers, work, ray, floats(radii), found)
        return found

    def noise(self, radii: Any) -> Any:
        """The drift at each radius below which it may be only the solver's error."""
        rounding = abs(self.foot[0]) + abs(self.foot[1]) / self.aspect
        return _LAP_ERROR * radii + TRACE_OF_ZERO * rounding

    def drifts(self, radii: Floats, rtol: float = TIGHT_RTOL) -> tuple[Floats, Floats]:
        """How far out one lap takes each radius, and the forward laps.

        An orbit that does not come back is followed backwards instead.
        """
        forward = self.laps(radii, 1, rtol)
        drifts = forward[:, 0] - radii
        lost = np.isnan(drifts)
        if lost.any():
            drifts[lost] = radii[lost] - self.laps(radii[lost], -1, rtol)[:, 0]
        return drifts, forward

    def spiral(self) -> int | None:
        """How the nearest orbits spiral: −1 in, 1 out, 0 if they close, None if they leave."""
        radii = self.window.size[0] * 10 ** np.linspace(-5, -0.3, 15)
        drifts = self.laps(radii, 1)[:, 0] - radii
        closed = 0
        for radius, drift in zip(radii, drifts, strict=True):
            if math.isnan(drift):
                if closed:
                    break
            elif abs(drift) <= self.noise(radius):
                closed += 1
            elif abs(self.laps([radius], 1, TIGHTEST_RTOL)[0, 0] - radius - drift) < abs(drift) / 4:
                # A leap from nothing is an orbit that has passed another equilibrium.
                if closed > 2 and abs(drift) > _LEAP * radius:
                    break
                return 1 if drift > 0 else -1
        return 0 if closed > 1 else None
