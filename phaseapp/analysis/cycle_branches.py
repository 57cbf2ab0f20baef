"""Cycles as one parameter varies: their branches, and where these fold or end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..solve.arrays import floats
from .branches import Family
from .cycles import is_planar, planar_cycles
from .diagram import Bifurcation, Branch
from .equilibria import describe
from .geometry import distances
from .oscillations import find_oscillations
from .results import Cycle, Equilibrium

Point = tuple[float, Cycle]
_BESIDE_HOPF = np.array([4e-5, 1e-3, 4e-3, 1e-2, 2e-2])


class CycleSweep:
    def __init__(
        self, family: Family, lines: list[np.ndarray], marks: Sequence[Bifurcation], span: float
    ) -> None:
        self.family, self.lines, self.span = family, lines, span
        self.hopfs = [mark for mark in marks if mark.type == "hopf"]
        self.folds = [mark for mark in marks if mark.type == "fold"]
        self.planar = is_planar(family.system.model)
        self.low, self.width = float(family.box.low[-1]), float(family.box.size[-1])
        self.found: dict[float, tuple[Cycle, ...]] = {}
        self.marks: list[Bifurcation] = []

    def explore(self) -> Iterator[float]:
        """Yields the share that is done."""
        shares = np.linspace(0, 1, 41 if self.planar else 25)
        beside = _BESIDE_HOPF if self.planar else _BESIDE_HOPF[3:]
        for hopf in self.hopfs:
            share = (hopf.value - self.low) / self.width
            shares = np.r_[shares[abs(shares - share) > beside[0]], share + beside, share - beside]
        values = np.unique(self.low + self.width * shares[(shares >= 0) & (shares <= 1)]).tolist()
        for i, value in enumerate(values):
            self._cycles(value)
            yield 0.9 * i / len(values)
        for a, b in pairwise(values):
            if self.planar and not any(a < hopf.value < b for hopf in self.hopfs):
                self._bisect(a, b)

    def _equilibria(self, value: float) -> list[Equilibrium]:
        family = self.family
        states = family.crossings(self.lines, value)
        return [describe(family.at(value), state, family.window) for state in states]

    def _cycles(self, value: float) -> tuple[Cycle, ...]:
        if value not in self.found:
            system, window = self.family.at(value), self.family.window
            equilibria = self._equilibria(value)
            if self.planar:
                self.found[value] = planar_cycles(system, equilibria, window).cycles
            elif any(e.stability == "stable" for e in equilibria):
                self.found[value] = ()
            else:
                self.found[value] = find_oscillations(system, equilibria, window, self.span, 1)
        return self.found[value]

    def _census(self, value: float) -> tuple[int, int]:
        kinds = [cycle.stability for cycle in self._cycles(value)]
        both = kinds.count("semi-stable")
        return kinds.count("stable") + both, kinds.count("unstable") + both

    def _bisect(self, a: float, b: float) -> None:
        if self._census(a) == self._census(b) or len(self.found) > 250:
            return
        if b - a > 2e-5 * self.width:
            self._bisect(a, (a + b) / 2)
            self._bisect((a + b) / 2, b)
            return
        rich, poor = (a, b) if sum(self._census(a)) > sum(self._census(b)) else (b, a)
        lost = list(self.found[rich])
        for survivor in self.found[poor]:
            if same := [cycle for cycle in lost if cycle.stability == survivor.stability]:
                lost.remove(min(same, key=lambda cycle: self._gap(cycle, survivor)))
        if lost and (kind := self._ending(lost, rich, poor)):
            top = lost[0].points[lost[0].points[:, 0].argmax()]
            self.marks.append(Bifurcation(kind, (a + b) / 2, top))

    def _gap(self, a: Cycle, b: Cycle) -> float:
        return float(
            (np.maximum(abs(a.low - b.low), abs(a.high - b.high)) / self.family.window.size).max()
        )

    def _ending(self, lost: list[Cycle], rich: float, poor: float) -> str:
        """Why cycles are gone; nothing if they only left the window."""
        cycle, window = lost[0], self.family.window
        if not window.contains(cycle.points, 0.5).all():
            return ""
        if {c.stability for c in lost} in ({"stable", "unstable"}, {"semi-stable"}):
            return "cycle-fold"
        earlier = [
            (abs(value - rich), self._gap(cycle, other), other.period)
            for value, cycles in self.found.items()
            for other in cycles
            if other.stability == cycle.stability and (value - rich) / (rich - poor) > 8
        ]
        if earlier and cycle.period < 1.02 * min(earlier)[2]:
            return ""
        if any(abs(fold.value - rich) < 2e-4 * self.width for fold in self.folds):
            return "infinite-period"
        saddles = floats([e.state for e in self._equilibria(rich) if e.type == "saddle"])
        gaps = distances(saddles.reshape(-1, 2) / window.size, [cycle.points / window.size])
        return "homoclinic" if (gaps < 0.03).any() else ""

    def branches(self) -> list[Branch]:
        chains: list[list[Point]] = []
        growing: list[list[Point]] = []
        for value in sorted(self.found):
            pairs = [
                (self._gap(chain[-1][1], cycle), i, j)
                for i, chain in enumerate(growing)
                for j, cycle in enumerate(self.found[value])
                if chain[-1][1].stability == cycle.stability
            ]
            heirs: dict[int, list[Point]] = {}
            for _, i, j in sorted(pairs):
                if j not in heirs and growing[i][-1][0] != value:
                    heirs[j] = growing[i]
                    growing[i].append((value, self.found[value][j]))
            fresh = [[(value, c)] for j, c in enumerate(self.found[value]) if j not in heirs]
            chains += fresh
            growing = [*heirs.values(), *fresh]
        return [self._branch(self._joined(chain, chains)) for chain in chains if len(chain) > 1]

    def _joined(self, chain: list[Point], chains: list[list[Point]]) -> list[Point]:
        """At a fold the unstable branch runs on to the stable one, however steeply (a canard)."""
        folds = [mark.value for mark in self.marks if mark.type == "cycle-fold"]
        ends: dict[int, list[Point]] = {0: [], -1: []}
        for end, found in ends.items():
            value, cycle = chain[end]
            if cycle.stability == "unstable" and any(
                abs(value - fold) < 1e-4 * self.width for fold in folds
            ):
                stable = (other[end] for other in chains if other[end][1].stability == "stable")
                found += [
                    (at, replace(twin, stability="unstable")) for at, twin in stable if at == value
                ][:1]
        return [*ends[0], *chain, *ends[-1]]

    def _branch(self, chain: list[Point]) -> Branch:
        rows = [(value, cycle.low, cycle.high, cycle.period) for value, cycle in chain]
        size, reach = self.family.window.size, (1e-3 if self.planar else 0.021) * self.width
        for hopf in self.hopfs:
            for place, (value, cycle) in ((0, chain[0]), (len(rows) + 1, chain[-1])):
                near = (abs(np.array([cycle.low, cycle.high]) - hopf.state) / size).max()
                outside = hopf.value < chain[0][0] if place == 0 else hopf.value > chain[-1][0]
                if (
                    outside
                    and abs(value - hopf.value) < reach
                    and near < (0.05 if self.planar else 0.3)
                ):
                    rows.insert(place, (hopf.value, hopf.state, hopf.state, cycle.period))
        values, low, high, periods = map(floats, zip(*rows, strict=True))
        return Branch("cycle", chain[0][1].stability, values, low, high, periods)
