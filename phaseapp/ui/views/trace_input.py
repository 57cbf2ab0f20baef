"""Dragging the dot in the plane of trace and determinant, which changes a linear model."""

import math

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent

from ...figure.plot import Plot
from ...scene.state.linear import matrix_names, matrix_size, with_trace
from ..state.session import Session
from .small_views import Inset

_SNAP = 3  # pixels, to the centers and to the repeated eigenvalues
_REACH = 0.8  # ems; a dot that is held at the edge of the plot sticks out by this much


class TraceInput(QObject):
    def __init__(self, inset: Inset, session: Session) -> None:
        super().__init__(inset)
        self._inset, self._session = inset, session
        self._held: Plot | None = None
        self._gesture = object()
        inset.setMouseTracking(True)
        inset.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or not matrix_names(self._session.scene.model):
            return False
        (x, y), plot = (event.position().x(), event.position().y()), self._inset.drawn
        reach = _REACH * self._inset.display.look.em
        is_over = isinstance(plot, Plot) and plot.box.grown(reach).holds(x, y)
        shape = Qt.CursorShape.OpenHandCursor if is_over else Qt.CursorShape.ArrowCursor
        self._inset.setCursor(shape)
        if not event.buttons() & Qt.MouseButton.LeftButton:
            self._held = None
        elif event.type() != QEvent.Type.MouseMove and isinstance(plot, Plot) and is_over:
            self._held, self._gesture = plot, object()
        if self._held:
            self._move(self._held, x, y)
        return self._held is not None

    def _move(self, plot: Plot, x: float, y: float) -> None:
        box, scene = plot.box, self._session.scene
        x, y = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
        trace, determinant = (round(value, 2) for value in plot.values(x, y))
        if abs(x - plot.x(0)) < _SNAP:
            trace = 0.0
        if trace and abs(y - plot.y(trace**2 / 4)) < _SNAP:
            determinant = trace**2 / 4
        # At 0 the equilibrium would become a line, and the picture under the mouse would go.
        determinant = determinant or math.copysign(0.01, plot.y(0) - y)
        size = matrix_size(scene.model)
        self._session.change(with_trace(scene, trace * size, determinant * size**2), self._gesture)
