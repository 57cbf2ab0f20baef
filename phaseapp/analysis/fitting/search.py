"""The search for the best fit: SciPy's least squares, from many first guesses.

A fit to the first rows has few false minima, so the rows are added a few at a time.
Least squares stalls where the sum hardly changes, so such valleys are walked along in strides.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...model.errors import ModelError
from ...solve.arrays import Floats, floats, quietly
from ...solve.tolerances import ROUGH_RTOL, TIGHT_RTOL
from .assessment import Fit, assess
from .guesses import given_guess, scattered_guesses, usual_sizes
from .problem import Problem

_SCREENED_EACH, _MOST_SCREENED = 75, 400  # guesses for each free value; the best are followed
_FEWEST_STARTS, _MOST_STARTS, _AGREEING = 8, 48, 4  # it stops once so many have reached the best
_SAME_FIT = 1e-3  # relative, in the sum of squares
_MOST_SEARCHED = 600  # observations; the rest join for the last step
_SHARES = (0.15, 0.25, 0.4, 0.62)  # of the times, in the fits that lead up to the whole
_SEARCH_RTOL, _SEARCH_STEP = 1e-7, 1e-4  # the step of a slope stays far above the solver's error
_FINAL_STEP = 1e-6
_SEARCH_BUDGET, FINAL_BUDGET = 4000, 200_000  # steps of a run
_WORST = 1e3  # times the data's size: a residual where a run has failed
_FLAT = 0.1  # of the sum of squares: if a factor of e adds less, the direction is a valley
_MOST_VALLEYS = 3
_STRIDES = (0.7,) * 6 + (1.4,) * 5  # along a valley, in the logarithm of the value that leads
_UPHILL = 1.5  # times the sum of squares, at which a valley has ended
_LOWER = 1e-4  # relative: a fall in the sum of squares that is more than the solver's error
_ROUNDS = 3  # of following valleys, while the sum of squares still falls
_DISPERSION_ROUNDS, _SAME_DISPERSION = 12, 1e-3  # relative
_WIDEST = 60.0  # in the logarithm, or the inverse sinh, of a value


class _Found(NamedTuple):
    cost: float  # the sum of squares
    place: Floats


class _Scaled:
    """A problem in coordinates of about size 1, which are logarithms for positive values."""

    def __init__(self, problem: Problem, sizes: Floats, rtol: float, budget: int) -> None:
        self.problem, self._sizes, self._rtol, self._budget = problem, sizes, rtol, budget
        largest = max(abs(series.values).max() for series in problem.observed.values())
        self._unit = (float(largest) or 1.0) if problem.errors.kind == "normal" else 1.0
        if problem.errors.is_for_counts:  # a residual is then about the root of a count
            self._unit = math.sqrt(max(largest, 1.0))

    def point(self, place: Floats) -> Floats:
        place = np.clip(place, -_WIDEST, _WIDEST)
        return np.asarray(
            self._sizes * np.where(self.problem.is_positive, np.exp(place), np.sinh(place))
        )

    def place(self, point: Floats) -> Floats:
        shares = point / self._sizes
        return np.where(self.problem.is_positive, np.log(abs(shares) + 1e-300), np.arcsinh(shares))

    def cost(self, place: Floats) -> float:
        return float((self.residuals(place) ** 2).sum())

    def residuals(self, place: Floats) -> Floats:
        """The scaled residuals at a place.

        Huge ones are compressed, so that a run which explodes still has a slope to follow.
        """
        problem = self.problem
        found = problem.residuals_of(*problem.run(self.point(place), self._rtol, self._budget))
        found /= self._unit
        if not (is_usual := abs(found) < _WORST).all():
            far = np.sign(found) * _WORST * (1 + np.log(abs(found) / _WORST))
            found = np.where(is_usual, found, np.where(np.isfinite(far), far, 300 * _WORST))
        return found

    def slopes(self, place: Floats, here: Floats, step: float, axes: Floats) -> Floats:
        """The slopes of the residuals along each row of `axes`. `here` holds those at the place."""
        return np.column_stack([(self.residuals(row) - here) / step for row in place + step * axes])

    def fitted(
        self, place: Floats, step: float, most: int, tolerance: float, held: int | None = None
    ) -> _Found:
        """The nearest minimum, with the coordinate `held` left as it is."""
        last = [place, self.residuals(place)]
        axes = np.eye(len(place))[np.arange(len(place)) != held]

        def residuals(offset: Floats) -> Floats:
            if ((moved := place + offset @ axes) != last[0]).any():
                last[:] = moved, self.residuals(moved)
            return last[1]

        def slopes(offset: Floats) -> Floats:
            return self.slopes(place + offset @ axes, residuals(offset), step, axes)

        # From an offset of 0 the first trust region has a radius of 1, a factor of e.
        found = least_squares(
            residuals,
            np.zeros(len(axes)),
            slopes,
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-14,
            max_nfev=most,
        )
        end = np.clip(place + found.x @ axes, -_WIDEST, _WIDEST)
        return _Found(2 * float(found.cost), end)


def _along(scaled: _Scaled, start: _Found, direction: Floats) -> Iterator[_Found]:
    """The floor of a valley: one value is moved in strides, and the others are fitted to it."""
    lead = int(abs(direction).argmax())
    here, slope = start.place, direction / abs(direction[lead])
    before = here - _SEARCH_STEP * slope
    for stride in _STRIDES:
        # A valley is straight in the logarithms if a product is known, and in the values if a sum.
        ahead = here + stride * (here - before) / abs(here - before)[lead]
        if abs(ahead[lead]) > _WIDEST:
            return
        old, now, far = map(scaled.point, (before, here, ahead))
        straight = scaled.place(now + (now - old) * ((far - now) / (now - old))[lead])
        found = _Found(scaled.cost(ahead), ahead)
        found = min(found, _Found(scaled.cost(straight), straight), key=lambda one: one.cost)
        if len(here) > 1:
            found = scaled.fitted(found.place, _FINAL_STEP, 12, 1e-5, held=lead)
        if not found.cost < _UPHILL * start.cost:
            return
        yield found
        before, here = here, found.place


def _lowest_nearby(scaled: _Scaled, place: Floats) -> Floats | None:
    """A clearly better place along the valleys that pass through this one, if there is any."""
    here = scaled.residuals(place)
    start = _Found(float(here @ here), place)
    slopes = scaled.slopes(place, here, _FINAL_STEP, np.eye(len(place)))
    _, singular, directions = np.linalg.svd(slopes, full_matrices=False)
    valleys = directions[singular**2 < _FLAT * start.cost][-_MOST_VALLEYS:]
    floors = (one for way in (*valleys, *-valleys) for one in _along(scaled, start, way))
    best = min(floors, key=lambda one: one.cost, default=start)
    return best.place if best.cost < (1 - _LOWER) * start.cost else None


class Search:
    """The search for the best fit to one problem, which runs as `steps` is iterated.

    `is_sure` tells whether several first guesses have reached the best `fit` that was found.
    """

    fit: Fit  # once the steps have ended

    def __init__(self, problem: Problem, span: float) -> None:
        problem.check()
        self.problem, self._span, self._sizes = problem, span, usual_sizes(problem)
        self.is_sure = False
        self._exact = _Scaled(problem, self._sizes, TIGHT_RTOL, FINAL_BUDGET)
        self._whole = self._scaled(problem.thinned(_MOST_SEARCHED))
        times, least = self._whole.problem.times, len(problem.free) // len(problem.observed) + 2
        counts = sorted({max(least, round(share * len(times))) for share in _SHARES})
        ends = [times[count] for count in counts if count < len(times) - 1]
        self._parts = [self._scaled(self._whole.problem.until(end)) for end in ends]

    def _scaled(self, problem: Problem, rtol: float = _SEARCH_RTOL) -> _Scaled:
        budget = _SEARCH_BUDGET + (
            int(problem.last_time) if problem.system.model.kind == "map" else 0
        )
        return _Scaled(problem, self._sizes, rtol, budget)

    def finished(self, point: Floats) -> Floats:
        """The nearest fit to all the rows, at full accuracy.

        A dispersion is fitted in turn with the point. Each hardly moves the other's best value.
        """
        for _ in range(_DISPERSION_ROUNDS):
            exact, before = self._exact, self.problem.errors
            point = exact.point(exact.fitted(exact.place(point), _FINAL_STEP, 60, 1e-8).place)
            if before.kind != "negbin":
                break
            run = self.problem.run(point, TIGHT_RTOL, FINAL_BUDGET)
            self.problem = self.problem.with_dispersion_of(*run)
            self._exact = _Scaled(self.problem, self._sizes, TIGHT_RTOL, FINAL_BUDGET)
            after = self.problem.errors
            if math.isclose(before.dispersion, after.dispersion, rel_tol=_SAME_DISPERSION):
                break
        return point

    def _settled(self, point: Floats) -> Floats:
        """The finished fit, at the lowest place of its valley."""
        point = self.finished(point)
        scaled = self._scaled(self.problem.thinned(_MOST_SEARCHED), TIGHT_RTOL)
        for _ in range(_ROUNDS):
            if (lower := _lowest_nearby(scaled, scaled.place(point))) is None:
                break
            other = self._exact.fitted(lower, _FINAL_STEP, 60, 1e-8)
            if other.cost >= self._exact.cost(scaled.place(point)):
                break
            point = self.finished(scaled.point(other.place))
        return self.problem.wrapped(point)

    def _starts(self) -> Iterator[tuple[Floats, bool]]:
        """The first guesses in order of trial, each with whether to fit the first rows first."""
        count = min(_SCREENED_EACH * len(self.problem.free), _MOST_SCREENED)
        guesses = [*map(self._whole.place, scattered_guesses(self.problem, self._span, count))]
        yield self._whole.place(given_guess(self.problem)), False
        yield guesses[0], True
        whole, part = self._whole.problem, (self._parts or [self._whole])[len(self._parts) // 2]
        rough = self._scaled(whole, ROUGH_RTOL)
        squares = floats([rough.residuals(place) for place in guesses]) ** 2
        times = np.concatenate([series.times for series in whole.observed.values()])
        early = squares[:, times <= part.problem.last_time]
        orders = np.argsort(squares.sum(axis=1)), np.argsort(early.sum(axis=1))
        for k, (for_all, for_first) in enumerate(zip(*orders, strict=True)):
            yield guesses[for_first], True
            yield guesses[for_all], k % 2 == 1

    def _followed(self, place: Floats, in_parts: bool) -> _Found:
        for part in self._parts if in_parts else ():
            place = part.fitted(place, _SEARCH_STEP, 8, 1e-2).place
        return self._whole.fitted(place, _SEARCH_STEP, 40, 1e-5)

    def steps(self) -> Iterator[tuple[float, Floats]]:
        """Better and better points, each with the share of the work that is done."""
        starts, found = self._starts(), list[_Found]()
        while len(found) < _MOST_STARTS and not (self.is_sure and len(found) >= _FEWEST_STARTS):
            found.append(quietly(lambda: self._followed(*next(starts)))())
            least, best = min(found, key=lambda one: one.cost)
            # An exact fit leaves only the solver's error, which is never the same twice.
            same = least * (1 + _SAME_FIT) + self._whole.problem.count * ROUGH_RTOL**2
            self.is_sure = sum(one.cost <= same for one in found) >= _AGREEING
            yield 0.95 * (1 - math.exp(-len(found) / _FEWEST_STARTS)), self._whole.point(best)
        point = quietly(self._settled)(self._whole.point(best))
        run = quietly(self.problem.run)(point, TIGHT_RTOL, FINAL_BUDGET)[1]
        if not run.complete:
            raise ModelError(f"no fit was found: even the best run {run.reason}")
        self.fit = assess(self.problem, point)
        yield 1.0, floats(point)

    @property
    def notes(self) -> list[str]:
        """Warnings that say why a better fit may exist, if one may."""
        if not self.is_sure:
            return [
                "few first guesses led to this fit, so a better one may exist; "
                "other values of the free parameters may lead to a better fit"
            ]
        if not self.fit.is_best:
            return ["the search stopped while the fit still improved, so a better fit may exist"]
        return []
