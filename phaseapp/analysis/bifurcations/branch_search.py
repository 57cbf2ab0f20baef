"""Finding every branch of equilibria for a bifurcation diagram, and where one stops short."""

import numpy as np

from ...model.names import pretty
from ...model.typeset import figure
from ...solve.arrays import Flags, Floats
from ...solve.cancel import checkpoint
from ...solve.periodicity import angles
from ...solve.tolerances import NEARBY, ROUNDING, SAME_STATE, SINGULAR
from ..equilibria.roots import is_crowded, scattered, snapped_to_axes, vanishes
from ..geometry import distances
from ..window import Window
from .continuation import ON_CURVE, Curve, trace
from .domain import FARTHEST
from .family import Family

_MOST_BRANCHES = 60
_MOST_FAR_BRANCHES = 8  # more than these beyond the window are taken to have no end
_MOST_FAR_FOLDS, _FAR_FOLDS_KEPT = 20, 2  # likewise, of one branch
_MANY_VALUES = 8  # what is seen at more values than these holds along the range, not at a point
_DECADES = 8  # beyond the window, over which seeds are spread
_AT_ASYMPTOTE = 1e-4  # of the range; nearer than this a branch says nothing new
_REGULAR = 1e-9  # the least singular value at which continuation has a tangent to go by
_NEAR_ZERO = 1e-7  # of the scale: how far rounding moves a double root
_ON_AXIS = 1e-14  # of the scale: what continuation leaves of a coordinate that is 0
_PRINTS_AS_ZERO = 1e-8  # of the range: the error of a branch's end


class BranchSearch:
    """Finds all the branches of equilibria of a family.

    It holds their `lines`, the values at which one `escapes` to infinity, and `notes` on gaps.
    """

    def __init__(self, family: Family) -> None:
        self.family = family
        self.lines: list[Floats] = []
        self.escapes: list[float] = []
        self.notes: list[str] = []
        self._stalls: list[tuple[int, Floats]] = []
        self._traced: list[Floats] = []  # the lines before they were cut short
        self._has_surface = self._is_endless = False
        near = self._solved(self._starts(0))
        family.domain = family.domain.resolving(near)
        is_regular = self._regularity(near) > _REGULAR
        self._add_constant_branches(near)
        degenerate = self._uncovered(near[~is_regular], self._traced)
        self._look_for_surface(degenerate)
        if not self._follow(near[is_regular], _MOST_BRANCHES):
            self.notes.append(f"there are more branches than the {_MOST_BRANCHES} that are shown")
        elif not (family.domain.confined.all() or self._is_endless):
            self._follow_far_branches()
        if not self._has_surface and self._is_widespread(self._uncovered(degenerate, self._traced)):
            self.notes.append("some equilibria are too degenerate to follow, and are not shown")
        self._note_stalls()

    def _starts(self, decades: float) -> Floats:
        """First guesses for Newton's method, all over the window or so many decades beyond it.

        Some lie at each end of the parameter's range.
        """
        domain = self.family.domain
        window = domain.widened(domain.window, 2) if decades else domain.window
        points = scattered(Window.of([*zip(window.low, window.high, strict=True), (0, 1)]))
        random = np.random.default_rng(2)
        shares = random.uniform(size=len(points))
        shares[::7], shares[1::7] = 0, 1
        points[:, -1] = domain.values(shares)
        # Half grow alike in all variables, and half in each by itself.
        powers = random.uniform(size=points[:, :-1].shape) ** 2 * decades
        powers[::4], powers[1::4] = powers[::4, :1], powers[1::4, :1]
        points[:, :-1] *= np.where(domain.confined, 1, 10**powers)
        return points

    def _solved(self, starts: Floats) -> Floats:
        family, domain = self.family, self.family.domain
        points, solved = family.zeros.polish(starts, domain.scale_at(starts), 0.2)
        # From far out Newton's method may travel much further than its scale suits.
        points = points[solved & domain.contains(points, NEARBY)]
        points, solved = family.zeros.polish(points, domain.scale_at(points), 0.2)
        points = points[solved & domain.contains(points, NEARBY)]
        scales = domain.scale_at(points)
        return points[vanishes(family.rates, snapped_to_axes(points, scales), scales)]

    def _slopes(self, points: Floats) -> Floats:
        slopes = self.family.slopes(self.family.zeros, points)[0]
        return np.asarray(slopes / (abs(slopes).max(axis=2, keepdims=True) + 1e-300))

    def _regularity(self, points: Floats) -> Floats:
        """The least singular value of the Jacobian at each point.

        It is near 0 at a flat point, and on a curve of equilibria at one value or at them all.
        """
        return np.asarray(np.linalg.svd(self._slopes(points)[:, :, :-1], compute_uv=False)[:, -1])

    def _is_widespread(self, points: Floats) -> bool:
        return len(np.unique(np.round(self.family.domain.even(points)[:, -1], 2))) > _MANY_VALUES

    def _is_crowded(self, point: Floats) -> bool:
        zeros, scale = self.family.zeros_at(point[-1]), self.family.domain.scale_at(point)
        return bool(is_crowded(zeros, point[None, :-1], scale[:-1])[0])

    def _look_for_surface(self, degenerate: Floats) -> None:
        if self._is_widespread(degenerate):
            sample = degenerate[:: 1 + len(degenerate) // 12]
            self._has_surface = sum(map(self._is_crowded, sample)) > 2
        if self._has_surface:
            self.notes.append(
                "the equilibria form whole curves, which a diagram of points cannot show"
            )

    def _add_constant_branches(self, seeds: Floats) -> None:
        """Adds the flat or singular points that stay put, where continuation has no tangent."""
        family, domain = self.family, self.family.domain
        seeds = np.vstack([np.r_[np.zeros(family.system.n), domain.values(np.array(0.4))], seeds])
        seeds[:, :-1][abs(seeds[:, :-1]) < _NEAR_ZERO * domain.unit[:-1]] = 0
        has_no_slope = ~np.isfinite(family.zeros.linear(seeds)[1]).all(axis=(1, 2))
        seeds = seeds[has_no_slope | (self._regularity(seeds) <= _REGULAR)]
        keys = np.round(domain.even(seeds)[:, :-1], 5) + 0.0
        _, firsts, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        values = domain.values(np.linspace(-0.005, 1.005, 102))
        for k in firsts[(counts > 2) | (firsts == 0)][:_MOST_BRANCHES]:
            line = np.column_stack([np.tile(seeds[k, :-1], (len(values), 1)), values])
            probes = line[5::10]
            holds = vanishes(family.rates, probes, domain.scale_at(probes)).all()
            if holds and domain.contains(probes[0], ROUNDING) and not self._is_crowded(probes[3]):
                self.lines.append(line)
                self._traced.append(line)

    def _uncovered(self, points: Floats, lines: list[Floats]) -> Floats:
        even = self.family.domain.even
        return points[distances(even(points), [even(line) for line in lines]) > ON_CURVE]

    def _follow(self, seeds: Floats, most: int) -> bool:
        """Follows up to `most` new branches from the seeds. Returns whether that was enough."""
        family, seeds, most = (
            self.family,
            self._uncovered(seeds, self._traced),
            most + len(self.lines),
        )
        while len(seeds) and len(self.lines) < most:
            checkpoint()
            heading = np.linalg.svd(self._slopes(seeds[:1])[0])[2][-1]
            curve = trace(family.zeros, family.domain, seeds[0], heading, family.has_corners)
            line = curve.points
            line[:, :-1][abs(line[:, :-1]) < _ON_AXIS * family.domain.unit[:-1]] = 0
            seeds = self._uncovered(seeds[1:], [line])
            if len(line) > 2 and not (self._has_surface and self._is_crowded(line[len(line) // 2])):
                self._add(curve)
        return not len(seeds)

    def _follow_far_branches(self) -> None:
        domain = self.family.domain
        seeds = self._solved(self._starts(_DECADES))
        # Far out, terms that cancel or underflow pass for a root with no slope.
        seeds = seeds[self._regularity(seeds) > SINGULAR]
        seeds = seeds[np.argsort(abs(domain.even(seeds)[:, :-1]).max(axis=1))]
        for _ in range(_MOST_FAR_BRANCHES):
            if self._follow(seeds, 1) or self._is_endless:
                break
        else:
            self.notes.append("there are more equilibria further out, which are not shown")

    def _add(self, curve: Curve) -> None:
        line = curve.points
        self._traced.append(line)
        for stop in curve.stops:
            line = self._ended(line[::-1], stop)
        if len(line) > 2:
            self.lines.append(line)

    def _ended(self, line: Floats, stop: str) -> Floats:
        """The line, cut short of any asymptote. It also notes why the line stops where it does."""
        domain, end = self.family.domain, line[-1]
        width = domain.width_at(end[-1])
        if stop == "closed" or not len(line) > 2:
            return line
        if last := self._last_of_endless_folds(line):
            self._is_endless = True
            self.notes.append("a branch keeps folding as it goes further out, and is cut")
            return line[:last]
        if (
            not domain.low[-1] - SAME_STATE * width
            <= end[-1]
            <= domain.high[-1] + SAME_STATE * width
        ):
            return line
        is_out: Flags = ((end < domain.low) | (end > domain.high))[:-1]
        reach = abs(end - domain.origin)[:-1] / domain.window.size
        away = np.flatnonzero(abs(line[:, -1] - end[-1]) > _AT_ASYMPTOTE * width)
        last = int(away[-1]) + 1 if len(away) else 0
        growth = (domain.scale_at(end) / domain.scale_at(line[last]))[:-1]
        if (is_out & domain.confined).any():
            self._note_exit(line, int((is_out & domain.confined).argmax()))
        elif growth.max() > 1.5 and reach[growth.argmax()] > 3:
            # One that grows like a high power of 1/value is cut while the value still shrinks.
            still_shrinks = abs(line[-2, -1]) > (1 + 10 * _AT_ASYMPTOTE) * abs(end[-1])
            is_zero = abs(end[-1]) < (_AT_ASYMPTOTE if still_shrinks else SAME_STATE) * width
            value = 0.0 if is_zero else float(end[-1])
            self.escapes.append(value)
            self.notes.append(f"a branch runs off to infinity {self._at(value)}, and is cut there")
            return line[: last + 1]
        elif stop == "budget" or reach.max() > FARTHEST:
            self.notes.append(f"a branch is too long to follow, and is cut {self._at(end[-1])}")
        elif stop == "stalled" and not is_out.any():
            self._stalls.append((len(self.lines), end))
        return line

    def _last_of_endless_folds(self, line: Floats) -> int:
        """The index at which to cut a line that keeps folding on its way out; 0 if it does not."""
        domain = self.family.domain
        nearest = int(abs(domain.even(line)[:, :-1]).max(axis=1).argmin())
        steps = np.diff(line[nearest:, -1])
        moving = np.flatnonzero(abs(steps) > ROUNDING * domain.unit[-1])
        folds = nearest + moving[1:][np.diff(np.sign(steps[moving])) != 0]
        folds = folds[~domain.window.contains(line[folds, :-1])]
        return int(folds[_FAR_FOLDS_KEPT]) - 2 if len(folds) > _MOST_FAR_FOLDS else 0

    def _note_exit(self, line: Floats, i: int) -> None:
        domain, end = self.family.domain, line[-1]
        parts = domain.clipped(line)
        if i in angles(self.family.system):
            return  # beyond the window it only repeats
        if parts and not (end[i] < 0 and domain.is_population[i] and domain.low[i] == 0):
            name = pretty(self.family.system.model.variables[i])
            self.notes.append(f"a branch leaves the window of {name} {self._at(parts[-1][-1, -1])}")

    def _note_stalls(self) -> None:
        """Notes each branch that could not be followed further.

        One that ends on another branch, or where a variable has died out, needs no note.
        """
        domain = self.family.domain
        for k, end in self._stalls:
            others = [domain.even(line) for i, line in enumerate(self.lines) if i != k]
            is_extinct = (domain.is_population & (abs(domain.even(end)[:-1]) < SAME_STATE)).any()
            if not is_extinct and distances(domain.even(end[None]), others)[0] > 10 * ON_CURVE:
                self.notes.append(f"a branch cannot be followed past its end {self._at(end[-1])}")

    def _at(self, value: float) -> str:
        value = 0.0 if abs(value) < _PRINTS_AS_ZERO * self.family.domain.unit[-1] else value
        return f"at {pretty(self.family.parameter)} = {figure(value)}"
