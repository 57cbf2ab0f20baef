"""Curves of one kind of bifurcation, continued from nearby equilibria."""

import numpy as np

from ...solve.arrays import Flags, Floats, floats, stretches
from ...solve.cancel import checkpoint
from ...solve.tolerances import NEARBY, SINGULAR
from ...solve.zeros import Zeros
from ..bifurcations.continuation import trace
from ..equilibria.roots import snapped_to_axes, vanishes
from ..geometry import distances
from .box import ParameterBox
from .conditions import Kind, condition, direction, row_weight, steady_part

_MOST_SEEDS, _MOST_CURVES = 240, 24
_MOST_DELAY_SEEDS = 40  # each takes the characteristic roots
_ACROSS = (0.8290, 0.5592)  # a direction in the box that no textbook's border has
_SAME_CURVE = 2e-3  # of the scale
_LONGEST_CHORD = 0.006  # of the box, so that it strays from its curve by far less than 0.1%
_NO_GAP = 1e-9  # Moore's unfolding is 0 but for rounding where branches truly cross
_REGULAR = 1e-8  # the least singular value at which continuation has a tangent to go by
_REAL = 1e-5  # of the usual frequency: a pair that is slower has become two real eigenvalues


class Tracer:
    """Follows the curves of one kind of bifurcation through a box of two parameters.

    `lines` holds the curves that have been found, as points with their further unknowns.
    """

    def __init__(self, box: ParameterBox, kind: Kind, period: int, seeds: Floats) -> None:
        """Sets up the equations. The `seeds` give only their scales; `follow` finds the curves."""
        self.box, self.kind, self.period = box, kind, period
        equations, extras = condition(box.model, box.names, kind, period)
        self.lines: list[Floats] = []
        self._traced: list[Floats] = []  # in even coordinates
        self.is_complete = True
        self._steady = Zeros(steady_part(box.model, period), box.unknowns, box.system.values)
        sizes = np.median(abs(self._steady_slopes(seeds)).max(axis=2), axis=0)
        self._weights = 1 / np.where(sizes > 0, sizes, 1)
        middle = box.box.scale_at(box.box.point(floats([0.5, 0.5])))
        values = dict(box.system.values)
        values |= {row_weight(i): weight for i, weight in enumerate(self._weights.tolist())}
        values |= {direction(k): share * float(middle[k]) for k, share in enumerate(_ACROSS)}
        self.zeros = Zeros(equations, (*box.model.variables, *extras, *box.names), values)
        units = np.ones(len(extras))
        if kind == "pair" and box.model.kind != "map":
            frequencies = self._with_extras(seeds)[:, box.n]
            units *= np.quantile(frequencies, 0.25) if len(frequencies) else 1
        self.domain = box.domain(units.tolist())

    def _steady_slopes(self, points: Floats) -> Floats:
        slopes = self._steady.linear(points)[1] * self.box.domain().scale_at(points)[:, None]
        return np.asarray(np.nan_to_num(slopes, posinf=0, neginf=0))

    def _with_extras(self, seeds: Floats) -> Floats:
        box, n = self.box, self.box.n
        most = (
            _MOST_DELAY_SEEDS if (box.model.kind, self.kind) == ("delay", "pair") else _MOST_SEEDS
        )
        if self.kind == "pair":
            seeds = seeds[:: 1 + len(seeds) // most] if box.model.kind == "delay" else seeds
            spectra = box.spectra(seeds, self.period)
            is_map = box.model.kind == "map"
            growth = abs(spectra) - 1 if is_map else spectra.real
            # Of a delay equation's endless pairs, only the first to cross is followed.
            nearness = -growth if box.model.kind == "delay" else abs(growth)
            nearest = np.where(spectra.imag > 0, nearness, np.inf).argmin(axis=1)
            pairs = spectra[range(len(seeds)), nearest]
            extras = (np.angle(pairs) if is_map else pairs.imag)[pairs.imag > 0, None]
            seeds = seeds[pairs.imag > 0]
        elif self.kind == "crossing":
            slopes = self._steady_slopes(seeds)[:, :, :n] * self._weights[:, None]
            extras = np.column_stack([np.linalg.svd(slopes)[0][:, :, -1], np.zeros(len(seeds))])
        else:
            extras = np.empty((len(seeds), 0))
        return np.hstack([seeds[:, :n], extras, seeds[:, n:]])[:: 1 + len(seeds) // most]

    def polished(self, points: Floats, reach: float = 0.2) -> tuple[Floats, Flags]:
        return self.zeros.polish(points, self.domain.scale_at(points), reach)

    def _slopes(self, points: Floats) -> Floats:
        slopes = self.zeros.linear(points)[1] * self.domain.scale_at(points)[:, None]
        slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        return np.asarray(slopes / (abs(slopes).max(axis=2, keepdims=True) + 1e-300))

    def are_on_one_sheet(self, points: Floats) -> Flags:
        """At which points no other sheet of equilibria crosses."""
        slopes = self._steady_slopes(self.box.plain(points)) * self._weights[:, None]
        return np.asarray(np.linalg.svd(slopes, compute_uv=False)[:, -1] > SINGULAR)

    def _are_true(self, points: Floats) -> Flags:
        """Which points are true bifurcations. The equations also have solutions that are not."""
        n = self.box.n
        if self.kind == "crossing":
            return np.asarray(abs(points[:, -3]) < _NO_GAP)
        if self.kind == "pair":
            highest = np.pi - _REAL if self.box.model.kind == "map" else np.inf
            return np.asarray(
                (points[:, n] > _REAL * self.domain.unit[n]) & (points[:, n] < highest)
            )
        return np.ones(len(points), dtype=bool)

    def _on_curves(self, seeds: Floats) -> Floats:
        box, points = self.box, self._with_extras(seeds)
        for _ in range(2):  # from far off, Newton's method travels further than its scale suits
            points, solved = self.polished(points)
            points = points[solved & self.domain.contains(points, NEARBY)]
        points = points[self._are_true(points) & box.holds(points)]
        plain = box.plain(points)
        scales = box.domain().scale_at(plain)
        points = points[vanishes(box.rates(self.period), snapped_to_axes(plain, scales), scales)]
        points = points[np.linalg.svd(self._slopes(points), compute_uv=False)[:, -1] > _REGULAR]
        return points[self.are_on_one_sheet(points)] if self.kind == "fold" else points

    def _even(self, points: Floats) -> Floats:
        """The points in coordinates in which curves can be compared.

        Each point of a periodic orbit gives the same curve, as each sign of a vector does.
        """
        even = self.domain.even(points)
        if self.period > 1:
            return even[:, -2:]
        return self.box.plain(even) if self.kind == "crossing" else even

    def _uncovered(self, points: Floats, lines: list[Floats]) -> Floats:
        return points[distances(self._even(points), lines) > _SAME_CURVE]

    def follow(self, seeds: Floats) -> list[Floats]:
        """Follows the curves near some equilibria, and returns the lines that are new."""
        points, known = self._uncovered(self._on_curves(seeds), self._traced), len(self.lines)
        while len(points) and len(self._traced) < _MOST_CURVES:
            checkpoint()
            heading = np.linalg.svd(self._slopes(points[:1])[0])[2][-1]
            line = trace(self.zeros, self.domain, points[0], heading, False).points
            parts = [self._with_ends(line, part) for part in stretches(self._are_true(line))]
            parts = [part for part in parts if len(part) > 2]
            if self.kind == "pair":  # past a real pair, it only comes back along itself
                parts = sorted(
                    parts, key=lambda p: distances(self._even(points[:1]), [self._even(p)])[0]
                )[:1]
            self.lines += map(self._subdivided, parts)
            self._traced.append(
                self._even(np.vstack([points[:1], *parts]) if len(parts) != 1 else parts[0])
            )
            points = self._uncovered(points[1:], [*map(self._even, parts)])
        self.is_complete &= not len(points)
        return self.lines[known:]

    def _with_ends(self, line: Floats, part: slice) -> Floats:
        """A part of a line; for Hopf points, taken right up to where the pair becomes real."""
        n, kept = self.box.n, line[part]
        if self.kind != "pair":
            return kept
        for inner, outer in ((part.start, part.start - 1), (part.stop - 1, part.stop)):
            if 0 <= outer < len(line):
                least = _REAL * self.domain.unit[n]
                end = line[inner].copy()
                end[n] = least if line[outer, n] <= least else np.pi - _REAL
                scale = self.domain.scale_at(end)
                scale[n] = 0
                ends, (solved,) = self.zeros.polish([end], scale, 0.02)
                if solved:
                    kept = np.vstack([ends, kept] if outer < inner else [kept, ends])
        return kept

    def has_double_zero(self, point: Floats) -> bool:
        n = self.box.n
        return self.kind == "pair" and bool(point[n] <= _REAL * self.domain.unit[n])

    def _subdivided(self, line: Floats) -> Floats:
        for _ in range(3):
            chords = abs(np.diff(self.box.box.share(line[:, -2:]), axis=0)).max(axis=1)
            k = np.flatnonzero(chords > _LONGEST_CHORD)
            middles, solved = self.polished((line[k] + line[k + 1]) / 2, _LONGEST_CHORD)
            line = np.insert(line, k[solved] + 1, middles[solved], axis=0)
        return line
