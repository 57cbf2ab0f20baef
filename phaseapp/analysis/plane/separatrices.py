"""The stable and unstable branches of saddles in the plane."""

from collections.abc import Sequence

import numpy as np

from ...solve.arrays import Floats, floats
from ...solve.cancel import checkpoint
from ...solve.flows import solve_flow
from ...solve.periodicity import angles
from ...solve.program import program_of
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import NEARBY, SAME_STATE
from ..angles import Angles, wrapped
from ..cycles.return_scan import outline
from ..equilibria.linearization import eigenvectors
from ..results import Equilibrium, Separatrix
from ..window import Window

# Of the window: the rounding of an eigenvector, which must not lead off an axis.
_ALONG_AXIS = 1e-13
_ARRIVES = 3e-4  # of the window: under a pixel from a saddle
_HAS_LEFT = 3e-3  # ten times as far, so that its own saddle does not count
_MOST_TURNS = 12  # of an angle, beyond the window; each is drawn in it


def find_separatrices(
    system: System, equilibria: Sequence[Equilibrium], window: Window
) -> tuple[Separatrix, ...]:
    logarithmic = program_of(system.model).logarithmic
    saddles = [e for e in equilibria if e.type in ("saddle", "saddle-node")][:40]
    # An orbit that passes a saddle on an invariant axis, however closely, does go on.
    ends = [e.state for e in saddles if e.state[logarithmic].all()]
    padded, turns = window.padded(1), angles(system)
    room = _MOST_TURNS * floats([turns.get(i, 0) for i in range(system.n)])
    box = floats([padded.low - room, padded.high + room])
    found = []
    for saddle in saddles:
        checkpoint()
        pairs = sorted(eigenvectors(saddle.jacobian, window.size), key=lambda pair: abs(pair[0]))
        for rank, (rate, vector) in enumerate(pairs):
            vector = np.where(abs(vector) < _ALONG_AXIS * window.size, 0, vector)
            slow = rank == 0 and not all(saddle.eigenvalues)
            for side in (1, -1):
                start = saddle.state + side * (NEARBY if slow else SAME_STATE) * vector
                direction = -np.sign(pairs[1][0]) if slow else np.sign(rate)
                outwards = (system.rates([start])[0] / window.size) @ (side * vector / window.size)
                if slow and saddle.type == "saddle-node" and outwards * direction <= 0:
                    continue
                until = direction * (
                    1e9 / abs(pairs[1][0]) if slow else 1e4 / abs(pairs[0][0] or rate)
                )
                run = solve_flow(system, start, until, budget=3000, box=box, turns=8)
                run = _until_saddle(run, ends, window, turns)
                points = np.vstack([saddle.state, outline(run, window)])
                found.append(
                    Separatrix("unstable" if direction > 0 else "stable", saddle.state, points, run)
                )
    return tuple(found)


def _until_saddle(run: Run, saddles: list[Floats], window: Window, turns: Angles) -> Run:
    """A branch up to where it runs into a saddle. Going on would be the solver's error."""
    if not saddles:
        return run
    gaps = abs(wrapped(run.y[:, None] - saddles, turns) / window.size).max(axis=2).min(axis=1)
    arrivals = np.flatnonzero((gaps < _ARRIVES) & np.logical_or.accumulate(gaps > _HAS_LEFT))
    return run.first_steps(int(arrivals[0])) if len(arrivals) else run
