"""What is fitted: some free values, and the residuals that they leave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.dataset import Observed
from ...model.errors import ModelError, unknown
from ...model.model import Model, Start, Values
from ...model.names import canonical, start_name
from ...solve.arrays import Flags, Floats, floats
from ...solve.cancel import checkpoint
from ...solve.derived import quantities_along
from ...solve.interventions import Intervention
from ...solve.runs import Run
from ...solve.solving import solve
from ...solve.system import System
from ..equilibria.populations import stay_positive
from .likelihood import ErrorKind, Errors
from .phases import phase_period
from .totals import Population, populations_of, rest_formula

_WHOLE = 1e-6  # generations
_NORMAL = Errors()


def free_names(model: Model) -> list[str]:
    """The names of all that can be fitted: the parameters, and then the starts."""
    return [*model.parameters, *map(start_name, model.variables)]


def free_name(model: Model, given: str) -> str:
    """The canonical spelling of a parameter or start. An unknown one is a ModelError."""
    name = canonical(given).replace(" ", "")
    if name not in free_names(model):
        raise unknown("parameter or start", given, free_names(model))
    return name


def predicted(
    system: System, run: Run, name: str, times: Floats, since: Floats | None = None
) -> Floats:
    """The values that a run gives to a variable or a derived quantity at some times.

    new(…) is a rate, or with `since` the number that came from each of those times on.
    """
    model = system.model
    if name in model.variables:
        return run.at(times)[:, model.variables.index(name)]
    quantities = [quantity for quantity in model.derived if quantity.name == name]
    return quantities_along(system, run, quantities, times, since)[:, 0]


def usable(
    model: Model, observed: Mapping[str, Observed], errors: ErrorKind
) -> tuple[dict[str, Observed], list[str]]:
    """The observations that can be compared with a run, and notes on the others."""
    kept, between, negative = {}, 0, 0
    for name, series in observed.items():
        times, values, since = series
        is_whole = (abs(times - np.round(times)) < _WHOLE) | (model.kind != "map")
        has_log = (values > 0) | (errors != "log")
        between, negative = between + (~is_whole).sum(), negative + (is_whole & ~has_log).sum()
        if model.kind == "map":
            series = Observed(np.round(times), values, None if since is None else np.round(since))
        if (is_kept := is_whole & has_log).any():
            kept[name] = series.only(is_kept)
    notes = [f"{between} values lie between the map's generations, and are left out"] * bool(
        between
    )
    return kept, notes + [
        f"{negative} values are 0 or less, have no logarithm, and are left out"
    ] * bool(negative)


@dataclass(frozen=True, eq=False)
class Problem:
    """What is fitted: a model, the observations with their errors, and the values that are free.

    A point is an array of the `free` values. The system and the start give all the others.
    """

    system: System
    start: Start
    free: tuple[str, ...]
    observed: Mapping[str, Observed]
    errors: Errors = _NORMAL
    interventions: Sequence[Intervention] = ()
    filled: tuple[str, ...] = ()  # the variables whose start was left out, and has been filled in

    def check(self) -> None:
        """Raises a ModelError if there is nothing to fit, or too little to fit it to."""
        if not self.free:
            raise ModelError("nothing is free; choose the parameters or starts to fit")
        if self.count < len(self.free):
            raise ModelError(
                f"{len(self.free)} values cannot be fitted to {self.count} observations"
            )
        if not self.last_time:
            raise ModelError("all the observations are at the start of the run")

    @cached_property
    def count(self) -> int:
        """The number of observations."""
        return sum(len(series.times) for series in self.observed.values())

    @cached_property
    def values(self) -> Floats:
        """The observations, for each quantity in turn."""
        return np.concatenate([series.values for series in self.observed.values()])

    @cached_property
    def times(self) -> Floats:
        return np.unique(np.concatenate([series.times for series in self.observed.values()]))

    @property
    def last_time(self) -> float:
        return float(self.times[-1])

    @cached_property
    def present(self) -> Floats:
        """The point that the system and the start give, before any fitting."""
        model, values = self.system.model, self.system.values
        state = zip(map(start_name, model.variables), model.state(self.start, values), strict=True)
        known = {**values, **dict(state)}
        return floats([known[name] for name in self.free])

    @cached_property
    def is_positive(self) -> Flags:
        """Which free values stay above 0: those whose slider does, and starts of populations."""
        model = self.system.model
        known = {name: info.range[0] >= 0 for name, info in model.parameter_info.items()}
        for name, stays in zip(model.variables, stay_positive(self.system).tolist(), strict=True):
            is_seen_below = name in self.observed and np.median(self.observed[name].values) < 0
            known[start_name(name)] = stays and not is_seen_below
        is_known = np.array([known[name] for name in self.free], bool)
        return np.asarray(is_known & ~(self.present < 0) & ~self.is_phase)

    def periods(self, point: Floats) -> Floats:
        """The period of each free value that is the phase of a wave, and 0 for the others."""
        model, values = self.system.model, self._split(point)[0]
        return floats([phase_period(model, name, values) for name in self.free])

    @cached_property
    def is_phase(self) -> Flags:
        return self.periods(np.nan_to_num(self.present)) > 0

    def wrapped(self, point: Floats) -> Floats:
        """The same point, with each phase in the first period from the low end of its slider."""
        point, periods = point.copy(), self.periods(point)
        for k in np.flatnonzero(periods):
            low = max(self.system.model.parameter_info[self.free[k]].range[0], -periods[k] / 2)
            point[k] = low + (point[k] - low) % periods[k]
        return point

    @cached_property
    def populations(self) -> list[Population]:
        """The populations in which some start is free."""
        fitted = {name for name in self.system.model.variables if start_name(name) in self.free}
        found = populations_of(self.system, self.start, self.filled) if fitted else []
        return [population for population in found if fitted & set(population.members)]

    @cached_property
    def _rests(self) -> dict[str, list[str]]:
        """Each variable that takes the rest of its population, with the members that are fitted."""
        return {
            rest: [name for name in members if start_name(name) in self.free]
            for members, _, rest in self.populations
            if rest and start_name(rest) not in self.free
        }

    def _split(self, point: Floats) -> tuple[Values, Values]:
        """The values of all the parameters at a point, and those of the free starts."""
        given, model = dict(zip(self.free, point.tolist(), strict=True)), self.system.model
        starts = {v: given.pop(start_name(v)) for v in model.variables if start_name(v) in given}
        return {**self.system.values, **given}, starts

    def setting(self, point: Floats) -> tuple[Values, Start]:
        """The values of all the parameters at a point, and the whole start."""
        values, starts = self._split(point)
        rests = {
            rest: rest_formula(self.system.model, self.start, rest, {k: starts[k] for k in names})
            for rest, names in self._rests.items()
        }
        return values, {**self.start, **starts, **rests}

    def run(self, point: Floats, rtol: float, budget: int, until: float = 0) -> tuple[System, Run]:
        checkpoint()
        model, (values, starts) = self.system.model, self._split(point)
        system = System(model, values, self.system.scale)
        # The state of `setting`, without the time that it takes to write and read a formula.
        known = dict(zip(model.variables, model.state(self.start, values), strict=True))
        for rest, names in self._rests.items():
            known[rest] -= sum(starts[name] - known[name] for name in names)
        state = np.nan_to_num([*{**known, **starts}.values()], nan=0, posinf=0, neginf=0)
        until = until or self.last_time
        return system, solve(system, state, until, self.interventions, rtol=rtol, budget=budget)

    def means_of(self, system: System, run: Run) -> Floats:
        """What a run gives for each of the `values`. It is NaN where the run has ended."""
        parts = []
        for name, (times, _, since) in self.observed.items():
            found = predicted(system, run, name, times, since)
            parts.append(found if run.complete else np.where(times > run.t[-1], np.nan, found))
        return np.concatenate(parts)

    def residuals_of(self, system: System, run: Run) -> Floats:
        """The residuals of a run, for each quantity in turn. They are NaN where it has no value."""
        return self.errors.residuals(self.means_of(system, run), self.values)

    def with_dispersion_of(self, system: System, run: Run) -> "Problem":
        """The same problem, with the dispersion that is likeliest for a run if it has one."""
        return replace(self, errors=self.errors.likeliest(self.means_of(system, run), self.values))

    def until(self, time: float) -> "Problem":
        """The same problem, with only the observations up to a time."""
        kept = {name: series.only(series.times <= time) for name, series in self.observed.items()}
        return replace(
            self, observed={name: series for name, series in kept.items() if len(series.times)}
        )

    def thinned(self, most: int) -> "Problem":
        """The same problem, with the observations thinned evenly to about `most` or fewer."""
        rows = slice(None, None, 1 + self.count // most)
        return replace(self, observed={k: series.only(rows) for k, series in self.observed.items()})
