"""The cycles of a plane or a delay equation as one parameter varies, by a search at many values."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...model.names import pretty
from ...model.typeset import figure
from ...solve.arrays import Floats, floats
from ...solve.tolerances import NEARBY
from ..geometry import distances
from ..results import Cycle
from .cycle_search import CycleSearch
from .diagram import Bifurcation, Branch
from .family import Family

Point = tuple[float, Cycle]
_BESIDE_HOPF = np.array([4e-5, 1e-3, 4e-3, 1e-2, 2e-2])
# Just past a value that is tried beside a Hopf point, and the size that a cycle may have there.
_NEWBORN, _NEWBORN_WITH_DELAY = (1.1e-3, 0.05), (0.021, 0.3)
_LOCATED = 2e-5  # of the parameter's scale
_MOST_VALUES = 300
_AT_CENTER = 1e-3  # of the parameter's scale; nearer a center, cycles are too weak to find
_EARLIER = 30  # brackets from a branch's end, where its cycles are seen to differ from the last
_AT_FOLD = 2e-4  # of the parameter's scale: ten brackets
_SAME_FOLD = 1e-4  # of the parameter's scale: five brackets


class CycleSweep:
    """Follows the cycles of a family along its parameter.

    `explore` fills in the `marks` of their bifurcations, and `notes` on what is left out.
    """

    def __init__(
        self, family: Family, lines: list[Floats], marks: Sequence[Bifurcation], span: float
    ) -> None:
        self.family, self.search = family, CycleSearch(family, lines, span)
        self.hopfs = [mark for mark in marks if mark.type == "hopf"]
        self.others = [mark for mark in marks if mark.type != "hopf"]
        self.planar, self.found = self.search.planar, self.search.found
        self.width_at = family.domain.width_at
        self.marks: list[Bifurcation] = []
        self.notes: list[str] = []
        self._lost: defaultdict[str, list[float]] = defaultdict(list)  # values, by the note on them

    def explore(self) -> Iterator[float]:
        """Searches for cycles and their bifurcations, and yields the share that is done."""
        values = self._values()
        for value in values[2 :: len(values) // 5]:
            self.search.scout(value)
        for i, value in enumerate(values):
            self.search.cycles(value)
            yield 0.85 * i / len(values)
        if self.planar:
            self._refine()
            for a, b in self._changes():
                self._explain(a, b)
            for note, ends in self._lost.items():
                places = ", ".join(map(figure, ends[:3])) + (" and more" if len(ends) > 3 else "")
                self.notes.append(f"{note} {pretty(self.family.parameter)} = {places}")
        elif self.hopfs or any(self.found.values()):
            self.notes.append(
                "with a delay, only stable cycles are shown, without their bifurcations"
            )

    def _values(self) -> list[float]:
        """The values of the parameter at which cycles are first sought.

        They lie over the whole range, beside each Hopf point, and between any two other marks.
        """
        domain = self.family.domain
        values = domain.values(np.linspace(0, 1, 41 if self.planar else 25))
        marked = np.unique([mark.value for mark in (*self.hopfs, *self.others)])
        middles = [(a + b) / 2 for a, b in pairwise(marked) if b - a > _LOCATED * self.width_at(a)]
        values = np.r_[values, middles[:20]]
        for hopf in self.hopfs:
            beside = self.width_at(hopf.value) * _BESIDE_HOPF[0 if self.planar else 3 :]
            apart = values[abs(values - hopf.value) > beside[0]]
            values = np.r_[apart, hopf.value + beside, hopf.value - beside]
        values = values[(values >= domain.low[-1]) & (values <= domain.high[-1])]
        return [float(value) for value in np.unique(values)]

    def _census(self, value: float) -> tuple[int, int]:
        kinds = [cycle.stability for cycle in self.search.cycles(value)]
        both = kinds.count("semi-stable")
        return kinds.count("stable") + both, kinds.count("unstable") + both

    def _changes(self) -> list[tuple[float, float]]:
        """Neighboring values with different cycles, and no Hopf point between to account for it."""
        return [
            (a, b)
            for a, b in pairwise(sorted(self.found))
            if self._census(a) != self._census(b)
            and not any(a < hopf.value < b for hopf in self.hopfs)
        ]

    def _refine(self) -> None:
        """Halves each bracket of a change until it is located."""
        while len(self.found) < _MOST_VALUES:
            for value in {value for pair in self._changes() for value in pair}:
                self.search.forget_if_cramped(value)
                self.search.cycles(value)
            wide = [(a, b) for a, b in self._changes() if b - a > _LOCATED * self.width_at(a)]
            wide = [(a, b) for a, b in wide if a < (a + b) / 2 < b]
            if not wide:
                return
            for a, b in wide:
                self.search.cycles((a + b) / 2)

    def _explain(self, a: float, b: float) -> None:
        rich, poor = (a, b) if sum(self._census(a)) > sum(self._census(b)) else (b, a)
        lost = list(self.found[rich])
        for survivor in self.found[poor]:
            if same := [cycle for cycle in lost if cycle.stability == survivor.stability]:
                lost.remove(min(same, key=lambda cycle: self._gap(cycle, survivor)))
        if not lost:
            return
        domain, cycle, value = self.family.domain, lost[0], (a + b) / 2
        is_located = b - a <= _LOCATED * self.width_at(a)
        shares = domain.window.share(cycle.points)[:, domain.confined]
        if (
            is_located
            and (abs(shares - 0.5) <= 1).all()
            and (kind := self._ending(lost, rich, poor))
        ):
            self.marks.append(Bifurcation(kind, value, cycle.points[cycle.points[:, 0].argmax()]))
        elif (abs(shares - 0.5) > 0.5).any():
            self._lost["cycles leave the window, and are not followed past"].append(value)
        elif not (
            any(self._is_newborn((rich, cycle), hopf) for hopf in self.hopfs)
            or self._is_at_center(value)
        ):
            self._lost["cycles could not be followed past"].append(value)

    def _is_at_center(self, value: float) -> bool:
        """Whether a focus changes stability here through a center, which has its own note."""
        step = _AT_CENTER * self.width_at(value)
        below, above = (
            sorted(e.stability for e in self.search.equilibria(side) if e.type == "focus")
            for side in (value - step, value + step)
        )
        is_hopf = any(abs(hopf.value - value) < step for hopf in self.hopfs)
        return len(below) == len(above) and below != above and not is_hopf

    def _is_newborn(self, point: Point, hopf: Bifurcation) -> bool:
        """Whether a cycle is so near a Hopf point that the branch may be drawn on to it."""
        value, cycle = point
        size = self.family.domain.scale_at(np.r_[hopf.state, hopf.value])
        swings = [other.high - other.low for cycles in self.found.values() for other in cycles]
        size[:-1] = np.max([size[:-1], self.family.domain.window.size, *swings], axis=0)
        away = (abs(np.array([cycle.low, cycle.high]) - hopf.state) / size[:-1]).max()
        reach, radius = _NEWBORN if self.planar else _NEWBORN_WITH_DELAY
        return bool(abs(value - hopf.value) < reach * size[-1] and away < radius)

    def _gap(self, a: Cycle, b: Cycle) -> float:
        size = np.maximum(self.family.domain.window.size, a.high - a.low)
        return float((np.maximum(abs(a.low - b.low), abs(a.high - b.high)) / size).max())

    def _ending(self, lost: list[Cycle], rich: float, poor: float) -> str:
        """The bifurcation in which cycles are lost between two values, if one is evident."""
        cycle = lost[0]
        if {c.stability for c in lost} in ({"stable", "unstable"}, {"semi-stable"}):
            return "cycle-fold"
        earlier = [
            (value, other)
            for value, cycles in self.found.items()
            for other in cycles
            if other.stability == cycle.stability and (value - rich) / (rich - poor) > _EARLIER
        ]
        before = min(
            earlier, key=lambda p: (abs(p[0] - rich), self._gap(cycle, p[1])), default=None
        )
        if before and cycle.period < 1.02 * before[1].period:
            return ""
        for fold in [mark for mark in self.others if mark.type == "fold"]:
            is_on_cycle = _distance(fold.state, cycle) < 0.05
            if is_on_cycle and abs(fold.value - rich) < _AT_FOLD * self.width_at(rich):
                return "infinite-period"
        corners = self._corners((rich, cycle), before)
        return {0: "", 1: "homoclinic"}.get(corners, "heteroclinic")

    def _corners(self, last: Point, before: Point | None) -> int:
        """How many saddles and singular points the cycles close in on as their period grows."""

        def gaps(point: Point) -> list[tuple[Floats, float]]:
            equilibria = self.search.equilibria(point[0])
            states = [e.state for e in equilibria if e.type not in ("node", "focus", "center")]
            return [(state, _distance(state, point[1])) for state in states]

        count, earlier, size = 0, gaps(before) if before else [], np.ptp(last[1].points, axis=0)
        for state, gap in gaps(last):
            same = min(earlier, key=lambda pair: abs((pair[0] - state) / size).max(), default=None)
            count += gap < NEARBY or (gap < min(0.1, 0.8 * same[1]) if same else gap < 0.03)
        return count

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
        """A chain of cycles, extended to meet the stable branch at a fold.

        There the unstable branch runs on to the stable one, however steeply (a canard).
        """
        folds = [mark.value for mark in self.marks if mark.type == "cycle-fold"]
        ends: dict[int, list[Point]] = {0: [], -1: []}
        for end, found in ends.items():
            value, cycle = chain[end]
            if cycle.stability == "unstable" and any(
                abs(value - fold) < _SAME_FOLD * self.width_at(fold) for fold in folds
            ):
                stable = (other[end] for other in chains if other[end][1].stability == "stable")
                found += [
                    (at, replace(twin, stability="unstable")) for at, twin in stable if at == value
                ][:1]
        return [*ends[0], *chain, *ends[-1]]

    def _branch(self, chain: list[Point]) -> Branch:
        rows = [(value, cycle.low, cycle.high, cycle.period) for value, cycle in chain]
        for hopf in self.hopfs:
            for place, (value, cycle) in ((0, chain[0]), (len(rows) + 1, chain[-1])):
                outside = hopf.value < chain[0][0] if place == 0 else hopf.value > chain[-1][0]
                if outside and self._is_newborn((value, cycle), hopf):
                    rows.insert(place, (hopf.value, hopf.state, hopf.state, cycle.period))
        values, low, high, periods = map(floats, zip(*rows, strict=True))
        return Branch("cycle", chain[0][1].stability, values, low, high, periods)


def _distance(state: Floats, cycle: Cycle) -> float:
    """The distance from a state to a cycle, in shares of the cycle's own size."""
    size = cycle.high - cycle.low + 1e-300
    return float(distances(state[None] / size, [cycle.points / size])[0])
