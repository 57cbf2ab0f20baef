"""Cycles as fixed points of the return map on one ray."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.calculus import derivatives, switches
from ...model.expr import Expr, total
from ...model.model import Model
from ...solve.arrays import Floats
from ...solve.flows import solve_flow
from ...solve.program import program_of
from ...solve.runs import Projector, Run
from ...solve.tape import symbols
from ...solve.tolerances import SAME_STATE, TIGHT_RTOL, TIGHTER_RTOL, TIGHTEST_RTOL
from ..results import Cycle, Equilibrium, Stability
from ..return_map import Ray
from ..window import Window

Sample = tuple[float, float]  # a radius, and its drift

_SHARES = np.r_[np.geomspace(1e-4, 0.06, 14), np.linspace(0.085, 1.0, 22), 1.15, 1.4, 1.8]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_PIXELS = 1500  # across the window, at which an outline must look smooth
_DIP = 0.9  # of its neighbors: a drift this much weaker may hide two cycles between samples
_GOLDEN_STEPS = 26  # they narrow a bracket to a few millionths
_FINE_SAMPLES = 120
_FINE_OFFSETS = np.geomspace(0.004, 0.8, 26)  # relative to the radius of a semi-stable cycle
_EDGE_HALVINGS = 16
_MOST_SECANT_STEPS = 48  # enough to halve a bracket down to rounding
_GOLDEN = (3 - math.sqrt(5)) / 2
_WELL_CLEAR = 10  # times the noise, so that an added sample never spoils a bracket
_NUDGE = 1e-5  # of a radius, for the slope of the return map; far above the error of a lap
_PLAIN_DRIFT = 1e-4  # of the radius: no error of the solver is this large, so it needs no check
_SURE_PERIOD = 3e-5  # relative: beside a saddle the period changes more than this with the start


class Gate(NamedTuple):
    """A horizontal segment, all of whose orbits go to one attractor."""

    attractor: Equilibrium | Cycle
    y: float
    low: float
    high: float


@lru_cache(maxsize=64)
def divergences_of(model: Model) -> tuple[Expr, Expr]:
    """The divergence of the field, and that of Dulac's form of it.

    Dulac's form is the field divided by each variable that is a factor of its own rate.
    """
    state, program = symbols(*model.variables), program_of(model)
    plain = [derivatives([f], x)[0] for f, x in zip(model.equations.rates, state, strict=True)]
    dulac = [
        x * derivatives([g], x)[0] if logarithmic else slope
        for g, x, logarithmic, slope in zip(
            program.rates, state, program.logarithmic, plain, strict=True
        )
    ]
    return total(plain), total(dulac)


def outline(run: Run, window: Window) -> Floats:
    """The states of a run in the plane, close enough for straight lines in the window."""
    projector = Projector(window.axes[0], window.axes[1], (0, _PIXELS), (0, _PIXELS))
    return run.at(run.line(projector)[:, 2])


class ReturnScan:
    """The return map along one ray: its fixed points, and the segments that they attract."""

    def __init__(self, ray: Ray, at_foot: Stability) -> None:
        self.ray, self.at_foot = ray, at_foot
        self.radii = ray.reach * _SHARES
        self.drifts, self.forward = ray.drifts(self.radii)

    def _signed(self) -> list[Sample]:
        """The samples whose drift is clear or undefined."""
        radii, drifts = self.radii, self.drifts
        inner = {"stable": -1, "unstable": 1}.get(self.at_foot, 0)
        if not drifts[0] * inner >= 0 and inner:
            closer = radii[0] * np.array([1e-3, 1e-2, 1e-1])
            radii, drifts = np.r_[closer, radii], np.r_[self.ray.drifts(closer)[0], drifts]
        clear = ~(abs(drifts) <= self.ray.noise(radii))
        return list(zip(radii[clear].tolist(), drifts[clear].tolist(), strict=True))

    def _drift(self, radius: float, rtol: float = TIGHT_RTOL) -> float:
        return float(self.ray.drifts(np.array([radius]), rtol)[0][0])

    def cycles(self) -> Iterator[tuple[float, Cycle]]:
        """Each cycle that crosses the ray, after the radius at which it does."""
        samples = self._signed()
        samples = sorted([*samples, *self._behind_plateaus(samples)])
        samples = sorted([*samples, *self._beside_changes(samples)])
        touches, samples = self._dips(samples)
        if touches:  # a degenerate system, in which others may lie between the same samples
            touches, samples = self._dips(sorted([*samples, *self._finely(touches)]))
        candidates: list[tuple[float, Stability]] = [(radius, "semi-stable") for radius in touches]
        samples.sort()
        for a, b in pairwise(samples):
            if math.isnan(a[1]) != math.isnan(b[1]):
                a, b = self._towards_edge(a, b)
            if a[1] * b[1] < 0 and self._is_sure(a) and self._is_sure(b):
                stability: Stability = "stable" if a[1] > 0 else "unstable"
                candidates.append((self._fixed_point(a, b), stability))
        for radius, stability in candidates:
            if cycle := self._cycle(radius, stability):
                yield radius, cycle

    def _dips(self, samples: list[Sample]) -> tuple[list[float], list[Sample]]:
        """The radii where the drift falls to 0 and keeps its sign, and the samples.

        The samples gain any new changes of sign that were found on the way.
        """
        touches, turned = [], []
        for a, b, c in zip(samples, samples[1:], samples[2:], strict=False):
            rates = [drift / radius * math.copysign(1, b[1]) for radius, drift in (a, b, c)]
            if rates[0] > rates[1] < rates[2] and rates[1] < _DIP * max(rates):
                radius, drift = self._least_drift(a[0], b, c[0])
                if abs(drift) <= self.ray.noise(radius) and abs(b[1]) > 0:
                    touches.append(radius)
                elif drift * b[1] < 0:
                    turned.append((radius, drift))
        return touches, [*samples, *turned]

    def _finely(self, touches: list[float]) -> list[Sample]:
        """More samples all along the ray, and most of them round the semi-stable cycles."""
        along = self.radii[-1] * (np.arange(_FINE_SAMPLES) + 0.5) / _FINE_SAMPLES
        around = np.outer(touches, np.r_[1 - _FINE_OFFSETS, 1 + _FINE_OFFSETS])
        return self._clear_samples(np.r_[along, around.ravel()])

    def _clear_samples(self, radii: Floats) -> list[Sample]:
        drifts = self.ray.drifts(radii)[0]
        clear = abs(drifts) > _WELL_CLEAR * self.ray.noise(radii)
        return list(zip(radii[clear].tolist(), drifts[clear].tolist(), strict=True))

    def _beside_changes(self, samples: list[Sample]) -> list[Sample]:
        """More samples round each change of drift, whose own dip would hide a neighbor's."""
        shares = {
            k + offset
            for k, (a, b) in enumerate(pairwise(samples))
            if a[1] * b[1] < 0
            for offset in (-0.5, 0.25, 0.5, 0.75, 1.5)
            if 0 < k + offset < len(samples) - 1
        }
        if not shares:
            return []
        radii = np.interp(sorted(shares), range(len(samples)), [radius for radius, _ in samples])
        return self._clear_samples(radii)

    def _behind_plateaus(self, samples: list[Sample]) -> Iterator[Sample]:
        """More samples, just behind a place to which two samples come back.

        Where two samples come back to one place, a cycle may draw them there, with a repelling one
        so close behind it that the next sample drifts the same way as they do.
        """
        for three in zip(samples, samples[1:], samples[2:], strict=False):
            (behind, drift), near, far = three if three[1][1] < 0 else three[::-1]
            place, gap = near[0] + near[1], abs(far[0] + far[1] - near[0] - near[1])
            is_between = (place - behind) * near[1] < 0 < drift * near[1]
            if is_between and gap < 0.2 * abs(far[0] - near[0]):
                radii = place + (behind - place) * np.geomspace(0.5, 1e-4, 7)
                drifts = self.ray.drifts(radii)[0]
                opposed = np.flatnonzero(drifts * np.sign(near[1]) < -self.ray.noise(radii))
                yield from ((float(radii[k]), float(drifts[k])) for k in opposed[:1])

    def _is_sure(self, sample: Sample) -> bool:
        radius, drift = sample
        if abs(drift) > _PLAIN_DRIFT * radius:
            return True
        return abs(self._drift(radius, TIGHTEST_RTOL) - drift) < abs(drift) / 3

    def _least_drift(self, low: float, best: Sample, high: float) -> Sample:
        """The sample of least drift in a bracket, found by golden section.

        It shows two cycles that lie between the same samples.
        """
        sign = math.copysign(1, best[1])
        for _ in range(_GOLDEN_STEPS):
            far = high if high - best[0] > best[0] - low else low
            radius = best[0] + _GOLDEN * (far - best[0])
            drift = self._drift(radius)
            if sign * drift < -self.ray.noise(radius):
                return radius, drift
            if sign * drift / radius < sign * best[1] / best[0]:
                low, high = (best[0], high) if radius > best[0] else (low, best[0])
                best = radius, drift
            else:
                low, high = (low, radius) if radius > best[0] else (radius, high)
            if abs(best[1]) > 3 * (high - low):
                break
        return best

    def _towards_edge(self, a: Sample, b: Sample) -> tuple[Sample, Sample]:
        """Bisects for a change of drift just inside the last orbit that comes back."""
        known, lost = (b, a) if math.isnan(a[1]) else (a, b)
        for _ in range(_EDGE_HALVINGS):
            radius = (known[0] + lost[0]) / 2
            drift = self._drift(radius)
            if abs(drift) <= self.ray.noise(radius):
                break
            if drift * known[1] < 0:
                return min(known, (radius, drift)), max(known, (radius, drift))
            known, lost = (known, (radius, drift)) if math.isnan(drift) else ((radius, drift), lost)
            if abs(known[1]) > 30 * abs(known[0] - lost[0]) and known[1] * (lost[0] - known[0]) < 0:
                break
        return a, b

    def _fixed_point(self, a: Sample, b: Sample) -> float:
        """The radius of the cycle between two samples that drift opposite ways.

        It takes secant steps inside the bracket, in the direction of time in which the cycle
        attracts.
        """
        direction, low, high = 1 if a[1] > 0 else -1, a[0], b[0]
        radius = low + (high - low) * min(max(a[1] / (a[1] - b[1]), 0.05), 0.95)
        before = math.nan, math.nan
        for _ in range(_MOST_SECANT_STEPS):
            gap = float(self.ray.laps([radius], direction)[0, 0]) - radius
            drift = self._drift(radius) * direction if math.isnan(gap) else gap
            if math.isnan(drift):
                return math.nan
            low, high = (radius, high) if drift > 0 else (low, radius)
            slope = (gap - before[1]) / (radius - before[0])
            # One lap gives the first step. After that, a slope of the wrong sign calls for halving.
            step = -gap / slope if slope < 0 else gap if math.isnan(before[0]) else math.inf
            before = radius, gap
            if abs(step) < TIGHT_RTOL * radius or high - low < TIGHT_RTOL * radius:
                break
            radius = radius + step if low < radius + step < high else (low + high) / 2
        return radius

    def _cycle(self, radius: float, stability: Stability) -> Cycle | None:
        """The cycle through a radius, or None.

        A jump in the return map gives None, and so does a loop through a saddle, whose period is
        vague.
        """
        if math.isnan(radius):
            return None
        ray, direction = self.ray, -1 if stability == "unstable" else 1
        back, period = ray.laps([radius], direction)[0, :2]
        if not abs(back - radius) < SAME_STATE * radius + ray.noise(radius):
            return None
        again = ray.laps([back + ray.noise(radius) / 30], direction, TIGHTER_RTOL)[0, 1]
        if not abs(again - period) < _SURE_PERIOD * period:
            return None
        run = solve_flow(ray.system, ray.start(back), direction * period, rtol=TIGHT_RTOL)
        halves = np.diff(run.t)[:, None] / 2
        states = run.at(run.t[:-1, None] + halves * (_NODES + 1))
        divergence = ray.system.table(divergences_of(ray.system.model)[1:], states)
        exponent = float((divergence.reshape(-1, len(_NODES)) * abs(halves) * _WEIGHTS).sum())
        multiplier = math.exp(min(exponent, 690)) if math.isfinite(exponent) else None
        if switches(ray.system.model.equations.rates):
            multiplier = self._across_jumps(back, direction, multiplier)
        extent = zip(run.y.min(axis=0).tolist(), (run.y.max(axis=0) + 1e-300).tolist(), strict=True)
        points = outline(run, Window.of(extent))[::direction].copy()
        points[-1] = points[0]
        return Cycle(float(period), multiplier, stability, points, run)

    def _across_jumps(self, radius: float, direction: int, smooth: float | None) -> float | None:
        """The multiplier of a cycle that may cross a jump in the rates.

        It is the slope of the return map, where that shows that the divergence has missed a jump.
        """
        inner, outer = self.ray.laps(radius * np.array([1 - _NUDGE, 1 + _NUDGE]), direction)[:, 0]
        slope = float(outer - inner) / (2 * _NUDGE * radius)
        if smooth and not abs(slope - smooth**direction) > 100 * _NUDGE:
            return smooth
        return slope**direction if slope > 100 * _NUDGE else None

    def gates(
        self,
        attractors: list[tuple[float, Equilibrium | Cycle]],
        equilibria: Sequence[Equilibrium],
    ) -> Iterator[Gate]:
        """The segment of the ray that each stable attractor draws in.

        It reaches as far as laps drift towards the attractor and enclose the same equilibria.
        """
        states = np.array([equilibrium.state for equilibrium in equilibria]).reshape(-1, 2)

        def enclosed(low: Floats, high: Floats) -> int:
            return int(((states >= low) & (states <= high)).all(axis=1).sum())

        for radius, attractor in attractors:
            if attractor.stability != "stable":
                continue
            inside = enclosed(attractor.low, attractor.high) if isinstance(attractor, Cycle) else 1
            ends = []
            for way in (-1, 1):
                end = radius * (1 + way * _NUDGE)
                for k in np.flatnonzero((self.radii - radius) * way > 0)[::way]:
                    back, _, *extent = self.forward[k]
                    passed = any(
                        r != radius and (r - end) * (r - self.radii[k]) <= 0 < r
                        for r, _ in attractors
                    )
                    towards = (back - self.radii[k]) * way < self.ray.noise(self.radii[k])
                    if (
                        passed
                        or not towards
                        or enclosed(np.array(extent[::2]), np.array(extent[1::2])) > inside
                    ):
                        break
                    end = self.radii[k]
                ends.append(self.ray.start(end)[0])
            yield Gate(attractor, self.ray.foot[1], min(ends), max(ends))
