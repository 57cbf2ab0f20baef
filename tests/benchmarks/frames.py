"""From an event to the painted frame, in the real window. Prints JSON.

python frames.py 1920 1080 1
"""

import json
import sys
import time
from functools import partial

import numpy as np
from common import STARTS, scipy_run, use_screen
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
from PySide6.QtTest import QTest

from phaseapp.scene.state.trajectories import Trajectory
from phaseapp.ui.app import open_window, prepare

ROUNDS = 5
SEEDS = tuple(Trajectory({"N": x, "P": 0.6 * y}) for x, y in STARTS[:20].tolist())


class Watch(QObject):
    """Waits until the window has been painted with a condition true."""

    def __init__(self, window):
        super().__init__()
        self.window, self.loop, self.condition = window, QEventLoop(), lambda: False
        window.views.plane.viewport().installEventFilter(self)

    def eventFilter(self, _, event):
        if event.type() == QEvent.Type.Paint and self.condition():
            self.loop.quit()
        return False

    def time(self, act, condition):
        began = time.perf_counter()
        act()
        self.condition = condition
        self.loop.exec()
        self.condition = lambda: False
        return 1000 * (time.perf_counter() - began)

    def settle(self):
        while not self.window.is_settled:
            QTimer.singleShot(20, self.loop.quit)
            self.loop.exec()


def ours():
    window = open_window(None, (1280, 720))
    window.appearance.present(True)
    watch, plane = Watch(window), window.views.plane
    watch.settle()
    scene = window.session.scene.with_trajectories(items=SEEDS).with_presentation(pinned=("K",))
    window.session.change(scene)
    watch.settle()
    handle, slider, left = (
        window.windowHandle(),
        window.views.strip.row_of("K").slider,
        Qt.MouseButton.LeftButton,
    )

    def is_whole():
        return plane.frame.scene is window.session.scene and bool(plane.frame.findings.cycles)

    def on_slider(value):
        return slider.mapTo(window, QPoint(round(slider.place(slider.state.share_of(value))), 9))

    def click(place):
        window.session.change(scene)
        watch.settle()
        QTest.mousePress(handle, left, pos=place)
        return watch.time(
            lambda: QTest.mouseRelease(handle, left, pos=place),
            lambda: len(plane.frame.tracks) > 20,
        )

    found = {"slider": [], "click": [], "playback": []}
    for _ in range(ROUNDS):
        window.session.change(scene)
        QTest.mousePress(handle, left, pos=on_slider(3.5))
        watch.settle()
        for value in np.linspace(3.55, 5, 30):
            found["slider"].append(
                watch.time(partial(QTest.mouseMove, handle, on_slider(value)), is_whole)
            )
        QTest.mouseRelease(handle, left)
        for x in (3.6, 4.2, 4.8):
            spot = QPoint(round(plane.where.plot.x(x)), round(plane.where.plot.y(1)))
            found["click"].append(click(plane.mapTo(window, spot)))
        watch.settle()
        found["playback"] += [
            watch.time(partial(window.clock.move_to, t), lambda: True) for t in range(20, 0, -1)
        ]
        window.clock.rewind()
    window.close()
    return found


def baseline(size):
    import pyqtgraph

    view = pyqtgraph.PlotWidget()
    view.resize(size)
    view.setRange(xRange=(0, 6.2), yRange=(0, 2.15))
    curves = [view.plot(pen=pyqtgraph.mkPen("w", width=3), antialias=True) for _ in SEEDS]
    view.grab()
    began = time.perf_counter()
    for curve, seed in zip(curves, SEEDS, strict=True):
        curve.setData(
            *scipy_run([*seed.start.values()], t_eval=np.linspace(0, 100, 1000), args=(4.25, 2)).y
        )
    view.grab()
    return 1000 * (time.perf_counter() - began)


if __name__ == "__main__":
    with use_screen(*map(int, sys.argv[1:])):
        application = prepare()
        print(json.dumps(ours()))
