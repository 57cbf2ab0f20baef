"""The bifurcation diagram along one parameter."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache

import numpy as np

from ...model.model import Range
from ...solve.arrays import Floats, floats, quietly, stretches
from ...solve.cancel import checkpoint
from ...solve.maps import orbits
from ...solve.system import System
from ...solve.tolerances import NEARBY, ROUGH_PERIOD, ROUNDING, SAME_CURVE, SAME_STATE
from ..cycles.map_orbits import periods_of
from ..cycles.planar import is_planar
from ..cycles.search import has_solved_cycles
from ..equilibria.classify import describe
from ..equilibria.discontinuities import has_sliding, reset_objection
from ..equilibria.roots import scattered
from ..geometry import distances
from ..results import Stability
from ..window import Window
from .branch_search import BranchSearch
from .classify import changes, classify
from .cycle_branches import CycleSweep
from .cycle_search import CycleSearch
from .diagram import Bifurcation, Branch, Diagram
from .domain import Domain
from .family import Family
from .map_branches import LONGEST_UNSTABLE, orbit_branches
from .orbit_branches import OrbitSweep, forcing_over

_LONGEST_PERIOD = 16
_MOST_CHANGES = 200  # of stability on one branch
_BESIDE_END = 1e-4  # of the range; so near its end, rounding may merge a branch with a singular one
_DIVERGED = 100  # times the room that the fixed points need; a map's orbit beyond it is leaving
_BY_SIGN: dict[int, Stability] = {-1: "stable", 0: "undecided", 1: "unstable"}
_SAME_CYCLE_FOLD = 1e-4  # of the range: such folds are located less well than those of equilibria
_CLOSE_TO_OTHERS = ("cycle-fold", "period-doubling", "infinite-period")  # and yet distinct
_SETTLED = 1e-8  # of the scale: how near a thousand generations bring an orbit to an attractor


def sweeping(
    system: System,
    parameter: str,
    low: float,
    high: float,
    window: Window,
    span: float,
    fixed: Collection[int] = (),
    start: Floats | None = None,
) -> Iterator[tuple[float, Diagram]]:
    """Ever fuller bifurcation diagrams, each with the share of the work that is done.

    The last is whole.

    `fixed` are the variables whose range in the window the caller chose. Among the runs that look
    for cycles is one from `start`, or else from the model's own.
    """
    system = system.unforced(parameter)
    model, domain = system.model, Domain.of(system, parameter, (low, high), window, fixed)
    if model.depends_on_time:
        yield from _forced(system, parameter, domain, span, start)
        return
    family = Family(system, parameter, domain)
    search = quietly(BranchSearch)(family)
    found = _Findings(parameter, family.domain, search.notes, search.escapes)
    for line in search.lines:
        found.add_branch(family, line)
    yield 0.1, found.diagram()
    middle = family.at((low + high) / 2)
    if model.kind == "map":
        _add_periodic_points(family, search.lines, found)
    elif is_planar(model) or (model.kind == "delay" and not model.resets):
        cycles = CycleSweep(family, search.lines, found.marks, span)
        if is_planar(model) and not cycles.hopfs and has_sliding(middle, window):
            # Every orbit that sticks uses up its steps, so that the search would take minutes.
            found.notes.append("cycles are not followed, since runs can stick where the rates jump")
        elif is_planar(model) or cycles.hopfs or not found.always_stable():
            partial = found.diagram()
            for share in cycles.explore():
                yield 0.1 + share, partial
            found.add_cycles(cycles.branches(), cycles.marks, cycles.notes)
    if has_solved_cycles(middle):
        equilibria_at = CycleSearch(family, search.lines, span).equilibria
        followed = OrbitSweep(system, parameter, family.domain, found.marks, equilibria_at)
        yield from _adding_orbits(found, followed, span, start, 0.95 if is_planar(model) else 0.1)
    yield 1.0, found.diagram()


def _forced(
    system: System, parameter: str, domain: Domain, span: float, start: Floats | None
) -> Iterator[tuple[float, Diagram]]:
    """The diagrams of a system that depends on time, which has only periodic solutions to show."""
    found, model = _Findings(parameter, domain), system.model
    if model.kind != "flow" or model.resets or not all(forcing_over(system, parameter, domain)):
        found.notes.append("the equations depend on time, so they have no equilibria to follow")
    else:
        yield 0.1, found.diagram()
        followed = OrbitSweep(system, parameter, domain, (), lambda _: [])
        yield from _adding_orbits(found, followed, span, start, 0.1)
        found.notes += ["no periodic solution was found in this range"] * (not found.branches)
    yield 1.0, found.diagram()


def _adding_orbits(
    found: "_Findings", followed: OrbitSweep, span: float, start: Floats | None, done: float
) -> Iterator[tuple[float, Diagram]]:
    """Adds the branches of periodic orbits one by one, after a share of the work is `done`."""
    diagram, branches, marks = found.diagram(), 0, 0
    for share in followed.explore(span, start):
        if len(followed.branches) > branches:
            found.add_cycles(followed.branches[branches:], followed.marks[marks:], ())
            diagram, branches, marks = found.diagram(), len(followed.branches), len(followed.marks)
        yield done + (1 - done) * share, diagram
    found.notes += followed.notes


class _Findings:
    """A bifurcation diagram as it is being put together."""

    def __init__(
        self,
        parameter: str,
        domain: Domain,
        notes: Sequence[str] = (),
        escapes: Sequence[float] = (),
    ) -> None:
        self.parameter, self.domain, self.escapes = parameter, domain, escapes
        self.branches: list[Branch] = []
        self.marks: list[Bifurcation] = []
        self.notes = list(notes)
        self.visited: dict[str, Range] = {}

    def diagram(self) -> Diagram:
        return Diagram(
            self.parameter,
            float(self.domain.low[-1]),
            float(self.domain.high[-1]),
            tuple(self.branches),
            tuple(sorted(self.marks, key=lambda mark: mark.value)),
            tuple(dict.fromkeys(self.notes)),
            tuple(self.escapes),
            dict(self.visited),
        )

    def always_stable(self) -> bool:
        return not any(branch.stability == "unstable" for branch in self.branches)

    def add_cycles(
        self, branches: Sequence[Branch], marks: Sequence[Bifurcation], notes: Sequence[str]
    ) -> None:
        self.branches += branches
        self.notes += notes
        for mark in marks:
            self.add_mark(mark)

    def add_mark(self, mark: Bifurcation, anywhere: bool = False) -> None:
        """Adds a bifurcation, unless it is known from another branch.

        With `anywhere`, one at the same value counts as known, as from another point of its orbit.
        """
        size = self.domain.scale_at(np.r_[mark.state, mark.value])
        for k, known in enumerate(self.marks):
            if known.type != mark.type and mark.type in _CLOSE_TO_OTHERS and not anywhere:
                continue
            close = anywhere or (abs(known.state - mark.state) < SAME_CURVE * size[:-1]).all()
            of_cycles = known.type == mark.type == "cycle-fold"
            if (
                abs(known.value - mark.value)
                < (_SAME_CYCLE_FOLD if of_cycles else SAME_STATE) * size[-1]
                and close
            ):
                if (known.type, mark.type) == ("hopf", "fold"):
                    self.marks[k] = mark
                return
        self.marks.append(mark)

    @quietly
    def add_branch(self, family: Family, line: Floats) -> Floats:
        """Adds what happens along a line, and returns it with the points where that changes."""
        counts = family.unstable_counts(line).tolist()
        places, points = [], []
        steps = np.flatnonzero(np.diff(counts))
        if len(steps) > _MOST_CHANGES:
            self.notes.append("stability changes more often than can be marked")
        for k in steps[:_MOST_CHANGES]:
            before, after = line[max(k - 1, 0)], line[min(k + 2, len(line) - 1)]
            for point, least in changes(family, line[k], line[k + 1], (counts[k], counts[k + 1])):
                places.append(k + 1)
                points.append(point)
                if self._is_inside(point) and (family.period == 1 or not least):
                    mark = classify(family, point, before, after)
                    if not isinstance(mark, str) or self._is_inside(point, _BESIDE_END):
                        self._add_change(family, mark, least)
        line = np.insert(line, places, floats(points).reshape(-1, line.shape[1]), 0)
        if family.period == 1:
            self._add_stretches(family, line)
        return line

    def _is_inside(self, point: Floats, share: float = ROUNDING) -> bool:
        domain, value = self.domain, point[-1]
        margin = share * domain.width_at(value)
        is_within = domain.low[-1] + margin < value < domain.high[-1] - margin
        return bool(is_within and domain.contains(point, SAME_STATE))

    def _add_change(self, family: Family, mark: Bifurcation | str, least: int) -> None:
        """Adds a change of stability, on both sides of which `least` directions are unstable."""
        if isinstance(mark, str):
            self.notes.append(mark)
        elif mark.type == "hopf" and least > (0 if family.system.model.kind == "delay" else 1):
            self.notes.append(
                "further Hopf points on a branch that is already unstable are left out"
            )
        else:
            self.add_mark(mark, anywhere=family.period > 1)

    def _add_stretches(self, family: Family, line: Floats) -> None:
        domain, halves = self.domain, (line[1:] + line[:-1]) / 2
        middles, solved = family.zeros.polish(halves, domain.scale_at(halves), NEARBY)
        middles[~solved] = line[1:][~solved]
        signs = family.leading_signs(middles)
        kinds = np.array([_BY_SIGN[sign] for sign in signs.tolist()], dtype=object)
        for part in stretches(signs == 0):
            if self._is_visible(line[part.start : part.stop + 1]):
                kinds[part] = _by_higher_terms(family, middles[part])
        for k in np.flatnonzero(kinds != "unstable") if family.system.model.resets else ():
            if reset_objection(family.at(middles[k, -1]), middles[k, :-1]):
                kinds[k] = "undecided"
        for stability in dict.fromkeys(kinds):
            for part in stretches(kinds == stability):
                for piece in domain.clipped(line[part.start : part.stop + 1]):
                    if self._is_visible(piece):
                        states = piece[:, :-1]
                        self.branches.append(
                            Branch("equilibrium", stability, piece[:, -1], states, states)
                        )

    def _is_visible(self, piece: Floats) -> bool:
        return bool(np.ptp(self.domain.even(piece), axis=0).max() > SAME_STATE)


def _by_higher_terms(family: Family, points: Floats) -> list[Stability]:
    """The stability at points where slopes do not decide, as the portrait would give it.

    It is found at a few points, and by bisection between them.
    """

    @cache
    def verdict(k: int) -> Stability:
        point = points[k]
        return describe(family.at(point[-1]), point[:-1], family.window_at(point)).stability

    def between(a: int, b: int) -> list[Stability]:
        if b - a < 2 or (verdict(a) == verdict(b) and b - a <= len(points) / 4):
            return [verdict(a)] * (b - a)
        return between(a, (a + b) // 2) + between((a + b) // 2, b)

    last = len(points) - 1
    return [*between(0, last), verdict(last)]


def attractor_points(
    system: System, parameter: str, values: Floats, window: Window, count: int, skip: int = 1000
) -> Floats:
    """The late generations of a map from two starts, by value, generation and variable."""
    checkpoint()
    starts = window.point(0.05 + 0.6 * window.share(scattered(window)[:4:2]))
    rows = [[*start, 0, value] for value in values for start in starts]
    return orbits(system, rows, count, skip, parameter).reshape(len(values), -1, system.n)


@quietly
def _add_periodic_points(family: Family, lines: list[Floats], found: _Findings) -> None:
    """Follows the orbits that attract somewhere, with their doublings and folds."""
    system, domain = family.system, family.domain
    if sum(rate.size for rate in system.model.equations.rates) > 300:
        found.notes.append("the equations are too long for periodic orbits to be followed")
        return
    values = np.linspace(domain.low[-1], domain.high[-1], 800)
    tails = attractor_points(system, family.parameter, values, domain.window, _LONGEST_PERIOD + 1)
    tails = tails.reshape(-1, _LONGEST_PERIOD + 1, system.n)
    fixed_points = [family.crossings(lines, value) for value in values[50::100]]
    room = domain.window_round(np.vstack(fixed_points)).padded(_DIVERGED)
    bounded = tails[room.contains(tails).all(axis=1)].reshape(-1, system.n)
    for name, column in zip(system.model.variables, bounded.T, strict=True):
        found.visited |= {name: (column.min(), column.max())} if len(column) else {}
    window = domain.window_round(bounded)
    periods = periods_of(tails, domain.window.size, _SETTLED)
    periods[periods != periods_of(tails, domain.window.size, ROUGH_PERIOD)] = 0
    width, box = values[-1] - values[0], window.padded(1)
    for period in np.unique(periods[periods > 1]).tolist():
        orbit_family = Family(system, family.parameter, domain, period)
        for part in stretches((periods == period).reshape(len(values), -1).any(axis=1))[:6]:
            middle = (part.start + part.stop) // 2
            row = 2 * middle + int(periods[2 * middle] != period)
            seed = np.r_[tails[row, 0], values[middle]]
            if _is_on_cycles(found.branches, seed, period, domain):
                continue
            first, last = values[
                [0, -1] if period <= LONGEST_UNSTABLE else [part.start, part.stop - 1]
            ]
            low, high = np.r_[box.low, first - 0.03 * width], np.r_[box.high, last + 0.03 * width]
            line = orbit_family.zeros.curve(seed, low, high, np.r_[window.size, width])
            line = found.add_branch(orbit_family, line)
            found.branches += orbit_branches(orbit_family, line, seed) if len(line) > 1 else ()


def _is_on_cycles(branches: list[Branch], seed: Floats, period: int, domain: Domain) -> bool:
    """Whether a periodic point lies on a known branch of cycles with its period."""
    lines = [
        domain.even(np.column_stack([states, branch.values]))
        for branch in branches
        if branch.points is not None and branch.points.shape[1] == period
        for states in branch.points.swapaxes(0, 1)
    ]
    return bool(distances(domain.even(seed[None]), lines)[0] < NEARBY)
