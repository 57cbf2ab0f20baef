"""A table tied to a model: which column is the time, and which belongs to each quantity."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.errors import ModelError, unknown
from ..model.model import Model
from ..model.names import canonical
from ..model.typeset import figure
from .cells import date_in, number_in
from .matching import (
    is_named_after,
    matched,
    names_time,
    plain_name,
    quantity_labels,
    time_column,
    unit_named,
)
from .meanings import as_named, case_ties, counting
from .table import Column, DataTable, DateOrder, date_text
from .treatments import checked_level, rows_at, treatments

_EVEN = 1.15  # the longest of even steps over the shortest, as for months
_DAYS_IN = {
    "second": 1 / 86_400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "month": 30.4375,
    "year": 365.25,
}


class Observed(NamedTuple):
    """The values of one quantity, in order of the model's time."""

    times: Column
    values: Column
    since: Column | None = None  # for counts over intervals, the time at which each begins

    @property
    def heights(self) -> Column:
        """The values as the timeline has them: a count over an interval is a rate."""
        return self.values if self.since is None else self.values / (self.times - self.since)

    def only(self, rows: NDArray[np.bool_] | slice) -> "Observed":
        """The observations in some of the rows."""
        since = None if self.since is None else self.since[rows]
        return Observed(self.times[rows], self.values[rows], since)


class Calendar(NamedTuple):
    """The conversion from the model's time to the data's own."""

    origin: float = 0.0
    unit: float = 1.0  # of the data's time, in one of the model's
    has_dates: bool = False

    def own(self, time: float) -> float:
        """A time of the model, in the data's own time."""
        return self.origin + self.unit * time

    def text(self, time: float) -> str:
        if self.has_dates:
            return date_text(self.own(time) if self.unit < 1 else np.floor(self.own(time) + 1e-6))
        return figure(self.own(time), 5 if self.origin else 3)


@dataclass(frozen=True)
class Dataset:
    """A table tied to a model: its column of times, and a column for each observed quantity.

    `ties` gives each quantity's column. The run starts at the `origin` of the data's time.
    """

    table: DataTable
    time: str
    ties: tuple[tuple[str, str], ...]
    origin: float
    unit: float = 1.0  # of the data's time (days, for dates), in one unit of the model's
    time_unit: str = ""  # the unit of the model's time, if it was given for this table
    levels: tuple[tuple[str, str], ...] = ()  # for a column of groups, the one whose rows are used
    guessed: frozenset[str] = frozenset()  # what was not given: "time", "origin", or a `tie_key`
    summed: frozenset[str] = frozenset()  # the tied quantities that are counts over intervals

    @cached_property
    def is_used(self) -> NDArray[np.bool_]:
        """Which rows have the chosen levels, and a value for some quantity."""
        return _has_value(self.table, [c for _, c in self.ties]) & rows_at(self.table, self.levels)

    @cached_property
    def mixed_treatments(self) -> list[str]:
        """The columns of groups, such as doses, whose levels are mixed in the tied columns."""
        return treatments(self.table, self.time, [column for _, column in self.ties])

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.origin, self.unit, self.time in self.table.dates)

    @cached_property
    def _times(self) -> Column:
        """The model's time for each row."""
        return (self.table.columns[self.time] - self.origin) / self.unit

    def _since(self, name: str) -> Column:
        """The model's time at which each row's interval begins: at the row before, or else at 0."""
        times, values = self._times, self.table.columns[dict(self.ties)[name]]
        is_chosen = rows_at(self.table, self.levels)
        ends = _interval_ends(times[is_chosen], times[is_chosen & np.isfinite(values)])
        return np.asarray(np.r_[0.0, ends][np.searchsorted(ends, times)])

    def rows_of(self, name: str) -> NDArray[np.intp]:
        """The rows that hold the observations of a tied quantity, in order of time."""
        times, values = self._times, self.table.columns[dict(self.ties)[name]]
        is_kept = (times >= 0) & np.isfinite(values) & self.is_used
        if name in self.summed:
            is_kept &= (times > 0) & (self._since(name) >= 0)
        order = np.argsort(times, kind="stable")
        return order[is_kept[order]]

    @cached_property
    def observed(self) -> dict[str, Observed]:
        """The observations of each tied quantity. What lies before the origin is left out."""
        found = {}
        for name, column in self.ties:
            if len(rows := self.rows_of(name)):
                since = self._since(name)[rows] if name in self.summed else None
                found[name] = Observed(self._times[rows], self.table.columns[column][rows], since)
        return found

    def tied(self, model: Model) -> dict[str, Observed]:
        """The observations of each tied quantity. It is a ModelError if there are none."""
        if not self.ties:
            others = [name for name in self.table.columns if name != self.time]
            cause = (
                f"no column is named after {', '.join(model.variables[:6])}; tie one with such as "
                f"--column {model.variables[0]}={others[0]} (there are: {', '.join(others[:12])})"
            )
            raise ModelError("; ".join([cause, *self.table.notes]))
        if not self.observed:
            raise ModelError("no value lies at or after the origin")
        return self.observed

    @property
    def last_time(self) -> float:
        return max((float(series.times[-1]) for series in self.observed.values()), default=0.0)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        table, times = self.table, self.table.columns[self.time]
        used = [self.time, *(column for _, column in self.ties)]
        remarks = (table.remarks[name] for name in used if name in table.remarks)
        chosen = tuple(f' kinds of "{name}"' for name, _ in self.levels)
        parts = ([p for p in text.split("; ") if not p.endswith(chosen)] for text in remarks)
        notes, has_value = [*table.notes, *filter(None, map("; ".join, parts))], self.is_used
        if early := int((has_value & (times < self.origin)).sum()):
            notes.append(f"{early} rows lie before the start of the run, and are left out")
        if (untimed := int((has_value & np.isnan(times)).sum())) and self.time not in table.remarks:
            notes.append(f"{untimed} rows have no time, and are left out")
        for name, column in self.ties:
            own = (times[has_value & np.isfinite(table.columns[column])] >= self.origin).sum()
            if own > len(self.rows_of(name)):
                notes.append(
                    f'the first count in "{column}" is of a time before the run starts, '
                    "and is left out"
                )
        if any((np.diff(series.times) == 0).any() for series in self.observed.values()):
            notes.append("rows with the same time are taken as replicates")
        return tuple(notes)

    def unit_notes(self, model: Model) -> list[str]:
        """A note on the unit in which dates are counted, if the model or the user has said it."""
        unit = unit_named(self.time_unit or model.time_unit)
        return [f"the dates are counted in {unit}s"] if unit and self.calendar.has_dates else []


def tie_key(name: str) -> str:
    """What stands in `Dataset.guessed` for the column of a quantity."""
    return f"column {name}"


def _has_value(table: DataTable, columns: list[str]) -> NDArray[np.bool_]:
    values = np.reshape([table.columns[name] for name in columns], (len(columns), table.rows))
    return np.asarray(np.isfinite(values).any(axis=0))


def _interval_ends(times: Column, counted: Column) -> Column:
    """The times between which cases are counted, from those of all rows and those with a count.

    An empty cell is a count that is missing, unless the counts are evenly spaced among such cells.
    """
    own = np.unique(counted[np.isfinite(counted)])
    steps = np.diff(own)
    is_even = len(steps) > 1 and steps.max() < _EVEN * steps.min()
    return own if is_even else np.unique(times[np.isfinite(times)])


def _unit(model: Model, table: DataTable, time: str, time_unit: str) -> float:
    """How much of the data's time is one unit of the model's. Only dates are converted unasked."""
    own, wanted = table.unit_of(time), unit_named(time_unit)
    if time_unit and not wanted:
        units = ", ".join(f"{unit}s" for unit in _DAYS_IN)
        raise ModelError(f'"{time_unit[:30]}" is no unit of time; there are: {units}')
    if time_unit and not own:
        raise ModelError(
            f'the column "{time}" does not say its unit, so it cannot be converted to {wanted}s; '
            f'give it a name such as "{time} (hours)"'
        )
    wanted = wanted or (unit_named(model.time_unit) if time in table.dates else "")
    return _DAYS_IN[wanted] / _DAYS_IN[own] if wanted else 1.0


def origin_in(given: float | str | None, order: DateOrder | None = None) -> float | None:
    """The origin of the data's time as a number, from a number or a date. None stays None."""
    if not isinstance(given, str):
        return given
    for value in (number_in(given.strip(), "point"), date_in(given.strip(), order or "dmy")):
        if np.isfinite(value):
            return value
    raise ModelError(f'the origin "{given[:30]}" is neither a number nor a date such as 2019-02-20')


def _column(table: DataTable, given: str) -> str:
    alike = [name for name in table.columns if plain_name(name) == plain_name(given)]
    if given not in table.columns and len(alike) != 1:
        error = unknown("column of numbers", given, table.columns)
        raise ModelError("; ".join([str(error), *table.notes]))
    return given if given in table.columns else alike[0]


def dataset_for(
    model: Model,
    table: DataTable,
    ties: Mapping[str, str] | None = None,
    time: str | None = None,
    origin: float | None = None,
    matches_rest: bool = True,
    *,
    levels: Mapping[str, str | float] | None = None,
    time_unit: str = "",
) -> Dataset:
    """Ties a table to a model, and returns the Dataset.

    What is not given is matched by name. The usual origin is the first time with a value, or
    for new cases the time at which their first interval begins.
    """
    labels, given = quantity_labels(model), {}
    for name, column in (ties or {}).items():
        if canonical(name) not in labels:
            raise unknown("variable or derived quantity", name, labels)
        given[canonical(name)] = _column(table, column)
    others = {name: c for name, c in table.columns.items() if name not in given.values()}
    is_guessed, time = (
        time is None,
        _column(table, time) if time else time_column(others or table.columns, table.dates),
    )
    rest = [name for name in others if name != time and name not in table.dates]
    stated = set(given)
    for name, column in matched(model, rest, given).items() if matches_rest else ():
        given.setdefault(as_named(model, name, column), column)
    if matches_rest and not given:
        given = case_ties(model, {name: table.columns[name] for name in rest}, table.columns[time])
    if matches_rest and not given and len(rest) == len(model.variables) == 1:
        given = {model.variables[0]: rest[0]}
    times = table.columns[time]
    chosen = tuple(checked_level(table, name, str(level)) for name, level in (levels or {}).items())
    valued = _has_value(table, [*given.values()] or rest or [time]) & rows_at(table, chosen)
    if not np.isfinite(times[valued]).any():
        raise ModelError(f'no row has both a time in "{time}" and a value')
    if is_guessed and not (names_time(time) or time in table.dates) and (np.diff(times) < 0).any():
        table = replace(
            table, notes=(*table.notes, f'"{time}" is taken as the time, though it is not in order')
        )
    guessed = {tie_key(k) for k in given.keys() - stated if not is_named_after(model, k, given[k])}
    guessed |= {key for key, flag in (("time", is_guessed), ("origin", origin is None)) if flag}
    summed = counting(model, "new") & given.keys()
    if origin is None:
        origin = float(np.nanmin(times[valued]))
        for name in summed if origin else ():  # a row at time 0 is where the model's start belongs
            is_counted = np.isfinite(times + table.columns[given[name]]) & valued
            ends = _interval_ends(times[rows_at(table, chosen)], times[is_counted])
            if len(ends) > 1 and is_counted.any():
                first = times[is_counted].min()
                before = ends[ends < first].max(initial=2 * ends[0] - ends[1])
                origin = min(origin, float(f"{before:.12g}"))
    return Dataset(
        table,
        time,
        tuple((k, given[k]) for k in labels if k in given),
        origin,
        _unit(model, table, time, time_unit),
        time_unit,
        chosen,
        frozenset(guessed),
        frozenset(summed),
    )


@lru_cache(maxsize=8)
def paired(dataset: Dataset, first: str, second: str) -> Column:
    """Rows of a time and both quantities, for each time that has both. Replicates are averaged."""
    means = []
    for times, values, _ in (dataset.observed[first], dataset.observed[second]):
        moments, groups, counts = np.unique(times, return_inverse=True, return_counts=True)
        means.append((moments, np.bincount(groups, values) / counts))
    moments, i, j = np.intersect1d(means[0][0], means[1][0], return_indices=True)
    return np.column_stack([moments, means[0][1][i], means[1][1][j]])
