"""From a slider's event to the outcome curve, and to a frame with nine values. Prints JSON."""

import json
import statistics
import time
from functools import partial

import numpy as np
from common import milliseconds, use_screen
from frames import Watch
from PySide6.QtCore import QEventLoop, QPoint, Qt
from PySide6.QtTest import QTest

from phaseapp.analysis.what_if.measures import Measure, readings
from phaseapp.jobs.commands import model_scene
from phaseapp.scene.state.what_if import experiment_of, with_several
from phaseapp.scene.views.outcome_curve import OutcomeCurveView
from phaseapp.ui.app import open_window, prepare

PEAK = Measure("max", "I")


def measured():
    window = open_window(partial(model_scene, "sir", None), (1280, 720))
    window.appearance.present(True)
    watch, session, left = Watch(window), window.session, Qt.MouseButton.LeftButton
    watch.settle()
    scene = session.scene.with_presentation(pinned=("gamma",))
    handle, chart = window.windowHandle(), window.views.charts["outcome"]

    def dragged(shown, timed):
        session.change(shown)
        watch.settle()
        slider = window.views.strip.row_of("gamma").slider
        shares = np.linspace(0.1, 0.4, 21)
        first, *rest = (slider.mapTo(window, QPoint(round(slider.place(s)), 9)) for s in shares)
        QTest.mousePress(handle, left, pos=first)
        watch.settle()
        times = [timed(partial(QTest.mouseMove, handle, place)) for place in rest]
        QTest.mouseRelease(handle, left)
        return statistics.median(times)

    def to_frame(move):
        return watch.time(move, lambda: window.views.plane.frame.scene is session.scene)

    def to_curve(move):
        began = time.perf_counter()
        move()
        while chart.view_chart.work != chart.results.work:
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        return 1000 * (time.perf_counter() - began)

    nine = with_several(scene, "beta", np.linspace(0.15, 0.55, 9).round(2).tolist())
    found = {"one": dragged(scene, to_frame), "nine": dragged(nine, to_frame)}
    found["curve"] = dragged(scene.with_view(OutcomeCurveView(PEAK, "beta")), to_curve)
    window.close()
    trials = [experiment_of(scene).changed("beta", beta) for beta in np.linspace(0.02, 1, 200)]
    return found | {"runs": milliseconds(lambda: readings(trials, [PEAK]), 5)}


if __name__ == "__main__":
    with use_screen(1920, 1080):
        application = prepare()
        print(json.dumps(measured()))
