"""The public function `fit`, which fits a model to a table of data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..analysis.fitting.assessment import Fit
from ..analysis.fitting.likelihood import COUNT_KINDS, ErrorKind, Errors, error_kind
from ..analysis.fitting.problem import Problem, free_name, usable
from ..analysis.framing import first_starts, span_for, window_for
from ..analysis.totals.starts import left_out
from ..data.assumed import table_assumptions
from ..data.counts import count_advice, count_error, meaning_notes, with_formulas
from ..data.dataset import dataset_for, origin_in
from ..data.reading import read_table
from ..data.table import Answers, DateOrder, Decimal, Totals
from ..model.document import model_for
from ..model.model import Model, Start, Values
from ..model.names import start_name
from ..solve.arrays import quietly
from ..solve.system import System
from .inputs import assumed, given_starts


@quietly
def fit(
    model: Model,
    data: str | Path,
    free: Sequence[str],
    parameters: Values | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    time: str | None = None,
    origin: float | str | None = None,
    log: bool = False,
    preset: str | None = None,
    start: Start | None = None,
    decimal: Decimal | None = None,
    dates: DateOrder | None = None,
    levels: Mapping[str, str | float] | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    totals: Totals | None = None,
    errors: ErrorKind | None = None,
) -> Fit:
    """The fit of a model to a table of data, by least squares or by the likelihood of counts.

    `free` names the parameters and the starts, such as "N(0)", that are fitted. A key of
    `columns` is a variable, a derived quantity, or a formula such as "rho new(I)".
    """
    from ..analysis.fitting.search import Search  # SciPy's optimizers are slow to import

    free = free.split(",") if isinstance(free, str) else free
    kind = error_kind(errors, log)
    model = with_formulas(model_for(model, parameters or ()), columns or ())
    names = tuple(dict.fromkeys(free_name(model, name) for name in free))
    table = read_table(Path(data), Answers(decimal, dates, sheet, totals))
    first = origin_in(origin, dates)
    dataset = dataset_for(
        model, table, columns, time, first, levels=levels, time_unit=time_unit or ""
    )
    observed, notes = usable(model, dataset.tied(model), kind)
    if error := count_error(model, dataset, kind in COUNT_KINDS):
        raise error
    values = model.values(parameters, preset)
    starts = given_starts(model, values, preset, [start] if start else [])
    box = window_for(model, values, preset, None, starts)
    used = starts[0] if starts else first_starts(model, values, preset, box)[0]
    stated = {**model.setup(preset).first_start}
    stated |= {model.variable(name): x for name, x in (start or {}).items()}
    system = System(model, values, box.size)
    filled = tuple(left_out(model, stated))
    problem = Problem(system, used, names, observed, Errors(kind), filled=filled)
    search = Search(problem, span_for(model, values, preset))
    *_, (_, point) = search.steps()
    found = search.fit
    notes = [*dataset.notes, *dataset.unit_notes(model), *notes, *search.notes]
    notes += meaning_notes(model, dataset)
    fitted = [name for name in model.variables if start_name(name) in names]
    # What is fitted is not assumed, and the other starts are told as they are at the fit.
    best, used = problem.setting(point)
    given = {**(start or {}), **dict.fromkeys(fitted, 0.0)}
    of_model = assumed(system.changed(best), preset, [*(parameters or ()), *names], given, used)
    return replace(
        found,
        warnings=(*notes, *found.warnings),
        assumptions=(*table_assumptions(model, dataset, fitted), *of_model),
        advice=() if errors or log else count_advice(model, dataset),
    )
