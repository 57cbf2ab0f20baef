"""Drawing, erasing and writing on a plot."""

from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QPointingDevice
from PySide6.QtWidgets import QLineEdit, QWidget

from ...figure.canvas import Box, Canvas
from ...figure.pen import draw_marks, is_touched, view_key
from ...figure.plot import Plot
from ...scene.state.presentation import Mark
from ..state.display import Display, Tool
from ..state.session import Session

_LEAST_STEP = 2.5  # pixels between the points of a stroke
_DIGITS = 7


class _LabelBox(QLineEdit):
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.clear()
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.window().setFocus()
        else:
            super().keyPressEvent(event)


class PenInput(QObject):
    """Turns the mouse on one plot into strokes, erasures and labels, while a tool is chosen."""

    sketch_began = Signal()
    sketched = Signal(QPointF)  # with the predicting pen, from this place

    def __init__(self, view: QWidget, name: str, session: Session, display: Display) -> None:
        super().__init__(view)
        self._view, self._name, self._session, self._display = view, name, session, display
        self.tool: Tool = ""  # that is held down
        self._stroke = Mark("", ())
        self._first = self._last = QPointF()
        self._gesture = object()

    def press(self, event: QMouseEvent, plot: Plot) -> bool:
        """Begins to use the tool, and returns whether the press was the pen's."""
        is_turned = event.pointerType() == QPointingDevice.PointerType.Eraser
        if event.button() != Qt.MouseButton.LeftButton or not (self._display.tool or is_turned):
            return False
        self.tool, self._gesture = "eraser" if is_turned else self._display.tool, object()
        self._first = self._last = event.position()
        key = view_key(self._session.scene, self._name, plot)
        self._stroke = Mark(key, (_point(plot, self._first),))
        if self.tool == "predict":
            self.sketch_began.emit()
        self.move(self._first, plot)
        return True

    def move(self, place: QPointF, plot: Plot) -> None:
        if self.tool == "eraser":
            self._erase(place, plot)
        elif self.tool != "text" and (place - self._last).manhattanLength() >= _LEAST_STEP:
            self._stroke = self._stroke._replace(points=(*self._stroke.points, _point(plot, place)))
            self._last = place

    def _erase(self, place: QPointF, plot: Plot) -> None:
        """Erases the marks all along the way to a place, since a quick hand leaps over a line."""
        scene, em, way = self._session.scene, self._display.look.em, place - self._last
        steps = 1 + int(way.manhattanLength() / em)
        passed = [self._last + way * (k + 1) / steps for k in range(steps)]
        kept = tuple(
            mark
            for mark in scene.presentation.marks
            if mark.view != self._stroke.view
            or not any(is_touched(plot, mark, p.x(), p.y(), em) for p in passed)
        )
        self._last = place
        self._session.change(scene.with_presentation(marks=kept), self._gesture)

    def release(self) -> None:
        tool, self.tool = self.tool, ""
        if tool == "text":
            self._ask_text(self._stroke)
        elif tool != "eraser":
            self._add(self._stroke)
        if tool == "predict":
            self.sketched.emit(self._first)

    def _add(self, mark: Mark) -> None:
        scene = self._session.scene
        self._session.change(scene.with_presentation(marks=(*scene.presentation.marks, mark)))

    def _ask_text(self, mark: Mark) -> None:
        box, em = _LabelBox(self._view, placeholderText="Label"), self._display.look.em
        model = self._session.scene.model

        def finish() -> None:
            text = box.text().strip()
            box.blockSignals(True)
            box.deleteLater()
            if text and self._session.scene.model is model:
                self._add(mark._replace(text=text))

        box.setAccessibleName("Label")
        left = min(round(self._first.x()), self._view.width() - 12 * em)
        box.setGeometry(left, round(self._first.y()) - em, 12 * em, 2 * em)
        box.left.connect(finish)
        box.show()
        box.setFocus()

    def draw(self, canvas: Canvas, plot: Plot, clip: Box) -> None:
        scene = self._session.scene
        marks = [
            *scene.presentation.marks,
            *([self._stroke] if self.tool in ("pen", "predict") else []),
        ]
        if marks:
            key = view_key(scene, self._name, plot)
            draw_marks(canvas, plot, clip, (mark for mark in marks if mark.view == key))


def _point(plot: Plot, place: QPointF) -> tuple[float, float]:
    box = plot.box.grown(plot.box.height / 4)
    x, y = plot.values(
        min(max(place.x(), box.left), box.right), min(max(place.y(), box.top), box.bottom)
    )
    return float(f"{x:.{_DIGITS}g}"), float(f"{y:.{_DIGITS}g}")
