"""The table that gives some measures for each scenario, and for each of several values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ...analysis.what_if.experiments import Experiment
from ...analysis.what_if.measures import Measure, Reading, parse_measure, readings
from ...model.tables import Table
from ..state.part import Edit
from ..state.scene import Scene
from ..state.what_if import alternatives, experiment_of, present_name
from .measure_choices import all_measures, read_measure, usual_measures
from .registry import Setting, View

_MOST_COLUMNS = 6


class MeasureTable(NamedTuple):
    """A row of readings for each name. The last row is the scene's own."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, tuple[Reading, ...]], ...]

    def cells(self) -> list[list[str | float]]:
        """The table for a spreadsheet. A last column says which numbers are not final."""
        lines: list[list[str | float]] = [["scenario", *self.headings, "notes"]]
        for name, row in self.rows:
            pairs = zip(self.headings, row, strict=True)
            notes = "; ".join(f"{heading}: {item.doubt}" for heading, item in pairs if item.doubt)
            numbers: list[str | float] = ["" if math.isnan(x) else x for x, _ in row]
            lines.append([name, *numbers, notes])
        return lines


class TableWork(NamedTuple):
    """All that the table depends on."""

    rows: tuple[tuple[str, Experiment], ...]
    measures: tuple[Measure, ...]

    def steps(self) -> Iterator[tuple[float, MeasureTable]]:
        headings = tuple(item.title(self.rows[-1][1].model) for item in self.measures)
        rows = tuple(
            (name, tuple(column[0] for column in readings([experiment], self.measures)))
            for name, experiment in self.rows
        )
        yield 1.0, MeasureTable(headings, rows)


@dataclass(frozen=True)
class ScenarioTableView(View):
    """The measures that are the table's columns."""

    measures: tuple[Measure, ...]

    name, title, keys, rank = "scenario_table", "Scenario table", "Shift+T", 26
    about = "The peak, the final value and so on, for each scenario and each of several values"
    words = "what if compare measures numbers spreadsheet"
    is_quick = True

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        return cls(usual_measures(scene))

    def stored(self) -> dict[str, Any]:
        return {"measures": [item.formula for item in self.measures]}

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("measures",))
        texts = table.texts("measures", (item.formula for item in usual_measures(scene)))
        if not 0 < len(texts) <= _MOST_COLUMNS:
            raise table.error("measures", f"takes from 1 to {_MOST_COLUMNS} measures")
        return cls(tuple(read_measure(table, "measures", text, scene.model) for text in texts))

    def carried(self, edit: Edit) -> Self | None:
        left = tuple(item for item in self.measures if item.is_in(edit.after.model))
        return replace(self, measures=left) if left else None

    def work(self, scene: Scene) -> TableWork:
        own = f"now: {name}" if (name := present_name(scene)) else "now"
        rows = (*(item[:2] for item in alternatives(scene)), (own, experiment_of(scene)))
        return TableWork(rows, self.measures)

    def settings(self, scene: Scene) -> list[Setting]:
        options = {item.formula: item.title(scene.model) for item in all_measures(scene.model)}
        return [
            Setting("and" if k else "Show", item.formula, options)
            for k, item in enumerate(self.measures)
        ]

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        chosen = parse_measure(scene.model, value)
        return replace(self, measures=(*self.measures[:k], chosen, *self.measures[k + 1 :]))
