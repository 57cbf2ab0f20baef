"""Runs as CSV."""

import csv
from collections.abc import Iterable
from typing import TextIO

import numpy as np

from ..model.model import Model
from ..solve.arrays import Floats


def _as_text(name: str) -> str:
    """A spreadsheet would run a heading that looks like a formula."""
    return f"'{name}" if name.lstrip()[:1] in ("=", "+", "-", "@") else name


def write_runs(
    stream: TextIO, model: Model, runs: Iterable[tuple[Floats, Floats, Floats]], numbered: bool
) -> None:
    """Each run is its times, states and derived quantities."""
    names = ["t", *model.variables, *(quantity.name for quantity in model.derived)]
    csv.writer(stream, lineterminator="\n").writerow(["run"] * numbered + [*map(_as_text, names)])
    for number, columns in enumerate(runs, 1):
        row = f"{number}," * numbered + ",".join(["%.12g"] * len(names)) + "\n"
        stream.writelines(row % tuple(values) for values in np.column_stack(columns) + 0.0)
