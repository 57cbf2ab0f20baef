"""Turns scenes into frames, and frames into pictures.

The interactive process solves a scene and then analyzes it, while a thread paints the frame before.
A frame waits briefly for its analysis. A layer that misses that wait stays away until the drag
rests, so it cannot flicker, and no frame ever shows what was found for other parameters.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Protocol

from PySide6.QtCore import QObject, QTimer, Signal

from ...compute.job import Call
from ...jobs.frames import AnalysisJob, DraftAnalysis, FrameJob, SketchJob, Solved
from ...scene.frames.findings import AnalysisStep
from ...scene.frames.frame import Findings, Frame, changes_with_time
from ...scene.state.scene import Scene
from ...scene.text.board import is_shown
from ...scene.text.summary import Summary, summarize
from .painting import PaintRequest
from .service import WindowService

_WAIT_MS, _FIRST_WAIT_MS = 120, 600  # for the analysis
_REST_MS = 150  # without a change; changes that come closer than this are a drag
_SOLVING, _ANALYZING, _PAINTING = "solving a frame", "analyzing a frame", "painting a frame"


class FrameReceiver(Protocol):
    """A widget that shows a picture of each frame."""

    def request(self) -> PaintRequest | None:
        """The size and look of the picture that the widget wants. None while it is hidden."""

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        """Whether the picture changes between two scenes that differ by a pan, zoom or turn."""

    def paint_frame(self, request: PaintRequest, frame: Frame) -> Any:
        """Returns the widget's picture of a frame. This is not called on the GUI thread."""

    def show_picture(self, picture: Any, frame: Frame) -> None: ...


class _Painted(NamedTuple):
    frame: Frame
    pictures: list[tuple[FrameReceiver, Any]]
    summary: Summary | None


@dataclass
class _Analysis:
    """The steps of one scene's analysis, as they come in."""

    scene: Scene
    all_fates: bool = False
    is_draft: bool = False
    steps: list[AnalysisStep] = field(default_factory=list)
    has_ended: bool = False

    def has_enough(self, most: int | None) -> bool:
        is_whole = bool(self.steps) and self.steps[-1].is_whole
        return self.has_ended or is_whole or (most is not None and len(self.steps) >= most)

    def serves(self, scene: Scene, all_fates: bool, is_draft: bool) -> bool:
        if is_draft:
            return scene.differs_only_in_view(self.scene)
        return scene is self.scene and not self.is_draft and (self.all_fates or not all_fates)


class FramePipeline(QObject):
    """Keeps the views showing the newest scene. All its methods run on the GUI thread."""

    frame_shown = Signal(object, object)  # a Frame, and its Summary if one is wanted
    came_to_rest = Signal()
    lagged = Signal()  # the picture on show is no longer that of the scene

    def __init__(self, parent: QObject, jobs: WindowService, first: Scene) -> None:
        super().__init__(parent)
        self.jobs = jobs
        self.views: list[FrameReceiver] = []
        self.frame: Frame | None = None
        self.wants_summary = True
        self._scene, self._time = first, 0.0
        self._is_open = self._is_dragging = self._is_sketching = False
        self.is_behind = False  # whether work on the newest scene has not even begun
        self._analysis: _Analysis | None = None
        self._solved: tuple[FrameJob, Frame] | None = None  # the last
        self._unpainted: Frame | None = None  # it waits for its analysis, or for the painter
        self._is_painting = False
        self._depth: int | None = None  # how many steps keep up with the present drag
        self._steps_painted = 0
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._at_rest)
        self._analysis_wait = QTimer(self, singleShot=True)
        self._analysis_wait.timeout.connect(self._paint_if_ready)

    @property
    def is_resting(self) -> bool:
        return self._is_open and not (self._is_sketching or self._rest.isActive())

    def open(self, is_sketching: bool = False) -> None:
        """Begins to show frames. Sketches have no trajectories or analysis, and need no kernels."""
        self._is_open, self._is_sketching = True, is_sketching
        self.jobs.cancel(_SOLVING)
        self._solved = self._unpainted = self._analysis = self._depth = None
        self._rest.stop()  # so that this is not taken for a drag
        self.set_scene(self._scene)

    def set_scene(self, scene: Scene) -> None:
        self._is_dragging = self._rest.isActive() and scene.model is self._scene.model
        self._scene = scene
        if self._is_open:
            self._rest.start()
            self.repaint()

    def set_time(self, moment: float) -> None:
        self._time = moment
        if changes_with_time(self._scene):
            self.repaint()

    def repaint(self) -> None:
        """Asks for new pictures of the newest scene. It is solved again only if it has changed."""
        self.is_behind = self._is_open
        if not self._is_open or self._unpainted:
            return  # to solve further ahead would only take time from the painter
        if frame := self._reusable_frame():
            self.jobs.cancel(_SOLVING)
            self.is_behind, self._unpainted = False, frame
            # Not at once, since one change of the layout asks several times.
            QTimer.singleShot(0, self, self._paint_if_ready)
        else:
            self._solve()

    @property
    def is_waiting(self) -> bool:
        return self._unpainted is not None

    def _has_analysis(self) -> bool:
        scene, analysis = self._scene, self._analysis
        return bool(analysis and analysis.serves(scene, self.wants_summary, self._is_dragging))

    def _moment(self) -> float:
        return self._time if changes_with_time(self._scene) else 0.0

    def _reusable_frame(self) -> Frame | None:
        if not self._solved or self._solved[0].scene is not self._scene:
            return None
        job, frame = self._solved
        is_same = (job.time, job.is_draft) == (self._moment(), self._is_dragging)
        return frame if is_same and self._has_analysis() else None

    def _solve(self) -> None:
        asked: list[FrameJob] = []

        def newest_job() -> FrameJob:
            asked.append(self._frame_job())
            return asked[0]

        self.jobs.submit(_SOLVING, newest_job, lambda solved: self._take(asked[0], solved))

    def _frame_job(self) -> FrameJob:
        """The job for the newest scene, which is made only when the solver is free."""
        scene, before, self.is_behind = self._scene, self._analysis, False
        job = FrameJob(scene, self._moment(), self._is_dragging, not self._has_analysis())
        if self._is_sketching:
            return SketchJob(scene, job.time, job.is_draft, is_new=True)
        if not job.is_new:
            return job
        self.jobs.cancel(_ANALYZING)
        self._analysis = None
        if job.is_draft and before and scene.values != before.scene.values:
            wants_fate = self.wants_summary or is_shown(scene, "fate")
            brief = DraftAnalysis(
                "selected" if wants_fate else "none", self._depth, _WAIT_MS / 1000
            )
            return replace(job, analysis=brief)
        self._analysis_wait.start(_WAIT_MS if self.frame else _FIRST_WAIT_MS)
        return job

    def _take(self, job: FrameJob, solved: Solved) -> None:
        self._unpainted = frame = replace(solved.frame, scene=job.scene)
        self._solved = job, frame
        self.jobs.drop_waiting(_SOLVING)  # it is asked for again when this frame is being painted
        if job.analysis or isinstance(job, SketchJob):
            self._analysis = _Analysis(job.scene, is_draft=True, steps=solved.steps, has_ended=True)
        elif job.is_new:
            self._analyze(_Analysis(job.scene, self.wants_summary))
        self._paint_if_ready()

    def _analyze(self, analysis: _Analysis) -> None:
        def add(_: float, indexed: tuple[int, AnalysisStep]) -> None:
            if indexed[0] == len(analysis.steps):  # a restarted job repeats its first steps
                analysis.steps.append(indexed[1])
            self._paint_if_ready()
            self._catch_up()

        def end(error: Exception | None) -> None:
            analysis.has_ended = True
            self._paint_if_ready()
            if error:
                self.jobs.failed.emit(error)

        job = AnalysisJob(analysis.scene, "all" if analysis.all_fates else "selected")
        self._analysis = analysis
        self.jobs.submit(_ANALYZING, job, end, add, end)

    def _paint_if_ready(self) -> None:
        frame, analysis = self._unpainted, self._analysis
        if frame is None or analysis is None or self._is_painting:
            return
        if self._analysis_wait.isActive() and not analysis.has_enough(self._depth):
            return
        self._analysis_wait.stop()
        steps = analysis.steps[: self._depth]
        if not (steps and steps[-1].is_whole):
            self._depth = len(steps)
        frame = frame.having(steps[-1].findings if steps else Findings())
        views = self.views
        if frame.is_draft and (before := self.frame) and _is_only_panned(frame, before):
            views = [view for view in views if view.follows_view(frame.scene, before.scene)]
        requests = [(view, request) for view in views if (request := view.request())]
        self._unpainted, self._is_painting, self._steps_painted = None, True, len(steps)
        self.jobs.is_dragging = frame.is_draft or frame.time > 0
        paint = Call(partial(_paint, frame, requests, self.wants_summary))
        self.jobs.enqueue(_PAINTING, paint, self._show, on_failure=self._fail_to_paint)
        if self.is_behind and self._reusable_frame() and self._solved:
            self.is_behind = False  # what was asked for meanwhile has just been taken up
        elif self.is_behind:
            self._solve()

    def _show(self, painted: _Painted) -> None:
        self.frame, self._is_painting = painted.frame, False
        self._paint_if_ready()
        for view, picture in painted.pictures:
            view.show_picture(picture, painted.frame)
        self.frame_shown.emit(painted.frame, painted.summary)
        self._catch_up()

    def _fail_to_paint(self, error: Exception) -> None:
        self._is_painting = False
        self._paint_if_ready()
        self.jobs.failed.emit(error)

    def _at_rest(self) -> None:
        is_on_screen = self.frame and self.frame.scene is self._scene
        is_coming = self.jobs.is_busy(_SOLVING) or self._unpainted or self._is_painting
        if is_coming and not is_on_screen:
            self._rest.start()
            self.lagged.emit()
            return
        self._depth, self._is_dragging = None, False
        if is_on_screen:  # and otherwise its job has failed, as it would again
            self.repaint()  # even if nothing has changed: views keep their backdrops at a repeat
        if not self._is_sketching:
            self.came_to_rest.emit()

    def _catch_up(self) -> None:
        """At rest, paints again if the analysis has found more than is on show."""
        if self.is_resting and self._analysis:
            self._depth = None
            if len(self._analysis.steps) > self._steps_painted:
                self.repaint()


def _paint(
    frame: Frame, requests: Sequence[tuple[FrameReceiver, PaintRequest]], wants_summary: bool
) -> _Painted:
    pictures = [(view, view.paint_frame(request, frame)) for view, request in requests]
    return _Painted(frame, pictures, summarize(frame) if wants_summary else None)


def _is_only_panned(frame: Frame, before: Frame) -> bool:
    is_same = frame.findings is before.findings and frame.time == before.time
    return is_same and frame.scene.differs_only_in_view(before.scene)
