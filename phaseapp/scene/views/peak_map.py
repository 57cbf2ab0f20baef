"""The return map of successive peaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from ...analysis.peaks import Peaks, successive_peaks
from ...model.errors import ModelError
from ...model.model import Model
from ...model.tables import Table
from ...solve.system import System
from ..state.part import Edit
from ..state.scene import Scene, system_of
from ..state.totals import leading_start
from .registry import Setting, View, named


class PeaksWork(NamedTuple):
    """All that the peaks depend on."""

    system: System
    start: tuple[float, ...]
    span: float
    variable: int

    def steps(self) -> Iterator[tuple[float, Peaks]]:
        yield 1.0, successive_peaks(*self)


def _has_peak_map(model: Model) -> bool:
    return model.kind == "flow" and len(model.variables) > 2 and not model.resets


@dataclass(frozen=True)
class PeakMapView(View):
    """Each peak of a variable against the one before, along the run from the selected start."""

    variable: str

    name, title, rank, is_square = "peaks", "Return map of peaks", 31, True
    about = "Each peak of a variable against the one before"
    words = "Lorenz map next maximum amplitude successive maxima Poincaré chaos"

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        return _has_peak_map(scene.model)

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        """It opens on the last variable, as the textbooks do for Lorenz's and for a food chain."""
        return cls(scene.model.variables[-1])

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("variable",))
        if not cls.applies(scene):
            raise ModelError(
                f"{table.path} needs a flow in three or more variables, with no resets"
            )
        return cls(table.one_of("variable", scene.model.variables, scene.model.variables[-1]))

    def carried(self, edit: Edit) -> Self | None:
        model = edit.after.model
        return self if _has_peak_map(model) and self.variable in model.variables else None

    def work(self, scene: Scene) -> PeaksWork:
        start = scene.model.state(leading_start(scene), scene.values)
        index = scene.model.variables.index(self.variable)
        return PeaksWork(system_of(scene), start, scene.span, index)

    @property
    def subject(self) -> tuple[str, ...]:
        return (self.variable,)

    def settings(self, scene: Scene) -> list[Setting]:
        return [Setting("Peaks of", self.variable, named(scene.model.variables))]

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        return type(self)(value)
