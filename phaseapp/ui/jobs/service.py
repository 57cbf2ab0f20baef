"""The compute service of one window, driven by Qt's event loop."""

import threading
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...compute.processes import Processes
from ...compute.service import CHECK_EVERY, Service

# In seconds: how often the GUI thread is pinged, when it counts as busy, and the longest wait.
_PING_EVERY, _BUSY_AFTER, _LONGEST_WAIT = 0.02, 0.025, 0.15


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
        self._timer = QTimer(signals, interval=round(1000 * CHECK_EVERY))
        self._timer.timeout.connect(self._check)

    def on_start(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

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
        since = time.monotonic() - self._pinged
        if not self._answered.is_set():
            if _BUSY_AFTER < since < _LONGEST_WAIT:
                self._answered.wait(_LONGEST_WAIT - since)
        elif since > _PING_EVERY:
            self._pinged = time.monotonic()
            self._answered.clear()
            self._post_to_gui(self._answered.set)
