"""Bifurcation diagrams in the background: the one on show, and those behind the sliders' ticks."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import Signal

from ...analysis.bifurcations.diagram import Diagram
from ...jobs.background import TicksJob
from ...jobs.steps import StepsJob
from ...scene.state.scene import Scene
from ...scene.views.bifurcations import (
    BifurcationView,
    Sweep,
    showing_whole,
    shown_sweep,
    slider_sweep,
)
from ..jobs.frames import FramePipeline
from .parameters import ParameterControl
from .results import SceneResult
from .session import Session

# In a model of more variables, a sweep takes seconds, so a slider gets ticks only once it is used.
_MOST_VARIABLES_FOR_ALL_TICKS = 8
_TICKS = "slider ticks"


class _Fit(NamedTuple):
    """A Zoom to fit of the diagram's vertical range, which waits for the diagram."""

    view: BifurcationView  # it is dropped if the user changes this first
    gesture: Hashable = None  # none for the first range, which is no step to undo
    begun: Sweep | None = None  # whose equilibria it has been fitted to already


class SweepScheduler(SceneResult[Sweep, Diagram]):
    """The bifurcation diagram on show, and the ticks of the sliders that are on screen."""

    ticked = Signal()

    def __init__(
        self, session: Session, frames: FramePipeline, parameters: ParameterControl
    ) -> None:
        super().__init__(session, shown_sweep)
        self._frames, self._parameters = frames, parameters
        self.sliders: list[Callable[[], list[str]]] = []  # each names the parameters on screen
        self._seen: Scene | None = None
        self._fit: _Fit | None = None
        self._ticking: Sweep | None = None  # the last that was asked for
        for signal in (frames.came_to_rest, parameters.switched):
            signal.connect(self.find_ticks)

    def marks(self, parameter: str) -> Diagram | None:
        """The diagram along a parameter's slider, if it is known."""
        jobs, sweep = self._session.jobs, slider_sweep(self._session.scene, parameter)
        return jobs.known(StepsJob(sweep)) or jobs.known(TicksJob(sweep))

    def show_whole(self, gesture: Hashable) -> None:
        """Fits the diagram to the slider's range, and to all that it holds once that is known."""
        scene = self._session.scene
        if view := BifurcationView.of(scene):
            view = replace(view, horizontal=scene.slider_range(view.parameter))
            self._session.change(scene.with_view(view), gesture)
            self._fit = _Fit(view, gesture)
            self._apply_fit()

    def _is_new(self, scene: Scene, view: BifurcationView) -> bool:
        """Whether the diagram has just been opened, or given another variable or preset."""
        seen = self._seen
        if scene is self._session.arrival:
            return False
        before = BifurcationView.of(seen) if seen and seen.model is scene.model else None
        if seen and before and before.subject == view.subject:
            return seen.preset != scene.preset
        return view.vertical == scene.home[view.variable]

    def _apply_fit(self) -> None:
        fit, session = self._fit, self._session
        if fit and (
            fit.view != BifurcationView.of(session.scene) or fit.begun not in (None, self.work)
        ):
            self._fit = None
        elif fit and self.result and (self.progress == 1 or not fit.begun):
            scene = showing_whole(session.scene, self.result)
            self._fit = None
            if self.progress < 1 and (view := BifurcationView.of(scene)):
                self._fit = _Fit(view, fit.gesture, self.work)
            if fit.gesture:
                session.change(scene, fit.gesture)
            elif scene != session.scene:
                session.amend(replace(session.work, scene=scene))

    def follow_scene(self) -> None:
        scene = self._session.scene
        if (sweep := self._ticking) and not (
            sweep.parameter in scene.values and sweep == slider_sweep(scene, sweep.parameter)
        ):
            self._ticking = None
            self._session.jobs.cancel(_TICKS)
        if (view := BifurcationView.of(scene)) and self._is_new(scene, view):
            self._fit = _Fit(view)
        self._seen = scene
        super().follow_scene()
        self._apply_fit()

    def advance(self, share: float, result: Diagram) -> None:
        self.progress, self.result = share, result
        self._apply_fit()
        self.progressed.emit()
        if share == 1:
            self._show_ticks()

    def find_ticks(self) -> None:
        """Begins on the next slider on screen that has no ticks, if the picture is at rest."""
        if self._ticking or not self._frames.is_resting or (self.work and self.progress < 1):
            return
        scene, names = self._session.scene, [self._parameters.chosen]
        if len(scene.model.variables) <= _MOST_VARIABLES_FOR_ALL_TICKS:
            names += [name for on_screen in self.sliders for name in on_screen()]
        for name in names:
            if name in scene.values and self.marks(name) is None:
                self._ticking = slider_sweep(scene, name)
                self._session.jobs.submit(_TICKS, TicksJob(self._ticking), self._finish_ticks)
                return

    def _finish_ticks(self, _: Diagram) -> None:
        self._ticking = None
        self._show_ticks()

    def _show_ticks(self) -> None:
        self.ticked.emit()
        self.find_ticks()
