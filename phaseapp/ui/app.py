"""Starting the application."""

import gc
import logging
import os
import signal
import sys
from contextlib import suppress
from functools import partial
from logging.handlers import RotatingFileHandler
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from ..compute.heap import trim_heap
from ..compute.job import Call
from ..compute.runner import SWITCH_INTERVAL
from ..scene.files.restoring import Opening
from ..scene.files.storage import folder
from .application import Application
from .main_window import MainWindow

_RETRY_MS = 100
_TRIM_AFTER = 8  # collections, which come twice a second while the picture changes


class Collector(QObject):
    """Runs Python's garbage collector on the GUI thread.

    Left to itself, Python's collector could destroy a Qt object on a job's thread.
    """

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        gc.disable()
        self._window, self._collections, self._trimmed_at = window, 0, 0
        self._timer = QTimer(self, singleShot=True, interval=500)
        self._timer.timeout.connect(self._collect)
        for source in (window.frames.frame_shown, window.clock.moved):
            source.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _collect(self) -> None:
        # What has loaded by now stays, and looking through it again would stall a frame.
        self._collections += 1
        if self._collections in (1, 4):
            gc.freeze()
        gc.collect(2 if self._collections % 16 == 0 else 1)
        if self._window.frames.is_resting and self._collections >= self._trimmed_at + _TRIM_AFTER:
            self._trimmed_at = self._collections
            self._window.session.jobs.submit(self, Call(trim_heap))


def prepare() -> QApplication:
    application = QApplication.instance() or Application()
    assert isinstance(application, QApplication)
    np.seterr(all="ignore")  # as `quietly` does for jobs
    application.setStyle("Fusion")
    sys.setswitchinterval(SWITCH_INTERVAL)
    return application


def open_window(opening: Opening, size: tuple[int, int] | None = None) -> MainWindow:
    window = MainWindow()
    Collector(window)
    room = window.screen().availableGeometry()
    window.resize(*(size or (room.width(), room.height())))
    window.appearance.apply()
    window.start(opening)
    window.show() if size else window.showMaximized()
    return window


def open_when_ready(window: MainWindow, path: Path) -> None:
    """Opens a file as soon as the window takes commands.

    macOS sends the file that launched us while the earlier work is still coming back.
    """
    if window.menus.is_live:
        window.files.open(path)
    else:
        QTimer.singleShot(_RETRY_MS, window, partial(open_when_ready, window, path))


def launch(opening: Opening, present: bool) -> int:
    application = prepare()
    with suppress(OSError):
        log = RotatingFileHandler(
            folder("") / "phaseapp.log", maxBytes=10**6, backupCount=1, encoding="utf-8", delay=True
        )
        logging.basicConfig(handlers=[log], format="%(asctime)s %(message)s")
    window = open_window(opening)
    if isinstance(application, Application):
        application.file_opened.connect(partial(open_when_ready, window))
    sys.excepthook = lambda _, error, __: window.session.report(error)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window.appearance.present(present)
    status = application.exec()
    if not window.has_stopped:
        # The work is saved, and a kernel cannot be interrupted.
        logging.shutdown()
        os._exit(status)
    return status
