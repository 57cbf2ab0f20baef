"""The assumptions on which a scene rests."""

from ...analysis.assumed import assumptions_of
from ...analysis.totals.starts import left_out
from ...model.assumptions import Assumption
from .scene import Scene
from .trajectories import Trajectory


def _unstated(scene: Scene, trajectory: Trajectory) -> set[str]:
    """The variables whose start in this trajectory is assumed, and not given by user or model."""
    return {*trajectory.assumed, *left_out(scene.model, trajectory.start)}


def scene_assumptions(scene: Scene) -> tuple[Assumption, ...]:
    """The model's assumptions, less those that a slider or the user's own starts have settled."""
    trajectories = (*filter(None, [scene.trajectory]), *scene.trajectories.items)
    trajectory = next(
        (trajectory for trajectory in trajectories if _unstated(scene, trajectory)), None
    )
    given = set(scene.model.variables) - (_unstated(scene, trajectory) if trajectory else set())
    found = assumptions_of(scene.model, scene.values, trajectory.start if trajectory else {}, given)
    return tuple(
        item for item in found if item.kind != "infected" or scene.algebra.infected is None
    )
