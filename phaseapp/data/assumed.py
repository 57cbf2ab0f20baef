"""What was guessed in reading a table and in tying it to a model."""

from collections.abc import Collection, Iterator

import numpy as np

from ..model.assumptions import Answer, Assumption
from ..model.model import Model
from .dataset import Dataset, tie_key
from .matching import names_replicate, names_time, unit_named
from .meanings import MEANING_TITLES, meaning_of, quantity_for
from .table import ROW_NUMBERS, date_text
from .treatments import POOLED, factors_of

_MOST_OFFERED = 4  # other columns; the Data tab has them all
_CASES = {
    "ill": "those who are ill at the time",
    "new": "the cases that are new in each interval",
    "ever": "all the cases so far",
}


def table_assumptions(
    model: Model, data: Dataset, free_starts: Collection[str] = ()
) -> tuple[Assumption, ...]:
    """The guesses behind the data. `free_starts` are the variables whose start is fitted."""
    used = {data.time, *dict(data.ties).values()}
    unused = [name for name in data.table.columns if name not in (*used, *data.mixed_treatments)]
    return (
        *data.table.assumptions,
        *_time(data),
        *_unit(model, data),
        *_origin(data, set(model.variables) <= set(free_starts)),
        *_ties(model, data, unused),
        *_pooling(data),
    )


def _time(data: Dataset) -> Iterator[Assumption]:
    if "time" not in data.guessed:
        return
    table, name = data.table, data.time
    others = [other for other in table.columns if other not in (name, *dict(data.ties).values())]
    named = [other for other in others if names_time(other) or other in table.dates]
    if ROW_NUMBERS in table.notes:
        text = "the table has no column of times, so its rows are taken as 0, 1, 2, …"
        yield Assumption("column", name, text, (Answer("Count the rows", name, option="time"),))
    elif named or not (names_time(name) or name in table.dates):
        offered = [name, *(named or others)[:_MOST_OFFERED]]
        answers = tuple(Answer(column, column, option="time") for column in offered)
        yield Assumption("column", name, f'the column "{name}" is taken as the time', answers)


def _unit(model: Model, data: Dataset) -> Iterator[Assumption]:
    own, wanted, name = data.table.unit_of(data.time), unit_named(model.time_unit), data.time
    if data.time_unit or not own:
        return
    if data.calendar.has_dates and not wanted:
        text = f'the dates in "{name}" are counted in days, so the rates are per day'
        units = ["day", *(["hour"] if data.last_time < 30 else []), "week", "month", "year"]
    elif name in data.table.clocks and not wanted:
        text = f'the times in "{name}" are counted in hours, so the rates are per hour'
        units = ["hour", "minute", "day"]
    elif not data.calendar.has_dates and wanted and wanted != own:
        text = (
            f'the times in "{name}" are left in {own}s, so the rates are per {own}, '
            f"though the model's are per {wanted}"
        )
        units = [own, wanted]
    else:
        return
    answers = (Answer(f"Per {unit}", f"{unit}s", option="time-unit") for unit in units)
    yield Assumption("unit", name, text, tuple(answers))


def _origin(data: Dataset, is_start_free: bool) -> Iterator[Assumption]:
    """The assumption that the run starts at the first row, if that is a guess that matters.

    Where all the starts are fitted, the origin of years or dates changes no rate.
    """
    has_dates = data.calendar.has_dates
    is_near_zero = not has_dates and abs(data.origin) <= data.last_time * data.unit
    if "origin" not in data.guessed or not data.origin or (is_start_free and not is_near_zero):
        return
    first = date_text(data.origin) if has_dates else f"{data.origin:.12g}"
    offered = [first, *["0"] * is_near_zero]
    text = f'the run starts at the first row, where "{data.time}" is {first}'
    if data.summed and all(series.times[0] for series in data.observed.values()):
        text = f'the run starts one interval before the first count, where "{data.time}" is {first}'
    answers = (Answer(f"Start at {origin}", origin, option="origin") for origin in offered)
    yield Assumption("unit", data.time, text, tuple(answers))


def _ties(model: Model, data: Dataset, unused: list[str]) -> Iterator[Assumption]:
    guessed = {name: column for name, column in data.ties if tie_key(name) in data.guessed}
    for name, column in guessed.items():
        others = [c for c in (*guessed.values(), *unused) if c not in (column, *data.table.dates)]
        answers = [
            Answer(f"{name} is {offered}", f"{name}={offered}", option="column")
            for offered in (column, *others[:_MOST_OFFERED])
        ]
        text = f'the column "{column}" is taken to measure {name}'
        if cases := meaning_of(model, name):
            variable, meant = cases
            text += f", {_CASES[meant]}"
            answers[:1] = [
                Answer(
                    MEANING_TITLES[meaning].capitalize(),
                    f"{quantity_for(variable, meaning)}={column}",
                    option="column",
                )
                for meaning in sorted(MEANING_TITLES, key=meant.__ne__)
            ]
        yield Assumption("column", column, text, tuple(answers))


def _pooling(data: Dataset) -> Iterator[Assumption]:
    for name in data.mixed_treatments:
        if name in dict(data.levels) or names_replicate(name):
            continue
        factor = factors_of(data.table)[name]
        codes = np.unique(factor.codes[data.is_used & np.isfinite(factor.codes)])
        levels = [factor.levels[int(code)] for code in codes]
        if len(levels) > 1:
            text = f'rows with {len(levels)} different values of "{name}" are pooled as replicates'
            answers = [Answer("Pool them", f"{name}={POOLED}", option="level")]
            answers += [Answer(f"Only {x}", f"{name}={x}", option="level") for x in levels]
            yield Assumption("column", name, text, tuple(answers))
