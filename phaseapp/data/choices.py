"""Changing one choice about a table, and keeping the others."""

from collections.abc import Mapping
from dataclasses import replace

from ..model.assumptions import Answer
from ..model.errors import ModelError
from ..model.model import Model
from .dataset import Dataset, dataset_for, origin_in, tie_key
from .reading import answered, table_from
from .table import DataTable


def retied(model: Model, data: Dataset, ties: Mapping[str, str] | None) -> Dataset:
    """The data with other ties between quantities and columns; with None, they are tied by name.

    What was a guess stays one.
    """
    found = dataset_for(
        model,
        data.table,
        ties,
        data.time,
        None if "origin" in data.guessed else data.origin,
        matches_rest=ties is None,
        levels=dict(data.levels),
        time_unit=data.time_unit,
    )
    unchanged = {tie_key(name) for name, _ in set(found.ties) & set(data.ties)}
    return replace(found, guessed=found.guessed | (data.guessed & {"time", *unchanged}))


def with_column(model: Model, data: Dataset, name: str, column: str) -> Dataset:
    """The data with a quantity tied to a column, or to none. If another has it, the two swap."""
    own = dict(data.ties).get(name, "")
    ties = {k: own if tied == column else tied for k, tied in data.ties} | {name: column}
    settled = {tie_key(name)}
    if len(data.ties) == len(data.table.columns) - 1 == 2 and column:  # the other has no choice
        settled |= set(map(tie_key, ties))
    data = replace(data, guessed=data.guessed - settled)
    return retied(model, data, {k: tied for k, tied in ties.items() if tied})


def with_option(model: Model, data: Dataset, answer: Answer) -> Dataset:
    """The data with an option set, as the flag of that name would set it."""
    value, guessed = answer.text, data.guessed - {answer.option}
    if answer.option == "column":
        return with_column(model, data, *value.split("=", 1))
    if answer.option == "time" and value != data.time:
        data = replace(data, time=value, time_unit="")
        guessed |= {"origin"}
    elif answer.option == "origin":
        data = replace(data, origin=origin_in(value) or 0.0)
    elif answer.option == "time-unit":
        data = replace(data, time_unit=value)
    elif answer.option == "level":
        name, level = level_in(data.table, value)
        data = replace(data, levels=tuple((dict(data.levels) | {name: level}).items()))
    return retied(model, replace(data, guessed=guessed), dict(data.ties))


def level_in(table: DataTable, text: str) -> tuple[str, str]:
    """The column and the level in a text such as "dose=5". Either may hold an equals sign."""
    names = [name for name in (*table.factors, *table.columns) if text.startswith(f"{name}=")]
    name = max(names, key=len, default=text.partition("=")[0])
    return name, text[len(name) + 1 :]


def reread(table: DataTable, answer: Answer) -> DataTable:
    """The table with one guess about its reading settled by an answer.

    If the answer confirms the guess, the columns are kept and nothing is read again.
    """
    source = table.source and table.source._replace(answers=answered(table.source.answers, answer))
    left = tuple(guess for guess in table.assumptions if guess.answers[0] != answer)
    if left != table.assumptions:
        return replace(table, assumptions=left, source=source)
    if not source:
        raise ModelError("open the table's file again, to read it in another way")
    return table_from(source, may_guess=True)
