"""Starts a window, says when it is up, has its field and has its whole picture, and leaves.

With `sketch` it leaves as soon as it has the field and the equations, and says if it used a kernel.
"""

import gc
import os
import sys
from importlib import import_module


def ours(waits_for_all=True):
    # In the command's own order: once PySide is there, it reads the source of each later import.
    gc.disable()
    import_module("phaseapp.cli.pictures")
    from PySide6.QtCore import QTimer

    from phaseapp.cli import main
    from phaseapp.solve.kernels.machine import tabulate
    from phaseapp.ui import app
    from phaseapp.ui.views.small_views import EquationsView

    def watched(*args):
        window = opened(*args)
        QTimer.singleShot(0, lambda: print("window", flush=True))
        equations, timer = window.findChild(EquationsView), QTimer(window, interval=10)

        def look():
            frame = window.frames.frame
            for stage, is_reached in (
                ("field", frame and equations.image),
                ("picture", frame and frame.findings.cycles and waits_for_all),
            ):
                if is_reached and stage not in said:
                    said.append(stage)
                    say(window, stage)
            if len(said) == 1 + waits_for_all:
                if not waits_for_all and tabulate.signatures:
                    print("kernel", flush=True)
                leave(window)

        said = []
        timer.timeout.connect(look)
        timer.start()
        return window

    opened, app.open_window = app.open_window, watched
    main([])


def empty():
    import pyqtgraph

    application, view = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
    view.showMaximized()
    application.processEvents()
    print("window", flush=True)
    say(view, "picture")
    leave(view)


def say(window, stage):
    window.repaint()
    print(stage, flush=True)


def leave(window):
    if hasattr(window, "session"):
        window.session.jobs.close(1)
    os._exit(0)


if __name__ == "__main__":
    {"ours": ours, "sketch": lambda: ours(False), "empty": empty}[sys.argv[1]]()
