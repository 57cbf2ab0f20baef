"""Starts a window, says when it is up and when it has its first picture, and leaves."""

import gc
import os
import sys
from importlib import import_module


def ours():
    # In the command's own order: once PySide is there, it reads the source of each later import.
    gc.disable()
    import_module("phaseapp.cli.pictures")
    from PySide6.QtCore import QTimer

    from phaseapp.cli import main
    from phaseapp.ui import app

    def watched(*args):
        window = opened(*args)
        QTimer.singleShot(0, lambda: print("window", flush=True))
        window.frames.frame_shown.connect(lambda frame: frame.findings.cycles and done(window))
        return window

    opened, app.open_window = app.open_window, watched
    main([])


def empty():
    import pyqtgraph

    application, view = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
    view.showMaximized()
    application.processEvents()
    print("window", flush=True)
    done(view)


def done(window):
    window.repaint()
    print("picture", flush=True)
    if hasattr(window, "session"):
        window.session.jobs.close(1)
    os._exit(0)


if __name__ == "__main__":
    {"ours": ours, "empty": empty}[sys.argv[1]]()
