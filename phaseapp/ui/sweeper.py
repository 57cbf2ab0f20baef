"""Bifurcation diagrams in the background: the one on show, and those behind the sliders' ticks."""

from collections import OrderedDict
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from ..analysis.diagram import Diagram
from ..scene.sweeps import Sweep, shown_sweep, slider_sweep
from .session import Session
from .studio import Studio

_MOST_KEPT, _MOST_SLIDERS = 96, 24


class Sweeper(QObject):
    progressed = Signal()  # of the diagram on show
    ticked = Signal()

    def __init__(self, session: Session, studio: Studio) -> None:
        super().__init__(session)
        self._session, self._studio = session, studio
        self._shower, self._ticker = session.crew.hire("sweep"), session.crew.hire("ticks")
        self._whole: OrderedDict[Sweep, Diagram] = OrderedDict()
        self._marked: OrderedDict[Sweep, Diagram] = OrderedDict()
        self.sweep: Sweep | None = None
        self.diagram: Diagram | None = None
        self.progress = 1.0
        self._pause = QTimer(self, singleShot=True, interval=90)
        self._pause.timeout.connect(self._begin)
        session.changed.connect(self._follow)
        studio.rested.connect(self._next_ticks)

    def marks(self, parameter: str) -> Diagram | None:
        sweep = slider_sweep(self._session.scene, parameter)
        return self._whole.get(sweep) or self._marked.get(sweep)

    @property
    def is_waiting(self) -> bool:
        return self._pause.isActive()

    def _follow(self) -> None:
        self._ticker.cancel()
        sweep = shown_sweep(self._session.scene)
        if sweep != self.sweep:
            self._shower.cancel()
            self.sweep, self.diagram = sweep, self._whole.get(sweep) if sweep else None
            self.progress = float(self.diagram is not None)
            if sweep and not self.diagram:
                self._pause.start()
            self.progressed.emit()

    def _begin(self) -> None:
        if (sweep := self.sweep) and self.progress < 1:
            self._shower.submit(partial(self._run, sweep))

    def _run(self, sweep: Sweep) -> None:
        for share, diagram in sweep.steps():
            self._session.crew.post(partial(self._advance, sweep, share, diagram))

    def _advance(self, sweep: Sweep, share: float, diagram: Diagram) -> None:
        if share == 1:
            _keep(self._whole, sweep, diagram)
        if sweep == self.sweep:
            self.progress, self.diagram = share, diagram
            self.progressed.emit()
            self.ticked.emit()
            self._next_ticks()

    def _next_ticks(self) -> None:
        scene = self._session.scene
        if not self._studio.is_resting or (self.sweep and self.progress < 1):
            return
        names = list(dict.fromkeys([*scene.pinned, *scene.values]))[:_MOST_SLIDERS]
        for name in [name for name in names if self.marks(name) is None][:1]:
            sweep = slider_sweep(scene, name)
            self._ticker.compute(sweep.marks, partial(self._tick, sweep))

    def _tick(self, sweep: Sweep, diagram: Diagram) -> None:
        _keep(self._marked, sweep, diagram)
        self.ticked.emit()
        self._next_ticks()


def _keep(diagrams: OrderedDict[Sweep, Diagram], sweep: Sweep, diagram: Diagram) -> None:
    diagrams[sweep] = diagram
    if len(diagrams) > _MOST_KEPT:
        diagrams.popitem(last=False)
