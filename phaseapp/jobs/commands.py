"""Commands that compute a scene. They are here since a compute process cannot import the window."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..compute.job import Call
from ..data.table import DataTable
from ..model.assumptions import Answer
from ..model.catalog import load, read_model
from ..model.document import parse_text
from ..model.errors import ModelError
from ..scene.frames.building import first_scene, showing, usual_log, with_rates_in_view
from ..scene.frames.cache import FrameCache
from ..scene.frames.frame import Frame, quick_frame
from ..scene.frames.revising import Revision, revised
from ..scene.state.data import showing_data, with_answer, with_table
from ..scene.state.editing import Edited, named
from ..scene.state.plane import Choice
from ..scene.state.scene import UNSAVED, Scene
from ..scene.state.trajectories import Trajectory
from ..solve.arrays import floats
from .hosts import INTERACTIVE

T = TypeVar("T")
_TIME_LIMIT = 120.0  # seconds; later commands wait for it


def command(function: Callable[[], T]) -> Call[T]:
    """The job for a function whose result the user is waiting for."""
    return Call(function, INTERACTIVE, _TIME_LIMIT)


def model_scene(source: str, known: Scene | None) -> Scene:
    """The scene in which a model opens: the known one, unless the model has changed since."""
    if known and source.startswith(UNSAVED):
        return known
    model = load(source)
    return known if known and known.model.document == model.document else first_scene(model, source)


def model_scene_beside(source: str, known: Scene | None, before: Scene) -> Scene:
    """The scene in which a model opens, with the scenarios of another model that suit it."""
    scene = model_scene(source, known)
    kept = tuple(item for item in before.scenarios if item.suits(scene.model))
    return replace(scene, scenarios=kept) if kept and source != before.source else scene


def preset_scene(scene: Scene, name: str) -> Scene:
    """The first scene of a preset, with the data and the views that are on show."""
    fresh = first_scene(scene.model, scene.source, name)
    if scene.data:
        fresh = with_rates_in_view(showing_data(fresh, scene.data))
    fresh = replace(
        fresh,
        fit=scene.fit,
        algebra=scene.algebra,
        views=scene.views,
        comparison=scene.comparison,
        scenarios=scene.scenarios,
    )
    return fresh.with_presentation(pinned=scene.presentation.pinned)


def showing_table(scene: Scene, table: DataTable) -> Scene:
    return with_rates_in_view(with_table(scene, table))


def typed_scene(text: str) -> Scene:
    """The first scene of a model that is given as text."""
    return first_scene(named(parse_text(text, "")))


def reloaded_scene(scene: Scene, path: Path, last: Revision | None) -> Revision:
    """The scene with its model read again from the file."""
    return revised(scene, read_model(path), last=last)


def edited_scene(
    scene: Scene, read: Callable[[], Edited], last: Revision | None
) -> tuple[Revision, list[str]] | ModelError:
    """The scene for the editor's texts, and the details that no longer fit; or the mistake."""
    try:
        model, left_out = read()
        return revised(scene, model, model.parameters, last), left_out
    except ModelError as error:
        return error


def adding_start(scene: Scene, trajectory: Trajectory) -> Scene:
    return scene.with_added(trajectory)


def showing_trajectory(scene: Scene, index: int | None = None) -> Scene:
    """The scene with its trajectories on show, and the one at `index` selected if that is given."""
    if not scene.trajectories.items:
        return scene
    index = (
        scene.trajectories.selected
        if index is None
        else min(index, len(scene.trajectories.items) - 1)
    )
    return scene.with_added().selecting(index)


def frame_with_starts(scene: Scene, change_starts: Callable[[Scene], Scene]) -> Frame:
    """The trajectories of a scene after a change of its starts."""
    return quick_frame(change_starts(scene), 0.0, FrameCache())


def answered_scene(scene: Scene, answer: Answer) -> Scene:
    """The scene after an answer to an assumption about its table."""
    return with_rates_in_view(with_answer(scene, answer))


def first_view(scene: Scene) -> Scene:
    log = usual_log(scene.model, scene.preset, scene.home)
    return with_rates_in_view(scene.with_plane(ranges=scene.home, log=log))


def toggling_per_capita(scene: Scene) -> Scene:
    return with_rates_in_view(scene.with_plane(per_capita=not scene.plane.per_capita))


def showing_choice(scene: Scene, choice: Choice) -> Scene:
    """The scene with an equilibrium chosen, and the view grown to hold it."""
    return showing(scene.with_plane(chosen=choice), [floats(choice.place)])
