"""Rings that spread from a click, so that the audience sees where the lecturer points."""

import time

from PySide6.QtCore import QObject, QPointF, Qt, QTimer
from PySide6.QtWidgets import QWidget

from ...figure.canvas import Box, Canvas

_SECONDS, _EMS = 0.7, 2.3


class ClickRings(QObject):
    """The rings that are spreading and fading on one widget."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget = widget
        self._rings: list[tuple[QPointF, float]] = []
        self._em = 0
        self._timer = QTimer(self, interval=25)
        self._timer.timeout.connect(self._fade)

    def add(self, place: QPointF, em: int) -> None:
        self._em = em
        self._rings.append((place, time.monotonic()))
        self._timer.start()

    def draw(self, canvas: Canvas) -> None:
        for place, born in self._rings:
            age = min((time.monotonic() - born) / _SECONDS, 1)
            reach = canvas.em * (0.5 + (_EMS - 0.5) * age**0.6)
            canvas.painter.setPen(canvas.pen(canvas.theme.accent, 3, 1 - age**2))
            canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
            canvas.painter.drawEllipse(place, reach, reach)

    def _fade(self) -> None:
        for place, _ in self._rings:
            spot = Box(place.x(), place.y(), place.x(), place.y())
            self._widget.update(spot.grown((_EMS + 0.3) * self._em).rect.toAlignedRect())
        self._rings = [ring for ring in self._rings if time.monotonic() - ring[1] < _SECONDS]
        if not self._rings:
            self._timer.stop()
