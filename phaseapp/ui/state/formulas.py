"""The formulas of the lecture's text, which a compute process typesets."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from ...jobs.captions import CaptionJob, FormulaKey, LaterCaptionsJob
from ...scene.state.history import SlideText
from ...scene.text.captions import formula_spans
from ...scene.text.typesetting import Formula
from .session import Session

_GUESSED_WIDTH = 0.3  # ems for each character of LaTeX


def _keys(texts: Sequence[SlideText]) -> list[FormulaKey]:
    return [(span.latex, span.is_displayed) for span in formula_spans(texts)]


class CaptionFormulas(QObject):
    """The typeset formulas of the lecture's text.

    Those on show come first. The rest follow in the background, so that no step waits.
    """

    arrived = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._known = session, dict[FormulaKey, tuple[Formula, ...]]()
        self._asked: dict[type[CaptionJob], tuple[FormulaKey, ...]] = {}
        self._seen: object = None
        session.changed.connect(self._ask)
        self._ask()

    def typeset(self, latex: str, is_displayed: bool) -> Sequence[Formula]:
        """The pieces of a formula, or a blank in its place until it has come."""
        blank = Formula("", _GUESSED_WIDTH * len(latex), 0, 0)
        return self._known.get((latex, is_displayed), (blank,))

    def _ask(self) -> None:
        work = self._session.work
        if self._seen == (seen := (id(work.lecture), work.texts)):
            return
        self._seen, lecture = seen, work.lecture
        shown = _keys(work.texts)
        later = [k for k in _keys([lecture.text_at(*s) for s in lecture.steps]) if k not in shown]
        self._known = {key: self._known[key] for key in (*shown, *later) if key in self._known}
        for kind, keys in ((CaptionJob, shown), (LaterCaptionsJob, later)):
            missing = tuple(key for key in keys if key not in self._known)
            if missing and missing != self._asked.get(kind):
                self._session.jobs.submit((self, kind), kind(missing), self._take)
            self._asked[kind] = missing

    def _take(self, formulas: dict[FormulaKey, tuple[Formula, ...]]) -> None:
        self._known = self._known | formulas
        self._asked = {k: keys for k, keys in self._asked.items() if keys != tuple(formulas)}
        self.arrived.emit()
