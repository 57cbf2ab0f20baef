"""Frames a second on a virtual X display, with real keys and mouse. Prints JSON.

python display.py 1920 1080 1        needs Xvfb, xdotool and openbox
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager

from frames import SEEDS, Watch, baseline
from PySide6.QtCore import QEventLoop, QTimer

from phaseapp.ui.app import open_window, prepare

ROUNDS, SECONDS = 3, 3


@contextmanager
def x_display(width, height, zoom):
    with ExitStack() as stack:

        def start(*command, **options):
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **options)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process

        screen = f"{width}x{height}x24"
        server = start(
            "Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", screen, stdout=subprocess.PIPE
        )
        os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
        os.environ["QT_QPA_PLATFORM"], os.environ["QT_SCALE_FACTOR"] = "xcb", str(zoom)
        os.environ["PHASEAPP_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        start("openbox", stdout=subprocess.DEVNULL)
        time.sleep(1)
        yield


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def xdotool(*words):
    return subprocess.Popen(["xdotool", *map(str, words)])


def measure(zoom):
    window = open_window(None)
    window.appearance.present(True)
    watch, plane, seen = Watch(window), window.views.plane, []
    watch.settle()
    scene = window.session.scene.with_trajectories(items=SEEDS).with_presentation(pinned=("K",))

    def note_frame():
        """A painting counts if it shows other values, or the same ones in another place."""
        now = plane.frame.scene.values, plane.view_box.ranges()
        if not seen or seen[-1] != now:
            seen.append(now)

    def rate():
        wait(0.3)
        seen.clear()
        wait(SECONDS)
        return len(seen) / SECONDS

    watch.condition, found = note_frame, {"playing": [], "dragging": [], "baseline": []}
    for _ in range(ROUNDS):
        window.session.change(scene.with_value("K", 3.4))
        watch.settle()
        found["baseline"].append(baseline(plane.size()))
        with xdotool("key", "a"):
            found["playing"].append(rate())
        window.parameters.play("")
        watch.settle()
        steps = [
            ("mousemove", zoom * (900 - abs(k)), zoom * 250, "sleep", 0.008)
            for k in range(-220, 220)
        ]
        with xdotool(
            *steps[0], "mousedown", 1, *(word for step in steps for word in step), "mouseup", 1
        ) as hand:
            found["dragging"].append(rate())
            while hand.poll() is None:
                wait(0.1)
    window.close()
    return found


if __name__ == "__main__":
    width, height, zoom = map(int, sys.argv[1:])
    with x_display(width, height, zoom):
        application = prepare()
        print(json.dumps(measure(zoom)), flush=True)
        application.shutdown()
