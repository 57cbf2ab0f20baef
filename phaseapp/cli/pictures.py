"""The commands that need Qt: the window, and `render`."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..data.assumed import table_assumptions
from ..data.counts import with_formulas
from ..data.dataset import dataset_for, origin_in
from ..data.reading import read_table
from ..data.table import Answers
from ..model.catalog import is_built_in_id, load
from ..model.document import model_for
from ..model.errors import ModelError, unknown
from ..model.names import canonical
from ..scene.files.lecture_files import lecture_path, lecture_table, read_lecture
from ..scene.frames.building import first_scene, opening_source, with_rates_in_view
from ..scene.state.assumed import scene_assumptions
from ..scene.state.data import showing_data
from ..scene.state.part import is_showable
from ..scene.state.scene import Scene
from ..scene.views.bifurcations import BifurcationView
from ..scene.views.outcome_map import OutcomeMapView
from ..scene.views.registry import registered_views
from ..solve.arrays import quietly
from .arguments import starts_from
from .machine import platform_problem
from .streams import warn

if TYPE_CHECKING:
    from ..figure.page import Page


def run(options: Namespace) -> int:
    """Opens the window or renders a figure, and returns the exit status."""
    return _open(options) if options.command == "open" else _render(options)


def _check_machine(needs_display: bool) -> None:
    if problem := platform_problem(needs_display):
        raise ModelError(problem)


def _changes_model(options: Namespace) -> bool:
    return bool(options.set or options.window or options.start or options.preset)


def _lecture(options: Namespace) -> Path | None:
    path = lecture_path(options.model) if options.model else None
    if path and _changes_model(options):
        raise ModelError("--set, --window, --start and --preset are for a model, not a lecture")
    return path


def _staged(options: Namespace) -> "partial[Scene]":
    """A function that makes the first scene from the command's options.

    The model is read and checked now. What needs the compiled kernels is left for that call.
    """
    source = options.model or opening_source()
    model = model_for(load(source), dict(options.set))
    model.values(dict(options.set), options.preset)
    for name, (low, high) in options.window:
        if not is_showable(low, high):
            raise ModelError(
                f"the window for {model.variable(name)} must run from a number to a higher one"
            )
        model.variable(name)
    if not is_built_in_id(source):
        source = str(Path(source).resolve())
    starts = starts_from(options, model)
    return partial(
        first_scene, model, source, options.preset, dict(options.set), dict(options.window), starts
    )


def _open(options: Namespace) -> int:
    opening: partial[Scene] | Path | None = _lecture(options)
    if isinstance(opening, Path):
        lecture_table(opening)
    elif options.model or _changes_model(options):
        opening = _staged(options)
    _check_machine(needs_display=True)
    from ..ui.app import launch

    return launch(opening, options.present)


@quietly
def _render(options: Namespace) -> int:
    _check_machine(needs_display=False)
    from ..figure.export import (
        LECTURE_SIZE,
        USUAL_SIZE,
        export,
        lecture_pages,
        start_without_display,
    )
    from ..figure.page import Page
    from ..figure.theme import THEMES

    if options.view not in (views := ("all", "plane", "timeline", *registered_views())):
        raise unknown("view", options.view, views)
    if path := _lecture(options):
        if options.data:
            raise ModelError("--data is for a model, not a lecture")
        pages = lecture_pages(read_lecture(path, lambda problem: warn([problem])), options.view)
    else:
        scene = _adjusted(_staged(options)(), options)
        pages = [Page(scene, options.view, options.equations)]
        warn(scene.model.warnings, scene_assumptions(scene))
    start_without_display()
    if options.animate or options.output.suffix.lower() == ".gif":
        _animate(pages, options)
        return 0
    size = options.size or (LECTURE_SIZE if path else USUAL_SIZE)
    export(pages, options.output, size, THEMES[options.theme])
    return 0


def _animate(pages: "list[Page]", options: Namespace) -> None:
    from ..figure.animation import ANIMATION_SIZE, Animation, export_animation
    from ..figure.theme import THEMES

    if len(pages) > 1 or not options.animate:
        raise ModelError("a GIF needs a model, and --animate t or such as --animate K=2:5")
    name, ends = options.animate
    if name:
        pages[0].scene.model.values({name: 0})
    animation = Animation(canonical(name) if name else "", ends, options.frames)
    export_animation(
        pages[0], animation, options.output, options.size or ANIMATION_SIZE, THEMES[options.theme]
    )


def _adjusted(scene: Scene, options: Namespace) -> Scene:
    if options.data:
        scene = replace(scene, model=with_formulas(scene.model, dict(options.column)))
        answers = Answers(options.decimal, options.dates, options.sheet, options.totals)
        origin = origin_in(options.origin, options.dates)
        data = dataset_for(
            scene.model,
            read_table(options.data, answers),
            dict(options.column),
            options.time,
            origin,
            levels=dict(options.level),
            time_unit=options.time_unit or "",
        )
        data.tied(scene.model)
        scene = with_rates_in_view(showing_data(scene, data))
        warn([*data.notes, *data.unit_notes(scene.model)], table_assumptions(scene.model, data))
    if options.until is not None:
        if not is_showable(0, options.until):
            raise ModelError("--until must be above 0")
        scene = replace(scene, span=options.until)
    vary = {canonical(name): ends for name, ends in options.vary}
    for name, ends in vary.items():
        scene.model.values({name: 0})
        if not is_showable(*ends):
            raise ModelError(f"the range of {name} must run from a number to a higher one")
    if len(vary) == 1 or (vary and options.view == "bifurcations"):
        name, ends = [*vary.items()][-1]
        scene = scene.with_view(replace(BifurcationView.first(scene, [name]), horizontal=ends))
    elif len(vary) == 2:
        (first, across), (second, up) = vary.items()
        scene = scene.with_view(OutcomeMapView((first, second), across, up))
    elif vary:
        raise ModelError("--vary takes one parameter for a diagram, or two for an outcome map")
    kind = registered_views().get(options.view)
    return kind.toggled(scene) if kind and not (kind.of(scene) or kind.needs) else scene
