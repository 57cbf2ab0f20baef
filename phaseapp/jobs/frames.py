"""The jobs that work out the picture of the newest scene."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

from ..compute.job import THREAD, Job, report
from ..model.model import Model
from ..scene.frames.cache import FrameCache
from ..scene.frames.drafts import DraftAnalyzer
from ..scene.frames.findings import AnalysisStep, Fates, analysis_steps, with_ghost
from ..scene.frames.frame import Frame, quick_frame
from ..scene.state.scene import Scene
from ..scene.text.typesetting import Row, equation_rows
from .hosts import INTERACTIVE

# These last from one job to the next, in the process that runs them.
_cache = FrameCache()
_drafts = DraftAnalyzer(_cache)


class Solved(NamedTuple):
    """The result of a `FrameJob`: the frame, and the steps of its analysis that are done."""

    frame: Frame  # without its scene, which the asker has
    steps: list[AnalysisStep]


class DraftAnalysis(NamedTuple):
    """How much analysis a frame in mid-drag gets."""

    fates: Fates
    most_steps: int | None
    seconds: float


@dataclass(frozen=True)
class FrameJob(Job[Solved]):
    """Solves a scene's trajectories and nullclines, and in mid-drag also analyzes it briefly."""

    scene: Scene
    time: float
    is_draft: bool
    is_new: bool  # False if only the time or the view has changed since the last analysis
    analysis: DraftAnalysis | None = None

    host = INTERACTIVE
    time_limit = 120.0
    patience = 0.4  # so that a drag shows frames even if each is slow
    is_needed_at_launch = True

    def run(self) -> Solved:
        if self.is_new:
            _cache.age()
        elif self.is_draft or self.time:
            _cache.forget("slice")  # or else a long pan would keep one for every frame
        frame = with_ghost(quick_frame(self.scene, self.time, _cache, self.is_draft), _cache)
        for part in filter(None, [frame, frame.ghost]):
            if part.cut and "nullclines" in part.scene.plane.layers:
                part.cut.nullclines  # noqa: B018  (worked out here, and not by the painter)
        steps = _drafts.steps(self.scene, *self.analysis) if self.analysis else []
        return Solved(replace(frame, scene=cast(Any, None)), steps)


@dataclass(frozen=True)
class SketchJob(FrameJob):
    """Makes a frame with only what needs no compiled solver: the field and the nullclines."""

    host = THREAD

    def run(self) -> Solved:
        scene = self.scene.with_trajectories(fixed_step=None)
        return Solved(quick_frame(scene, self.time, FrameCache(), self.is_draft, tracks=()), [])


@dataclass(frozen=True)
class AnalysisJob(Job[None]):
    """Analyzes a scene in full, and reports each `AnalysisStep` with its index."""

    scene: Scene
    fates: Fates

    host = INTERACTIVE
    time_limit = 600.0
    is_needed_at_launch = True

    def run(self) -> None:
        for k, step in enumerate(analysis_steps(self.scene, _cache, self.fates)):
            _drafts.remember(self.scene, step)
            report(float(step.is_whole), (k, step))


@dataclass(frozen=True)
class EquationsJob(Job[list[Row]]):
    """Typesets a model's equations, for a width in ems."""

    model: Model
    room: int

    host = INTERACTIVE
    is_cached = is_needed_at_launch = True

    def run(self) -> list[Row]:
        return equation_rows(self.model, self.room)
