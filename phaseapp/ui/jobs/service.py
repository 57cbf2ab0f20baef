"""The compute service of one window, driven by Qt's event loop."""

import threading
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...compute.processes import Processes
from ...compute.service import CHECK_EVERY, Service
from ...jobs.captions import FormulaJob
from ...scene.text.typesetting import typesetter

# In seconds: how often the GUI thread is pinged, when it counts as busy, and the longest wait.
_PING_EVERY, _BUSY_AFTER, _LONGEST_WAIT = 0.005, 0.008, 0.15
# In a drag the first two are longer by this factor, or painting could never overlap with showing.
_IN_A_DRAG = 3.5


class _Signals(QObject):
    failed = Signal(object)
    posted = Signal(object)

    def call(self, action: Callable[[], object]) -> None:
        action()


class WindowService(Service):
    """The service whose callbacks come on the GUI thread.

    `failed` is emitted with the error of each job that has no `on_failure` of its own.
    """

    def __init__(self, parent: QObject, processes: Processes | None = None) -> None:
        self._signals = signals = _Signals(parent)
        self.failed = signals.failed
        super().__init__(self._post_to_gui, signals.failed.emit, processes, self.yield_to_gui)
        signals.posted.connect(signals.call, Qt.ConnectionType.QueuedConnection)
        self._pinged, self._answered = 0.0, threading.Event()
        self._answered.set()
        self.is_dragging = False
        self._timer = QTimer(signals, interval=round(1000 * CHECK_EVERY))
        self._timer.timeout.connect(self._check)

    def on_start(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def on_new_thread(self) -> None:
        typesetter.set(lambda latex: self.result_of(FormulaJob(latex)))

    def _check(self) -> None:
        if self.needs_checks and not self.is_closed:
            self.check()
        else:
            self._timer.stop()  # a window at rest never wakes

    def _post_to_gui(self, action: Callable[[], object]) -> None:
        if not self.is_closed:
            self._signals.posted.emit(action)

    def yield_to_gui(self) -> None:
        """Holds a thread back while the GUI thread is slow to answer, to leave it the GIL."""
        since, factor = time.monotonic() - self._pinged, _IN_A_DRAG if self.is_dragging else 1
        if not self._answered.is_set():
            if factor * _BUSY_AFTER < since < _LONGEST_WAIT:
                self._answered.wait(_LONGEST_WAIT - since)
        elif since > factor * _PING_EVERY:
            self._pinged = time.monotonic()
            self._answered.clear()
            self._post_to_gui(self._answered.set)
