"""A scene with data: putting a table in it, and the fit that it asks for."""

from dataclasses import replace

import numpy as np

from ...analysis.fitting.assessment import Fit, assess
from ...analysis.fitting.likelihood import COUNT_KINDS, Errors
from ...analysis.fitting.problem import Problem, usable
from ...analysis.fitting.totals import populations_of
from ...analysis.framing import round_up
from ...analysis.readouts import peaks
from ...analysis.totals.starts import left_out
from ...data.assumed import table_assumptions
from ...data.choices import reread, retied, with_option
from ...data.counts import are_counts, count_error
from ...data.dataset import Dataset, dataset_for, paired, tie_key
from ...data.meanings import (
    counted_variables,
    guessed_meaning,
    meaning_of,
    named_meaning,
    quantity_for,
)
from ...data.table import Answers, DataTable
from ...data.treatments import is_treatment
from ...model.assumptions import Answer, Assumption
from ...model.counts import counts_in
from ...model.errors import ModelError
from ...model.expr import names_in
from ...model.model import Range
from ...model.names import start_name
from ...solve.arrays import Floats
from ...solve.solving import solve
from ...solve.tolerances import SMALLEST
from .part import is_showable
from .scene import Scene, system_of
from .totals import leading_start
from .trajectories import Trajectory

MOST_CELLS = 600_000  # that a scene keeps, so that its lecture can still be saved
_ROOM = 1.15  # times the largest value
_FILLED = 0.4  # a range that the data fill this far is kept
_MOST_FREE = 6  # parameters; of a model with more, the user chooses


def _range_for(values: Floats, usual: Range) -> Range:
    low, high = float(values.min()), float(values.max())
    if usual[0] <= low and _FILLED * (usual[1] - usual[0]) < high - usual[0] and high <= usual[1]:
        return usual
    ends = (
        -round_up(-_ROOM * low) if low < -SMALLEST else 0.0,
        round_up(_ROOM * high) if high > SMALLEST else 0.0,
    )
    return ends if is_showable(*ends) else usual


def _log_range_for(values: Floats, usual: Range) -> Range:
    shown = np.r_[values[values > 0] / 2, values[values > 0] * 2, usual]
    ends = float(shown.min()), float(shown.max())
    return ends if is_showable(*ends, log=True) else usual


def showing_data(scene: Scene, data: Dataset) -> Scene:
    """The scene with the data, and with a view, a span and a timeline that hold them."""
    home, view = dict(scene.home), dict(scene.plane.ranges)
    for name in data.observed.keys() & home.keys():
        values = data.observed[name].values
        home[name] = _range_for(values, home[name])
        if name in scene.plane.log:
            view[name] = _log_range_for(values, view[name])
        elif home[name] != scene.home[name] or not scene.data:
            view[name] = home[name]
    is_map = scene.model.kind == "map"
    span = max(float(np.ceil(data.last_time)), 2.0) if is_map else 1.04 * data.last_time
    return (
        replace(scene, home=home, span=span if is_showable(0, span) else scene.span)
        .with_fit(data=data)
        .with_plane(ranges=view)
        .with_timeline(series=frozenset(data.observed) or scene.timeline.series, ranges={})
    )


def _turning(points: Floats) -> float:
    """A measure of how a path goes round its center, which is positive if anticlockwise."""
    x, y = (points - points.sum(axis=0) / max(len(points), 1)).T
    return float((x[:-1] * y[1:] - x[1:] * y[:-1]).sum())


def _guessed(scene: Scene, data: Dataset, columns: list[str]) -> Dataset:
    """The data with columns tied to variables by a guess, for a table in which no name matches.

    They are tied in order, unless the model's trajectory says otherwise.
    """
    model, system, names = scene.model, system_of(scene), list(scene.plane.axes)
    pair = [model.variables.index(name) for name in names]
    run = solve(system, model.state(leading_start(scene), scene.values), scene.span, budget=2000)
    if len(columns) == 1:  # it is most often of what grows at first, such as the ill
        names.sort(key=lambda name: run.y[:, model.variables.index(name)].argmax() == 0)
    times = data.table.columns[data.time]
    columns = [c for c in columns if not is_treatment(times, data.table.columns[c])] or columns

    def tied(order: list[str]) -> Dataset:
        ties = dict(zip(order, columns, strict=False))
        found = retied(model, data, ties)
        return replace(found, guessed=found.guessed | set(map(tie_key, ties)))

    if len(columns) == 1:
        cases = [name for name in counted_variables(model) if meaning_of(model, name)]
        if names[0] in cases or (cases and named_meaning(columns[0])):
            meaning = guessed_meaning(model, columns[0], times, data.table.columns[columns[0]])
            names = [quantity_for(names[0] if names[0] in cases else cases[0], meaning)]
    found = tied(names)
    # Predators follow their prey round, whichever column comes first.
    circles = len(found.observed) == 2 and len(peaks(run, pair[0])) > 1
    if circles and _turning(paired(found, *names)[:, 1:]) * _turning(run.fine[1][:, pair]) < 0:
        return tied(names[::-1])
    return found


def _within_limit(data: Dataset) -> Dataset:
    """The data with no more columns than a scene can keep. Those in use come first."""
    table = data.table
    if table.rows * len(table.columns) <= MOST_CELLS:
        return data
    groups = [name for name in data.mixed_treatments if name in table.columns]
    used = dict.fromkeys([data.time, *dict(data.ties).values(), *groups])
    kept = list(used | dict.fromkeys(table.columns))[: max(MOST_CELLS // table.rows, len(used))]
    notes = (*table.notes, f"the table is large, so only {len(kept)} of its columns are kept")
    columns = {name: table.columns[name] for name in kept}
    return replace(data, table=replace(table, columns=columns, notes=notes))


def with_table(scene: Scene, table: DataTable) -> Scene:
    model = scene.model
    data = dataset_for(model, table)
    others = [name for name in table.columns if name != data.time and name not in table.dates]
    data = _within_limit(data if data.ties else _guessed(scene, data, others))
    if [trajectory.start for trajectory in scene.trajectories.items] == list(
        model.setup(scene.preset).starts
    ):
        scene = scene.with_trajectories(
            items=(scene.trajectory,) if scene.trajectory else (), selected=0
        )  # the rest would only distract
    errors = "normal" if scene.fit.errors in COUNT_KINDS else scene.fit.errors
    if data.summed and are_counts(data):  # it becomes Poisson's if the counts scatter no more
        errors = "negbin"
    scene = showing_data(scene.with_fit(data=None), data)
    return scene.with_fit(free=_first_free(scene, data), errors=errors)


def _filled(scene: Scene) -> tuple[str, ...]:
    return (
        *(scene.trajectory.assumed if scene.trajectory else ()),
        *left_out(scene.model, leading_start(scene)),
    )


def _first_free(scene: Scene, data: Dataset) -> tuple[str, ...]:
    """What a fit may change at first: the rates, and the starts that were observed.

    The size of a population is taken as known.
    """
    model = scene.model
    populations = populations_of(system_of(scene), leading_start(scene), _filled(scene))
    sizes = names_in(*(size for _, size, _ in populations if size is not None))
    formulas = [item.formula for item in model.derived if item.name in data.observed]
    counts = counts_in(*formulas)
    used = names_in(*model.equations.rates, *(formulas if counts else ())) - sizes
    free = [name for name, value in scene.values.items() if value and name in used]
    seen = [name for name in model.variables if name in data.observed]
    rests = {rest for members, _, rest in populations if len(set(members) & set(seen)) > 1}
    starts = [start_name(name) for name in seen if name not in rests]
    # The cases that began an outbreak are seldom known, unless they were typed.
    first = {count.args[0].name for count in counts} - {*model.equations.starts, *seen}
    starts += [start_name(name) for name in sorted(first) if meaning_of(model, name)]
    return (*(free if len(free) <= _MOST_FREE else ()), *starts)


def started_at_first_row(scene: Scene) -> Scene:
    """The scene with a trajectory from the data's earliest row.

    What that row lacks comes from the selected start.
    """
    assert scene.data
    seen = {k: series for k, series in scene.data.observed.items() if k in scene.model.variables}
    if not seen:
        raise ModelError("No column is tied to a variable, so the first row gives no start.")
    first = min(float(series.times[0]) for series in seen.values())
    start = {k: float(y[t == first].mean()) for k, (t, y, _) in seen.items() if t[0] == first}
    origin, guessed = scene.data.calendar.own(first), scene.data.guessed - {"origin"}
    data = replace(scene.data, origin=origin, guessed=guessed)
    scene = showing_data(scene, data) if first else scene.with_fit(data=data)
    return scene.with_added(Trajectory({**leading_start(scene), **start}))


def data_assumptions(scene: Scene) -> tuple[Assumption, ...]:
    """The guesses behind the scene's data, if it has any."""
    free = [name for name in scene.model.variables if start_name(name) in scene.fit.free]
    return table_assumptions(scene.model, scene.data, free) if scene.data else ()


def with_answer(scene: Scene, answer: Answer) -> Scene:
    """The scene with an option of its table set. The file is read again if that needs it."""
    if not (data := scene.data):
        return scene
    if answer.option not in Answers._fields:
        found = with_option(scene.model, data, answer)
    else:
        table = reread(data.table, answer)
        if table.columns is data.table.columns:
            found = replace(data, table=table)
        elif table.columns.keys() >= {data.time, *dict(data.ties).values(), *dict(data.levels)}:
            found = _within_limit(retied(scene.model, replace(data, table=table), dict(data.ties)))
        else:
            return with_table(scene, table)
    return scene.with_fit(data=found) if _is_alike(found, data) else showing_data(scene, found)


def _is_alike(first: Dataset, second: Dataset) -> bool:
    """Whether two datasets have the same observations, so that the view need not change."""
    return first.observed.keys() == second.observed.keys() and all(
        np.array_equal(series[:2], second.observed[name][:2])
        for name, series in first.observed.items()
    )


def problem_of(scene: Scene) -> tuple[Problem, list[str]]:
    """The selected trajectory's fitting problem, and notes on the values that it leaves out."""
    observed, notes = usable(
        scene.model, scene.data.observed if scene.data else {}, scene.fit.errors
    )
    interventions = scene.trajectory.interventions if scene.trajectory else ()
    start, errors = leading_start(scene), Errors(scene.fit.errors)
    system, filled = system_of(scene), _filled(scene)
    return Problem(system, start, scene.fit.free, observed, errors, interventions, filled), notes


def bad_count(scene: Scene) -> ModelError | None:
    """The error for a value of the scene's data that should be a count and is not, or None."""
    data, needs_counts = scene.data, scene.fit.errors in COUNT_KINDS
    return count_error(scene.model, data, needs_counts) if data else None


def with_point(scene: Scene, problem: Problem, point: Floats) -> Scene:
    values, start = problem.setting(point)
    scene = replace(scene, values=values).with_plane(layers=scene.plane.layers | {"trajectories"})
    trajectory = scene.trajectory or Trajectory({})
    assumed = tuple(name for name in trajectory.assumed if start_name(name) not in problem.free)
    return scene.with_selected(replace(trajectory, start=start, assumed=assumed))


def present_fit(scene: Scene) -> Fit | None:
    """The least-squares fit to the data, if the sliders and the selected start are at one."""
    problem, _ = problem_of(scene)
    try:
        problem.check()
    except ModelError:
        return None
    if bad_count(scene) or not np.isfinite(problem.present).all():
        return None
    fit = assess(problem, problem.present)
    return fit if fit.is_best else None
