"""Columns that say to which group a row belongs, such as its dose or its site."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..model.errors import ModelError, unknown
from .cells import number_in
from .table import MOST_LEVELS, Column, DataTable, Factor

POOLED = "pooled"  # in place of a level: all of them, as replicates
_CROSSED = 0.6  # the share of all pairs of a time and a level that an experiment has at least


@lru_cache(maxsize=4)
def factors_of(table: DataTable) -> dict[str, Factor]:
    """The columns of labels, and those of numbers that have only a few different values."""
    found = dict(table.factors)
    for name, values in table.columns.items():
        levels = np.unique(values[np.isfinite(values)])
        if 1 < len(levels) <= min(MOST_LEVELS, table.rows / 2) and name not in table.dates:
            codes = np.where(np.isfinite(values), np.searchsorted(levels, values), np.nan)
            found[name] = Factor(tuple(f"{level:.12g}" for level in levels), codes)
    return found


def checked_level(table: DataTable, name: str, level: str) -> tuple[str, str]:
    """A column of groups and one of its levels, spelled as in the table."""
    factors = factors_of(table)
    if not factors:
        raise ModelError("no column of the table sorts its rows into groups, so it has no levels")
    name = next((known for known in factors if known.casefold() == name.casefold()), name)
    if name not in factors:
        raise unknown("column of groups", name, factors)
    for spelled in (level, f"{number_in(level, 'point'):.12g}"):
        if spelled in (*factors[name].levels, POOLED):
            return name, spelled
    levels = ", ".join(factors[name].levels)
    raise ModelError(f'"{name}" has no level "{level[:30]}"; there are: {levels}; or {POOLED}')


def rows_at(table: DataTable, levels: tuple[tuple[str, str], ...]) -> NDArray[np.bool_]:
    """Which rows have all the given levels."""
    is_kept = np.ones(table.rows, bool)
    for name, level in levels:
        if level in (factor := factors_of(table)[name]).levels:
            is_kept &= factor.codes == factor.levels.index(level)
    return is_kept


def _separates(times: Column, codes: Column, is_numeric: bool) -> bool:
    """Whether the codes sort these rows into several series over the same times."""
    levels, moments = np.unique(codes), np.unique(times)
    if not 1 < len(levels) <= len(codes) / 2:
        return False
    if np.count_nonzero(np.diff(codes)) == len(levels) - 1:  # each level has its block of rows
        ends = np.array([(times[codes == k].min(), times[codes == k].max()) for k in levels])
        if ends[:, 0].max() < ends[:, 1].min():
            return True
    pairs = len(np.unique(np.searchsorted(moments, times) * MOST_LEVELS + codes))
    # A second count also differs between replicates, but does not keep to the same few values.
    is_crossed = pairs >= _CROSSED * len(levels) * len(moments)
    return pairs > len(moments) and (is_crossed or not is_numeric)


def is_treatment(times: Column, values: Column) -> bool:
    """Whether a column of numbers looks like the codes of treatments, and not like a count."""
    rows = np.isfinite(times + values)
    levels, codes = np.unique(values[rows], return_inverse=True)
    return len(levels) <= MOST_LEVELS and _separates(times[rows], codes.astype(float), True)


def treatments(table: DataTable, time: str, columns: list[str]) -> list[str]:
    """The columns of groups whose levels are mixed in any of the given columns of values."""
    times = table.columns[time]

    def is_mixed(name: str, factor: Factor, column: str) -> bool:
        rows = np.isfinite(times + factor.codes + table.columns[column])
        return _separates(times[rows], factor.codes[rows], name in table.columns)

    # The further columns of a long table only repeat its own.
    labels = {level for factor in table.factors.values() for level in factor.levels}
    return [
        name
        for name, factor in factors_of(table).items()
        if name not in (time, *columns)
        and name.partition(": ")[0] not in labels
        and any(is_mixed(name, factor, column) for column in columns)
    ]
