"""How well a fit is known: standard errors, from the slopes of the residuals at its point."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...data.meanings import counting
from ...model.assumptions import Assumption
from ...model.names import listed, pretty_input
from ...model.typeset import figure
from ...solve.arrays import Flags, Floats, floats, quietly
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import TIGHTER_RTOL
from ..readouts import readouts
from .guesses import small_sizes
from .likelihood import LEAST_MEAN, ErrorKind
from .problem import Problem, predicted
from .totals import broken_totals

_STEP = 1e-4  # relative, for central differences of runs that are right to about 1e-10
_BUDGET = 200_000
_NO_EFFECT = 1e-7  # of the data's size, for a change as large as the value: only noise
_DEPENDENT = 2e-6  # a singular value, of columns scaled to 1, that is only noise
_INVOLVED = 1e-3  # a share in a direction that the data cannot see
_HARDLY_APART = 0.995  # a correlation
_ROUGH = 0.12  # of a value: with a larger error, intervals from counts cover the truth too seldom
_AT_BEST = 0.05  # standard errors: how far from the least-squares point a fit may lie
_NO_WORSE = 1e-5  # relative, in the sum of squares
_CLEARLY_BETTER = 1e-3
_FAR = 1e4  # times its value, where a value is tried to see whether anything limits it
_FAR_MORE = 2  # times the cases that the run gives
_OVERDISPERSED = 1e-3  # the chance of so much scatter, below which counts are not Poisson's
_WIDEST_BAND = 10.0  # in the logarithm, where a curve is all but 0
_BAND_POINTS, _LEVEL = 240, 0.95


class Estimate(NamedTuple):
    """A fitted value with its standard error, which is None where the data give none."""

    value: float
    error: float | None

    @property
    def text(self) -> str:
        """The value ± its error, both rounded to two digits of the error."""
        if not self.error:
            return figure(self.value)
        digits = (
            2
            + math.floor(math.log10(abs(self.value) or self.error))
            - math.floor(math.log10(self.error))
        )
        return f"{figure(self.value, min(max(digits, 2), 7))} ± {figure(self.error, 2)}"


class Band(NamedTuple):
    """The 95% confidence band round a fitted curve."""

    times: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit by maximum likelihood, which with normal errors is least squares."""

    estimates: dict[str, Estimate]
    readouts: dict[str, Estimate]
    rss: float  # of the gaps between the run and the data, or between their logarithms
    observations: int
    warnings: tuple[str, ...]
    bands: dict[str, Band]
    is_best: bool  # whether its point is the likeliest, without which errors mean nothing
    assumptions: tuple[Assumption, ...] = ()
    errors: ErrorKind = "normal"
    loglik: float | None = None  # None if the fit is exact, or makes the data impossible
    aic: float | None = None
    dispersion: Estimate | None = None  # of negative binomial counts that scatter beyond Poisson's
    advice: tuple[str, ...] = ()  # on another error model that may suit the data


def _listed(names: Sequence[str]) -> str:
    return listed([*map(pretty_input, names)])


def _groups(is_linked: Flags) -> Iterator[list[int]]:
    """The groups of indices that a matrix of flags links, directly or through others."""
    reach = np.linalg.matrix_power(floats(is_linked), len(is_linked)) > 0
    yield from map(
        list, dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in reach if row.any())
    )


class _Outputs:
    """A function from a point to one long array: its residuals, readouts and curves, in turn.

    The residuals of counts are in units of their standard deviations at the first point, so that
    their slopes give Fisher's information.
    """

    def __init__(self, problem: Problem, point: Floats) -> None:
        system, run = problem.run(point, TIGHTER_RTOL, _BUDGET)
        self.problem, last = problem.with_dispersion_of(system, run), problem.last_time
        self.means = problem.means_of(system, run)
        self.deviations = self.problem.errors.deviations(self.means)
        self.names = [item.name for item, _ in readouts(system)]
        self.times = np.linspace(0, last, _BAND_POINTS)
        if system.model.kind == "map":
            self.times = np.unique(np.round(self.times))

    def __call__(self, point: Floats) -> Floats:
        system, run = self.problem.run(point, TIGHTER_RTOL, _BUDGET)
        values = {item.name: value for item, value in readouts(system)}
        curves = (predicted(system, run, name, self.times) for name in self.problem.observed)
        shown = [values.get(name, np.nan) for name in self.names]
        return np.concatenate([self._residuals(system, run), shown, *curves])

    def _residuals(self, system: System, run: Run) -> Floats:
        problem = self.problem
        if not problem.errors.is_for_counts:
            return problem.residuals_of(system, run)
        means = np.maximum(problem.means_of(system, run), LEAST_MEAN)
        return (means - problem.values) / self.deviations

    @property
    def data_size(self) -> float:
        """The length of the data, in the units of the residuals."""
        problem = self.problem
        if problem.errors.is_for_counts:
            return float(np.linalg.norm(self.means / self.deviations))
        is_log = problem.errors.kind == "log"
        return math.sqrt(problem.count) if is_log else float(np.linalg.norm(problem.values))

    def rss(self, point: Floats) -> float:
        """The sum of squares that the fit makes least. For counts it is the deviance."""
        run = self.problem.run(point, TIGHTER_RTOL, _BUDGET)
        return float((self.problem.residuals_of(*run) ** 2).sum())


def _rss_at_limits(outputs: _Outputs, point: Floats) -> Floats:
    """The sums of squares with each positive value, alone, moved to an extreme.

    The first row has the value near 0, and the second has it far larger.
    """
    problem = outputs.problem
    found = np.full((2, len(point)), np.inf)
    small = small_sizes(problem)
    limits = np.minimum(point / _FAR, small), np.maximum(point * _FAR, small)
    for k in np.flatnonzero(problem.is_positive):
        for row, limit in enumerate(limits):
            found[row, k] = outputs.rss(np.where(np.arange(len(point)) == k, limit, point))
    return found


@quietly
def assess(problem: Problem, point: Floats) -> Fit:
    """The fit at a point, with its standard errors, confidence bands and warnings."""
    from scipy.special import stdtrit  # slow to import

    outputs, count, free = _Outputs(problem, point), problem.count, np.array(problem.free)
    here = outputs(point)
    rss, warnings, scatter = outputs.rss(point), [], outputs.problem.errors
    sizes = np.where(problem.is_positive, point, np.maximum(abs(point), small_sizes(problem)))
    slopes = np.column_stack(
        [
            (outputs(point + step) - outputs(point - step)) / (2 * _STEP)
            for step in np.diag(_STEP * sizes)
        ]
    )
    slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
    data_size = outputs.data_size
    lengths, at_limits = np.linalg.norm(slopes[:count], axis=0), _rss_at_limits(outputs, point)
    to_zero, to_far = at_limits <= rss * (1 + _NO_WORSE)
    is_idle = (lengths <= _NO_EFFECT * data_size) & (to_zero == to_far)
    at_zero, is_unlimited = to_zero & ~to_far, to_far & ~to_zero
    for flags, text in (
        (is_idle, "the data say nothing about {}"),
        (at_zero, "the best fit has {} on the bound of 0, where there is no standard error"),
        (is_unlimited, "the data set no upper bound on {}: any larger value fits as well"),
    ):
        warnings += [text.format(_listed(free[flags].tolist()))] if flags.any() else []
    is_used = ~(is_idle | at_zero | is_unlimited)
    is_unseen = abs(slopes[:, is_idle | is_unlimited]).max(axis=1, initial=0) > _INVOLVED * abs(
        here
    )
    slopes = slopes[:, is_used] / lengths[is_used]
    left, singular, right = np.linalg.svd(slopes[:count], full_matrices=False)
    is_seen, names = singular > _DEPENDENT, free[is_used]
    blind, spare = right[~is_seen], count - int(is_seen.sum())
    for group in _groups(abs(blind.T @ blind) > _INVOLVED**2):
        warnings.append(
            f"the data cannot tell {_listed(names[group].tolist())} apart: "
            "only a combination of them is known"
        )
    if not spare and scatter.kind != "poisson":
        warnings.append("there are no more observations than free values, so there are no errors")
    deviation = np.sqrt(rss / spare) if spare else np.nan
    if scatter.kind == "poisson" or (scatter.kind == "negbin" and spare):
        deviation = 1.0
    spread = right[is_seen].T / singular[is_seen]

    def errors_of(rows: Floats) -> Floats:
        is_blind = np.linalg.norm(rows @ blind.T, axis=1) > _INVOLVED * np.linalg.norm(rows, axis=1)
        return np.where(is_blind, np.nan, deviation * np.linalg.norm(rows @ spread, axis=1))

    errors = np.full(len(point), np.nan)
    errors[is_used] = errors_of(np.diag(sizes[is_used] / lengths[is_used]))
    is_vague = (errors > abs(point))[is_used] & problem.is_positive[is_used]
    warnings += _vague_notes(names, is_vague, spread)
    is_rough = (errors > _ROUGH * abs(point))[is_used] & problem.is_positive[is_used] & ~is_vague
    if scatter.is_for_counts and is_rough.any():
        warnings.append(
            f"the counts fix {_listed(names[is_rough].tolist())} only roughly, so the true "
            "uncertainty is lopsided, and may be larger than the standard errors say"
        )
    warnings += broken_totals(problem.system.model, problem.populations, *problem.setting(point))
    warnings += _count_notes(outputs, int(is_seen.sum()))
    rest, widths = here[count:], errors_of(slopes[count:])
    shown = len(outputs.names)
    widths[:shown][is_unseen[count:][:shown]] = np.nan
    step_left = np.linalg.norm(left[:, is_seen].T @ here[:count])
    means, values = outputs.means, problem.values
    loglik = math.nan if _impossible(outputs) else scatter.loglik(means, values)
    is_dispersed = scatter.kind == "negbin" and math.isfinite(scatter.dispersion)
    # Poisson errors have no variance to estimate, so their quantile is the normal one.
    quantile = stdtrit(1e9 if scatter.kind == "poisson" else max(spare, 1), (1 + _LEVEL) / 2)
    return Fit(
        dict(zip(problem.free, map(_estimate, np.where(at_zero, 0, point), errors), strict=True)),
        {
            k: _estimate(x, e)
            for k, x, e in zip(outputs.names, rest, widths, strict=False)
            if e != 0
        },
        float(((means - values) ** 2).sum()) if scatter.is_for_counts else rss,
        count,
        tuple(warnings),
        _bands(outputs, rest[shown:], quantile * widths[shown:]),
        not (at_limits < rss * (1 - _CLEARLY_BETTER)).any()
        and bool(step_left <= max(_AT_BEST * np.nan_to_num(deviation), _DEPENDENT * data_size)),
        errors=scatter.kind,
        loglik=loglik if math.isfinite(loglik) else None,
        aic=2 * (len(point) + scatter.fitted_count - loglik) if math.isfinite(loglik) else None,
        dispersion=_estimate(scatter.dispersion, scatter.dispersion_error(means, values))
        if is_dispersed
        else None,
    )


def _impossible(outputs: _Outputs) -> int:
    """How many counts are above 0 where the run expects none."""
    problem = outputs.problem
    is_impossible = (outputs.means <= LEAST_MEAN) & (problem.values > 0)
    return int(is_impossible.sum()) if problem.errors.is_for_counts else 0


def _count_notes(outputs: _Outputs, fitted: int) -> Iterator[str]:
    """Warnings on counts that do not behave as the error model has it."""
    from scipy.special import chdtrc  # slow to import

    problem, means = outputs.problem, outputs.means
    if problem.observed.keys() & counting(problem.system.model, "ever"):
        yield (
            "each total so far repeats the errors of those before it, so the standard errors are "
            "too small; fit the new cases if you can"
        )
    ends = np.cumsum([len(series.times) for series in problem.observed.values()])
    for (name, series), own in zip(problem.observed.items(), np.split(means, ends), strict=False):
        counted, expected = series.values.sum(), own.sum()
        if series.since is not None and counted > _FAR_MORE * max(expected, 1):
            yield (
                f"the counts of {name} add up to {figure(counted)}, but the run gives only "
                f"{figure(expected)}; check the size of the population"
            )
    if impossible := _impossible(outputs):
        yield f"the run expects none at all for {impossible} of the counts that are above 0"
    is_large = means >= 1  # Pearson's statistic does not hold for smaller ones
    if problem.errors.kind == "poisson" and (spare := int(is_large.sum()) - fitted) > 0:
        pearson = (((means - problem.values) / outputs.deviations)[is_large] ** 2).sum()
        if chdtrc(spare, pearson) < _OVERDISPERSED:
            yield (
                f"the counts vary {figure(pearson / spare, 2)} times as much as Poisson errors "
                "allow, so the standard errors are too small; try negative binomial errors"
            )


def _estimate(value: float, error: float) -> Estimate:
    return Estimate(float(value), float(error) if np.isfinite(error) else None)


def _vague_notes(names: np.ndarray, is_vague: Flags, spread: Floats) -> Iterator[str]:
    """Warnings about the positive values whose standard error is larger than they are."""
    rows = spread / np.linalg.norm(spread, axis=1, keepdims=True)
    is_linked = (abs(rows @ rows.T) > _HARDLY_APART) & (is_vague | is_vague[:, None])
    groups = [names[group].tolist() for group in _groups(is_linked)]
    for group in (group for group in groups if len(group) > 1):
        yield f"the data can hardly tell {_listed(group)} apart, so their errors are rough"
    if alone := [group[0] for group in groups if len(group) == 1]:
        yield f"the data say little about {_listed(alone)}"


def _bands(outputs: _Outputs, curves: Floats, widths: Floats) -> dict[str, Band]:
    names = outputs.problem.observed
    parts = zip(names, np.split(curves, len(names)), np.split(widths, len(names)), strict=True)

    def band(y: Floats, half: Floats) -> Band:
        if not outputs.problem.errors.is_for_counts:
            return Band(outputs.times, y - half, y + half)
        # It is even in the logarithm, since the mean of a count is never below 0.
        factor = np.exp(np.minimum(half / np.maximum(y, LEAST_MEAN), _WIDEST_BAND))
        return Band(outputs.times, y / factor, y * factor)

    return {name: band(y, half) for name, y, half in parts if np.isfinite(half).all()}
