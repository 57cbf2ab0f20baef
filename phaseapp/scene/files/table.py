"""Trajectories as CSV, and small tables for a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from typing import TextIO

import numpy as np

from ...solve.arrays import Floats
from ...solve.derived import quantities_along
from ...solve.runs import Run
from ...solve.system import System


def _as_text(name: str) -> str:
    """A heading that a spreadsheet will read as text.

    It would run one that looks like a formula.
    """
    return f"'{name}" if name.lstrip()[:1] in ("=", "+", "-", "@") else name


def tab_separated(rows: Iterable[Iterable[str | float]]) -> str:
    """A table as a spreadsheet takes it from the clipboard."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [_as_text(cell) if isinstance(cell, str) else f"{cell:.7g}" for cell in row] for row in rows
    )
    return text.getvalue()


def write_runs(
    stream: TextIO, system: System, runs: Iterable[Run], times: Floats, numbered: bool
) -> None:
    model = system.model
    derived = [quantity for quantity in model.derived if not quantity.is_named_term]
    names = ["t", *model.variables, *(quantity.name for quantity in derived)]
    csv.writer(stream, lineterminator="\n").writerow(
        map(_as_text, ["run", *names] if numbered else names)
    )
    for number, run in enumerate(runs, 1):
        reached = run.reached(times)
        table = np.column_stack(
            [reached, run.at(reached), quantities_along(system, run, derived, reached)]
        )
        row = (f"{number}," if numbered else "") + ",".join(["%.12g"] * len(names)) + "\n"
        stream.writelines(row % tuple(values) for values in table + 0.0)
