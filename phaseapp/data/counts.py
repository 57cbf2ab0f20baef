"""Columns of counts: whether they are whole numbers, and formulas that a column is tied to."""

import re
from collections.abc import Iterable

import numpy as np

from ..model.document import FORMAT, build_model
from ..model.errors import ModelError, said_of
from ..model.model import Model
from ..model.names import canonical
from ..model.typeset import figure
from .dataset import Dataset
from .matching import quantity_labels
from .meanings import counting, meaning_of, named_meaning, quantity_for
from .table import Column, date_text


def _is_whole(values: Column) -> bool:
    return bool((values == np.round(values)).all())


def are_counts(data: Dataset) -> bool:
    """Whether all the observations are whole numbers, and none is negative."""
    found = [series.values for series in data.observed.values()]
    return bool(found) and all(_is_whole(values) and values.min() >= 0 for values in found)


def count_advice(model: Model, data: Dataset) -> tuple[str, ...]:
    """The proposal of an error model for counts, if the data are counts and no running totals."""
    if not are_counts(data) or data.observed.keys() & counting(model, "ever"):
        return ()
    return ("the values are whole counts, which Poisson or negative binomial errors may suit",)


def count_error(model: Model, data: Dataset, needs_counts: bool) -> ModelError | None:
    """The error for the first value that should be a count and is not, or None.

    Without `needs_counts`, only whole numbers that are tied to new(…) or ever(…) are counts.
    """
    table, of_cases = data.table, data.summed | counting(model, "ever")
    times = table.columns[data.time]
    for name, column in data.ties:
        rows = data.rows_of(name)
        values = table.columns[column][rows]
        if not (needs_counts or (name in of_cases and _is_whole(values))):
            continue
        if len(bad := rows[(values < 0) | (values != np.round(values))]):
            row = int(bad.min())
            value, time = table.columns[column][row], times[row]
            when = date_text(time) if data.calendar.has_dates else f"{data.time} {figure(time, 6)}"
            fault = (
                "but a count cannot be negative; correct it, or leave its cell empty"
                if value < 0
                else "but Poisson and negative binomial errors need whole counts"
            )
            cause = f'"{column}" is {value:.12g} at {when}, {fault}'
            return ModelError(cause, table.lines[row] if table.lines else None, source=table.name)
    return None


def meaning_notes(model: Model, data: Dataset) -> list[str]:
    """A warning for each column whose name states another meaning than the one that it is given."""
    return [
        f'"{column}" is tied to {name}, though its name suggests {quantity_for(tied[0], named)}'
        for name, column in data.ties
        if (tied := meaning_of(model, name)) and (named := named_meaning(column))
        if named != tied[1]
    ]


def with_formulas(model: Model, names: Iterable[str]) -> Model:
    """The model with a derived quantity for each name that is a formula, such as "rho new(I)"."""
    known, added = quantity_labels(model), {}
    for text in names:
        if canonical(text) not in known and not re.fullmatch(r"\w*", canonical(text)):
            with said_of(f'the formula "{text[:60]}"'):
                try:
                    model.equations.formula(text)
                except ModelError as error:
                    raise ModelError(error.cause) from None
            added[canonical(text)] = {"formula": text}
    derived = {**model.document.get("derived", {}), **added}
    return build_model({**model.document, "format": FORMAT, "derived": derived}) if added else model
