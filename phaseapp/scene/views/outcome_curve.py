"""The outcome curve that a scene asks for: a measure against an input, with its elasticities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ...analysis.what_if.curves import OutcomeCurve, tracing
from ...analysis.what_if.elasticities import Sensitivity, sensitivity
from ...analysis.what_if.experiments import Experiment
from ...analysis.what_if.measures import KINDS, Measure, measurable, parse_measure
from ...model.model import Range
from ...model.tables import Table
from ...solve.runs import Axis
from ..frames.frame import leading_variable
from ..state.comparison import variable_inputs
from ..state.part import Edit, read_range
from ..state.scene import Scene
from ..state.what_if import experiment_of, input_range
from .measure_choices import KIND_NAMES, read_measure, usual_measures, whole_measures
from .registry import Setting, View, named

# The last whole curve, so that dragging along it finds only the elasticities again.
_last_curve: dict["CurveWork", OutcomeCurve] = {}


class CurveResult(NamedTuple):
    curve: OutcomeCurve
    present: Sensitivity


class CurveWork(NamedTuple):
    """All that the curve and the elasticities depend on."""

    experiment: Experiment
    measure: Measure
    input: str
    axis: Axis

    @property
    def of_curve(self) -> "CurveWork":
        """The same without the present value of its own input, which the curve does not need."""
        return self._replace(experiment=self.experiment.changed(self.input, self.axis.low))

    def steps(self) -> Iterator[tuple[float, CurveResult]]:
        present, key = sensitivity(self.experiment, self.measure), self.of_curve
        if (curve := _last_curve.get(key)) is None:
            coming = tracing(*key)
            yield 0.5, CurveResult(first := next(coming), present)
            curve = [first, *coming][-1]
            _last_curve.clear()
            _last_curve[key] = curve
        yield 1.0, CurveResult(curve, present)


@dataclass(frozen=True)
class OutcomeCurveView(View):
    """A measure against a parameter, a start, or the time or amount of an intervention."""

    measure: Measure
    input: str
    horizontal: Range | None = None  # None for the input's usual range

    name, title, keys, rank = "outcome", "Outcome curve", "Shift+U", 25
    about = "A peak, a final value or a period against a parameter, and what matters most"
    words = "what if sensitivity elasticity yield peak final size measure dose response"
    is_quick = True

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        return cls(usual_measures(scene)[0], [*parameters, *variable_inputs(scene.model)][0])

    def stored(self) -> dict[str, Any]:
        own = {"across": self.horizontal} if self.horizontal else {}
        return {"measure": self.measure.formula, "against": self.input} | own

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("measure", "against", "across"))
        usual = cls.first(scene, ())
        text, name = (
            table.text("measure", usual.measure.formula),
            table.text("against", usual.input),
        )
        if not name.startswith(("time of ", "amount of ")):  # its intervention may have gone
            table.one_of("against", variable_inputs(scene.model), name)
        ends = read_range(table, "across") if "across" in table.data else None
        return cls(read_measure(table, "measure", text, scene.model), name, ends)

    def carried(self, edit: Edit) -> Self | None:
        gone = set(variable_inputs(edit.before.model)) - set(variable_inputs(edit.after.model))
        return self if self.measure.is_in(edit.after.model) and self.input not in gone else None

    def work(self, scene: Scene) -> CurveWork:
        """While its intervention is missing, the curve is along the first parameter."""
        experiment = experiment_of(scene)
        name = self.input if self.input in experiment.inputs else next(iter(experiment.inputs))
        low, high = (name == self.input and self.horizontal) or input_range(scene, name)
        is_log = name in scene.values and scene.model.parameter_info[name].is_log_from(low)
        return CurveWork(experiment, self.measure, name, Axis(0, low, high, is_log))

    @property
    def subject(self) -> tuple[str, ...]:
        return self.measure.formula, self.input

    def settings(self, scene: Scene) -> list[Setting]:
        (experiment, measure, name, _), model = self.work(scene), scene.model
        kinds = KIND_NAMES | {item.formula: item.title(model) for item in whole_measures(model)}
        kinds["period"] = "Period"
        against = Setting("against", name, {k: experiment.title_of(k) for k in experiment.inputs})
        if measure.kind not in KINDS:
            return [Setting("Show", measure.formula, kinds), against]
        of = Setting("of", measure.name, named(measurable(model)))
        return [Setting("Show", measure.kind, kinds), of, against]

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        label, old = self.settings(scene)[k].label, self.measure
        if label == "against":
            return replace(self, input=value, horizontal=None)
        if label == "of":
            return replace(self, measure=old._replace(name=value))
        if value not in KINDS:
            return replace(self, measure=parse_measure(scene.model, value))
        name = old.name if old.kind in KINDS else leading_variable(scene)
        return replace(self, measure=Measure(value, name))

    def reset(self, scene: Scene) -> Self:
        return replace(self, horizontal=None)
