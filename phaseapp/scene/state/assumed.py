"""The assumptions on which a scene rests."""

from ...analysis.assumed import assumptions_of
from ...analysis.totals.starts import left_out
from ...model.assumptions import Assumption
from .scene import Scene, Seed


def _unstated(scene: Scene, seed: Seed) -> set[str]:
    """The variables whose start in this seed is ours, and not the user's or the model's."""
    return {*seed.assumed, *left_out(scene.model, seed.start)}


def scene_assumptions(scene: Scene) -> tuple[Assumption, ...]:
    """The model's assumptions, less those that a slider or the user's own starts have settled."""
    seeds = (*filter(None, [scene.seed]), *scene.seeds)
    seed = next((seed for seed in seeds if _unstated(scene, seed)), None)
    given = set(scene.model.variables) - (_unstated(scene, seed) if seed else set())
    found = assumptions_of(scene.model, scene.values, seed.start if seed else {}, given)
    return tuple(item for item in found if item.kind != "infected" or scene.infected is None)
