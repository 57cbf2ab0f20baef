"""What the analysis finds."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..model.typeset import place_text
from ..solve.arrays import Floats, Integers, stretches
from ..solve.runs import Run
from .geometry import clipped
from .window import Window

Type = Literal["node", "focus", "saddle", "center", "saddle-node", "degenerate"]
Stability = Literal["stable", "unstable", "neutral", "semi-stable", "undecided"]


BEYOND_RESET = "beyond a reset"  # the subtype of an equilibrium that resets keep runs from


class Verdict(NamedTuple):
    """How an equilibrium is classified."""

    type: Type
    stability: Stability
    basis: str  # how it was decided, in a sentence
    subtype: str = ""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """An isolated equilibrium, with its type and stability."""

    state: Floats
    eigenvalues: tuple[complex, ...]  # multipliers of a map; rightmost roots of a delay equation
    type: Type
    stability: Stability
    basis: str
    subtype: str
    jacobian: Floats
    name: str = ""
    # With conserved totals the Jacobian is that of the free variables, and this matrix gives the
    # change of every variable for a change of those.
    embedding: Floats | None = None

    @property
    def label(self) -> str:
        """The type and stability in words, such as "stable focus"."""
        if self.subtype == BEYOND_RESET:
            return self.subtype
        noun = self.subtype or self.type
        if noun == "degenerate":
            noun = "degenerate point" if self.eigenvalues else "singular point"
        if self.stability == "undecided":
            return f"{noun}, stability undecided"
        if len(self.jacobian) == 1 and not self.subtype and self.type != "focus":
            return self.stability
        return noun if self.type in ("saddle", "center") else f"{self.stability} {noun}"


@dataclass(frozen=True, eq=False)
class EquilibriumCurve:
    """A polyline of which every point is an equilibrium."""

    points: Floats
    pull: Integers  # at each point: −1 attracting, 1 repelling, 0 neither

    @property
    def text(self) -> str:
        words = {-1: "attracting", 0: "neutral", 1: "repelling"}
        parts = [(part, pull) for pull in words for part in stretches(self.pull == pull)]
        parts = [(part, pull) for part, pull in parts if part.stop - part.start > 1]
        if len(parts) > 3 or (self.points[0] == self.points[-1]).all():
            return " and ".join(dict.fromkeys(words[pull] for _, pull in parts))
        return "; ".join(
            f"{words[pull]} from "
            + " to ".join(map(place_text, sorted(self.points[part][[0, -1]].tolist())))
            for part, pull in parts
        )

    def within(self, window: Window) -> list["EquilibriumCurve"]:
        parts = []
        for part in clipped(self.points, window.low, window.high):
            nearest = abs((part[:, None] - self.points) / window.size).sum(axis=2).argmin(axis=1)
            parts.append(EquilibriumCurve(part, self.pull[nearest]))
        return parts


class Nodes(NamedTuple):
    """The states from which shooting found a cycle, in the variables that were solved for."""

    states: Floats
    times: Floats  # of each, and then the period
    shift: Floats
    forcings: int  # periods of the forcing, or 0


@dataclass(frozen=True, eq=False)
class Cycle:
    """A limit cycle, a periodic solution of a forced flow, or a periodic orbit of a map."""

    period: float
    multiplier: float | None
    stability: Stability
    points: Floats
    run: Run  # ends with one whole period; backwards in time if that is how the cycle attracts
    multipliers: tuple[complex, ...] = ()  # Floquet's, largest first, if it was found by shooting
    shift: Floats | None = None  # the whole turns that the angles of a rotation gain in a period
    nodes: Nodes | None = None  # a guess at the cycle for nearby values of the parameters

    @property
    def low(self) -> Floats:
        return np.asarray(self.points.min(axis=0))

    @property
    def high(self) -> Floats:
        return np.asarray(self.points.max(axis=0))

    def at(self, times: Any) -> Floats:
        """The states on the cycle at some times, which wrap round after a period."""
        laps, rest = np.divmod(times, self.period)
        states = self.run.at(self.run.t.max() - self.period + rest)
        return states if self.shift is None else states + np.reshape(laps, (-1, 1)) * self.shift


@dataclass(frozen=True, eq=False)
class Separatrix:
    """One branch of a saddle's stable or unstable manifold."""

    stability: Stability  # "stable" flows into its saddle
    saddle: Floats
    points: Floats
    run: Run
