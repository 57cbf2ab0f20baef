"""All the bifurcation curves in a box, each cut into stretches of one type."""

from collections import Counter
from typing import get_args

import numpy as np

from ...solve.arrays import Floats, Integers, stretches
from ...solve.tolerances import NEARBY, SAME_STATE
from ..bifurcations.classify import crossing_type
from ..bifurcations.family import strided
from ..cycles.planar import is_planar
from ..geometry import clipped, distances
from ..return_map import Ray
from .box import ParameterBox
from .conditions import Kind, TooLargeError
from .results import BifurcationCurve, SpecialPoint
from .special_points import criticalities, cusps, double_zeros, generalized_hopfs
from .tracing import Tracer

_LONGEST_RATES = 300  # operations; the equations of a map's periodic points are far longer still
_SHORTEST = 2e-3  # of the box
_LEFT_OUT, _INNER, _BORDER = range(3)


class Borders:
    """Finds the bifurcation curves in a box of two parameters.

    It holds the `curves`, the special `points` on them, and `notes` on what is missing.
    """

    def __init__(self, box: ParameterBox) -> None:
        self.box = box
        self.curves: list[BifurcationCurve] = []
        self.points: list[SpecialPoint] = []
        self.notes: list[str] = []
        self._tracers: dict[tuple[Kind, int], Tracer] = {}

    def _kinds(self, period: int) -> list[Kind]:
        model = self.box.model
        if period > 1 and sum(rate.size for rate in model.equations.rates) > _LONGEST_RATES:
            return []
        applies = {
            "crossing": period == 1,
            "pair": self.box.n > 1 or model.kind == "delay",
            "doubling": model.kind == "map",
        }
        return [kind for kind in get_args(Kind) if applies.get(kind, True)]

    def follow(self, seeds: Floats, period: int = 1) -> None:
        """Adds the curves reached from equilibria, or from a map's points of that period."""
        for kind in self._kinds(period) if len(seeds) else ():
            try:
                tracer = self._tracers.get((kind, period)) or Tracer(self.box, kind, period, seeds)
            except TooLargeError:
                self.notes.append("with so many variables, some borders are only approximate")
                continue
            self._tracers[kind, period] = tracer
            for line in tracer.follow(seeds):
                self._add(tracer, line)
            if not tracer.is_complete:
                self.notes.append("there are more bifurcation curves than are shown")

    def _add(self, tracer: Tracer, line: Floats) -> None:
        box, is_delay = self.box, self.box.model.kind == "delay"
        roles = strided(line, lambda p: _roles(tracer, p)) if is_delay else _roles(tracer, line)
        roles[~box.holds(line)] = _LEFT_OUT
        for role in (_BORDER, _INNER):
            for part in stretches(roles == role):
                # One point more at each end, so that a border reaches the one that it ends on.
                piece = line[max(part.start - 1, 0) : part.stop + 1]
                self._add_piece(tracer, piece, line[part], role == _BORDER)
        if tracer.kind == "fold" and tracer.period == 1:
            self._mark(*cusps(tracer, line))
        elif tracer.kind == "pair" and box.model.kind != "map":
            self._mark(*double_zeros(tracer, line))

    def _add_piece(self, tracer: Tracer, piece: Floats, inner: Floats, is_border: bool) -> None:
        box = self.box.box
        inner = inner[box.contains(inner[:, -2:], -NEARBY)]
        if len(inner) < 2 or np.ptp(box.share(inner[:, -2:]), axis=0).max() < _SHORTEST:
            return
        kind = self._type(tracer, inner)
        known = [box.share(c.points) for c in self.curves if c.is_border >= is_border]
        if distances(box.share(inner[:: 1 + len(inner) // 20, -2:]), known).max() > NEARBY / 4:
            parts = clipped(piece[:, -2:], box.low, box.high)
            self.curves += [BifurcationCurve(kind, part, is_border) for part in parts]

    def _type(self, tracer: Tracer, line: Floats) -> str:
        if tracer.kind == "fold":
            return "fold" if tracer.period == 1 else "cycle-fold"
        if tracer.kind == "doubling":
            return "period-doubling"
        if tracer.kind == "crossing":
            places = (len(line) * np.array([0.23, 0.49, 0.81])).astype(int).tolist()
            votes = Counter(self._crossing_type(line, k) for k in places)
            return votes.most_common(1)[0][0] or "degenerate"
        if self.box.model.kind == "map":
            return "neimark-sacker"
        signs = criticalities(tracer, line) if len(line) > 2 else {}
        self._mark(*generalized_hopfs(tracer, line, signs))
        is_center = not any(signs.values()) and self._is_center(line[len(line) // 2])
        return "degenerate" if is_center else "hopf"

    def _crossing_type(self, line: Floats, k: int) -> str:
        """The type of the crossing of branches at point k, as a bifurcation diagram would find it.

        That diagram is along the parameter that crosses the curve more squarely.
        """
        box, n, point = self.box, self.box.n, line[k]
        along = box.box.share(line[min(k + 1, len(line) - 1), -2:]) - box.box.share(
            line[max(k - 1, 0), -2:]
        )
        varied = int(abs(along).argmin())
        family = box.family(point, varied)
        place = np.r_[point[:n], point[-2 + varied]]
        scale = family.domain.scale_at(place)
        place[:n][abs(place[:n]) < SAME_STATE * NEARBY * scale[:n]] = 0
        beside = place + np.outer([-0.01, 0.01], np.r_[np.zeros(n), scale[-1]])
        growth = abs(family.growth(family.spectra(beside)))
        return crossing_type(family, place, float(growth[growth < 1e99].max(initial=0)))

    def _is_center(self, point: Floats) -> bool:
        if not is_planar(self.box.model):
            return False
        family, place = self.box.family(point, 0), np.r_[point[:2], point[-2]]
        ray = Ray(family.system, point[:2], family.jacobian(place), family.window_at(place))
        return ray.spiral() == 0

    def _mark(self, *points: SpecialPoint) -> None:
        box = self.box.box
        for point in points:
            gaps = (abs(box.share(point.at) - box.share(known.at)).max() for known in self.points)
            if box.contains(point.at) and min(gaps, default=1) > NEARBY:
                self.points.append(point)


def _roles(tracer: Tracer, points: Floats) -> Integers:
    """For each point, whether it is on a border, among unstable states, or left out.

    A point is on a border if all its eigenvalues but the critical ones are stable.
    """
    box, kind = tracer.box, tracer.kind
    is_map, spectra = box.model.kind == "map", box.spectra(points, tracer.period)
    growth = abs(spectra) - 1 if is_map else spectra.real.copy()
    critical = np.full(len(points), -1 if kind == "doubling" else int(is_map), complex)
    if kind == "pair":
        critical = np.exp(1j * points[:, box.n]) if is_map else 1j * points[:, box.n]
    for value in (critical, critical.conj()) if kind == "pair" else (critical,):
        gaps = np.where(np.isneginf(growth), np.inf, abs(spectra - value[:, None]))
        growth[range(len(points)), gaps.argmin(axis=1)] = -np.inf
    # Among periodic orbits and delayed roots, the unstable ones have no end.
    is_endless = tracer.period > 1 or (kind == "pair" and box.model.kind == "delay")
    return np.where((growth < 0).all(axis=1), _BORDER, _LEFT_OUT if is_endless else _INNER)
