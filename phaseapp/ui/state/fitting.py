"""A fit in the background. At its end the trajectory glides to the data, as one step to undo."""

import numpy as np
from PySide6.QtCore import QEasingCurve, QObject, QVariantAnimation, Signal

from ...analysis.fitting.problem import Problem
from ...jobs.background import FitJob, Fitted
from ...model.errors import ModelError
from ...scene.frames.building import with_rates_in_view
from ...scene.state.data import with_point
from ...scene.state.earlier_fits import EarlierFit, fingerprint_of, fits_to, merged
from ...scene.state.scene import Scene
from ...scene.text.summary import sentence
from ...solve.arrays import Floats
from .session import Session

_GLIDE_MS = 900
_MOST_KNOWN = 60  # fits, to all the tables of a sitting


def _subject(scene: Scene) -> object:
    """All that a fit depends on."""
    return scene.model, scene.values, scene.trajectory, scene.data, scene.fit.free, scene.fit.errors


class Fitting(QObject):
    """Runs a fit of the scene to its data. Any change of what is being fitted cancels it."""

    progressed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.progress: float | None = None  # while it searches
        self._subject: object = None
        self._way: tuple[Problem, Floats] | None = None
        self._gesture, self._is_moving = object(), False
        # They outlast a change of model, after which the same table may be used again.
        self._known: tuple[EarlierFit, ...] = ()
        self._glide = QVariantAnimation(self)
        self._glide.setStartValue(0.0)
        self._glide.setEndValue(1.0)
        self._glide.setDuration(_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.InOutSine)
        self._glide.valueChanged.connect(self._move)
        session.changed.connect(self._follow)

    @property
    def is_waiting(self) -> bool:
        return self._way is not None

    def fits(self) -> tuple[EarlierFit, ...]:
        """The fits to the scene's data: those that it holds, and those made in other scenes."""
        scene = self._session.scene
        fits = (*scene.fit.earlier, *self._known)
        return fits_to(fits, fingerprint_of(scene.model, scene.data)) if fits and scene.data else ()

    def toggle(self) -> None:
        if self.progress is not None:
            self.cancel()
            return
        scene, self._gesture = self._session.scene, object()
        self.cancel()
        self._subject, self.progress = _subject(scene), 0.0
        self._session.jobs.submit(self, FitJob(scene), self._arrive, self._advance, self._fail)
        self.progressed.emit()

    def cancel(self) -> None:
        self._session.jobs.cancel(self)
        self._glide.stop()
        self._subject = self._way = self.progress = None
        self.progressed.emit()

    def _follow(self) -> None:
        if self._subject and not self._is_moving and self._subject != _subject(self._session.scene):
            self.cancel()

    def _advance(self, share: float, _: object) -> None:
        self.progress = share
        self.progressed.emit()

    def _fail(self, error: Exception) -> None:
        self.cancel()
        if isinstance(error, ModelError):
            self._session.warn(sentence(str(error)))
        else:
            self._session.jobs.failed.emit(error)

    def _arrive(self, fitted: Fitted) -> None:
        self._way, self.progress = (fitted.problem, fitted.estimates), None
        if fitted.record:
            self._known = merged((*self._known, *self.fits(), fitted.record))[-_MOST_KNOWN:]
        for note in fitted.notes:
            self._session.warn(sentence(note))
        self._glide.start()
        self.progressed.emit()

    def _move(self, share: float) -> None:
        if not self._way:
            return
        (problem, end), session = self._way, self._session
        begin = np.nan_to_num(problem.present, posinf=0, neginf=0)
        is_geometric = (begin > 0) & (end > 0)
        ratios = np.where(is_geometric, end, 1) / np.where(is_geometric, begin, 1)
        point = np.where(is_geometric, begin * ratios**share, begin + share * (end - begin))
        self._is_moving = True
        scene = with_point(session.scene, problem, end if share == 1 else point)
        session.change(scene.with_fit(earlier=self.fits()) if share == 1 else scene, self._gesture)
        self._subject, self._is_moving = _subject(session.scene), False
        if share == 1:
            self._subject = self._way = None
            session.compute_change(with_rates_in_view, self._gesture)
