"""The analysis of the frames of a drag in a parameter, one after another, within a time limit."""

import time
from contextlib import suppress
from itertools import islice

from ...analysis.results import Cycle
from ...model.model import Model
from ...solve.arrays import Floats, floats
from ...solve.cancel import Superseded, cancellable
from ..state.scene import Scene
from .cache import FrameCache
from .findings import AnalysisStep, Fates, analysis_steps

_FULL_SEARCH_EVERY = 0.25  # seconds; in between, the equilibria beyond the view are only followed


class DraftAnalyzer:
    """Analyzes each scene of a drag, starting from the equilibria and cycles of the one before."""

    def __init__(self, cache: FrameCache) -> None:
        self._cache = cache
        self._before: tuple[Scene, Floats] | None = None  # with its equilibria
        self._last_full_search = 0.0
        self._cycles: tuple[Model, tuple[Cycle, ...]] | None = None  # the last that were found

    def remember(self, scene: Scene, step: AnalysisStep) -> None:
        """Keeps the cycles of an analysis, if it has come to them, for the next draft."""
        if step.findings.cycles is not None:
            self._cycles = scene.model, step.findings.cycles

    def steps(
        self, scene: Scene, fates: Fates, most_steps: int | None, seconds: float
    ) -> list[AnalysisStep]:
        """The steps of a scene's analysis that are done within `seconds`."""
        deadline, steps = time.monotonic() + seconds, list[AnalysisStep]()
        cycles = self._cycles[1] if self._cycles and self._cycles[0] is scene.model else ()
        coming = analysis_steps(
            scene, self._cache, fates, self._equilibria_to_follow(scene), cycles
        )
        with suppress(Superseded), cancellable(lambda: time.monotonic() > deadline):
            for step in islice(coming, most_steps):
                steps.append(step)
                self.remember(scene, step)
                if step.is_whole:
                    break
        found = steps[0].findings if steps else None
        self._before = None
        if found and found.equilibria and not found.has_more_equilibria:
            self._before = scene, floats([point.state for point in found.equilibria])
        return steps

    def _equilibria_to_follow(self, scene: Scene) -> Floats | None:
        """The equilibria of the scene before, or None if it is time for a full search."""
        now, before = time.monotonic(), self._before
        is_recent = now - self._last_full_search < _FULL_SEARCH_EVERY
        if before and before[0].model is scene.model and is_recent:
            return before[1]
        self._last_full_search = now
        return None
