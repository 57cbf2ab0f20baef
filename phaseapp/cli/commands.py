"""The commands that print."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

from .. import api, report
from ..analysis.feasible import start_warnings
from ..analysis.framing import window_for
from ..analysis.noise import runs_with_noise
from ..analysis.totals.starts import adding_up
from ..api.inputs import assumed, checked_starts, output_times, system_for
from ..desktop import add_launcher, remove_launcher
from ..model.document import model_for
from ..model.errors import ModelError
from ..model.model import Model
from ..model.noise import DRIFT_NOTE
from ..model.typeset import figure
from ..scene.files.table import write_runs
from ..solve.arrays import Floats, floats, quietly
from ..solve.batch import solve_many
from ..solve.chance import chance_runs, check_events
from ..solve.runs import Run
from ..solve.system import TOLERANCE, System
from .arguments import starts_from
from .streams import warn

T = TypeVar("T")
_MOST_EVENTS = _MOST_STEPS = 400_000_000
_MOST_CELLS = 50_000_000
_FIT_OPTIONS = (
    "log",
    "errors",
    "preset",
    "time",
    "origin",
    "time_unit",
    "decimal",
    "dates",
    "sheet",
    "totals",
)


@quietly
def run(options: Namespace) -> None:
    """Runs one of the commands that print their result."""
    if options.command == "models":
        print(*report.catalog_text(), sep="\n")
        return
    if options.command == "launcher":
        print(add_launcher() if options.action == "add" else remove_launcher())
        return
    model = model_for(api.load(options.model), dict(options.set))
    commands = {
        "analyze": _analyze,
        "sweep": _sweep,
        "regions": _regions,
        "measure": _measure,
        "fit": _fit,
        "derive": _derive,
        "simulate": _simulate,
    }
    commands[options.command](model, options)


def _analyze(model: Model, options: Namespace) -> None:
    portrait = api.analyze(
        model,
        dict(options.set),
        dict(options.window),
        preset=options.preset,
        starts=starts_from(options, model),
    )
    warn(portrait.warnings, portrait.assumptions)
    _print(options, model, portrait, report.portrait_json, report.portrait_text)


def _settings(model: Model, options: Namespace) -> dict[str, Any]:
    """The arguments that `sweep`, `regions` and `measure` share."""
    return {
        "parameters": dict(options.set),
        "window": dict(options.window),
        "preset": options.preset,
        "start": [None, *starts_from(options, model)][-1],
    }


def _sweep(model: Model, options: Namespace) -> None:
    name, (low, high) = options.vary
    diagram = api.sweep(model, name, low, high, **_settings(model, options))
    warn([*model.warnings, *diagram.warnings], diagram.assumptions)
    _print(options, model, diagram, report.diagram_json, report.diagram_text)


def _regions(model: Model, options: Namespace) -> None:
    found = api.regions(model, dict(options.vary), **_settings(model, options))
    warn([*model.warnings, *found.warnings], found.assumptions)
    _print(options, model, found, report.map_json, report.map_text)


def _measure(model: Model, options: Namespace) -> None:
    settings = _settings(model, options)
    if window := settings.pop("window"):
        window_for(
            model, model.values(settings["parameters"], options.preset), options.preset, window
        )
    vary = dict([options.vary]) if options.vary else None
    found = api.measure(
        model, options.of, options.until, vary=vary, points=options.points, **settings
    )
    warn(found.warnings, found.assumptions)
    _print(options, model, found, report.measurements_json, report.measurements_text)


def _fit(model: Model, options: Namespace) -> None:
    found = api.fit(
        model,
        options.data,
        [name for names in options.free for name in names.split(",") if name.strip()],
        dict(options.set),
        columns=dict(options.column),
        levels=dict(options.level),
        start=[None, *starts_from(options, model)][-1],
        **{key: getattr(options, key) for key in _FIT_OPTIONS},
    )
    warn([*model.warnings, *found.warnings], found.assumptions)
    for text in found.advice:
        print(f"note: {text}; try --errors poisson or --errors negbin", file=sys.stderr)
    _print(options, model, found, report.fit_json, report.fit_text)


def _derive(model: Model, options: Namespace) -> None:
    start = [None, *starts_from(options, model)][-1]
    found = api.derive(
        model,
        dict(options.set),
        infected=options.infected,
        preset=options.preset,
        start=start,
        region=options.region,
    )
    warn(found.warnings, found.assumptions)
    _print(options, model, found, report.derivation_json, report.derivation_text)


def _print(
    options: Namespace,
    model: Model,
    result: T,
    as_json: Callable[[T], str],
    as_text: Callable[[Model, T], Iterable[str]],
) -> None:
    print(*([as_json(result)] if options.json else as_text(model, result)), sep="\n")


def _chance_runs(
    system: System, start: tuple[float, ...], times: Floats, options: Namespace
) -> tuple[list[Run], list[str]]:
    """The runs of `simulate --stochastic`, and the warnings about them."""
    count, seed, scale = options.runs, options.seed, options.scale
    if count < 1 or seed < 0 or scale <= 0 or options.until < 0:
        raise ModelError("--runs and --scale must be above 0, and --seed and --until not below")
    if count * len(times) * system.n > _MOST_CELLS:
        raise ModelError(f"the limit is {_MOST_CELLS:,} values; use fewer runs or rows")
    if not system.model.has_noise:
        counts = chance_runs(system, start, times, count, seed, scale, _MOST_EVENTS)
        return [Run(times, states) for states in counts], check_events(system, counts[0])
    if scale != 1:
        raise ModelError("--scale is for birth-death runs, and these equations have noise instead")
    found = runs_with_noise(system, start, times, count, seed, _MOST_STEPS)
    if system.model.kind != "map" and found.step:
        print(f"note: the runs take steps of {figure(found.step, 2)}", file=sys.stderr)
    known = (states[~np.isnan(states[:, 0])] for states in found.states)
    return [Run(times[: len(states)], states) for states in known], found.warnings


def _simulate(model: Model, options: Namespace) -> None:
    values, until = model.values(dict(options.set), options.preset), options.until
    if options.window:
        window_for(model, values, options.preset, dict(options.window))
    starts = starts_from(options, model) or model.setup(options.preset).starts or [{}]
    given = starts[-1 if options.start else 0]
    used = adding_up(model, values, given)
    start = model.state(used, values)
    every = options.every
    if every is None:
        every = 1.0 if model.kind == "map" else abs(until) / 100 or 1.0
    system = system_for(model, values, checked_starts(model, [start], until))
    times, warnings = output_times(model, until, every), list(model.warnings)
    warnings += start_warnings(system, [start])
    if options.stochastic:
        runs, notes = _chance_runs(system, start, times, options)
        warnings = [*(text for text in warnings if text != DRIFT_NOTE), *notes]
    else:
        runs = solve_many(system, floats([start]), until, TOLERANCE, dense=True)
        warnings += [] if runs[0].complete else [f"the run {runs[0].reason}"]
        warnings = [
            f"{x}; --stochastic gives chance runs" if x == DRIFT_NOTE else x for x in warnings
        ]
    warn(warnings, assumed(system, options.preset, dict(options.set), given, used))
    write_runs(sys.stdout, system, runs, times, numbered=options.stochastic)
