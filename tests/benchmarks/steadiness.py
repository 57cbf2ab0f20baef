"""Whether the window keeps answering, comes to rest, and holds its memory level. Prints JSON.

python steadiness.py lecture        needs Linux; this one also Xvfb, xdotool and openbox
python steadiness.py large
python steadiness.py gif
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import use_screen
from display import wait, x_display, xdotool
from PySide6.QtCore import Qt, QTimer

from phaseapp.model.files import resource
from phaseapp.ui.app import open_window, prepare

STALL = 0.1  # seconds
KEYS = "Next Up shift+b Down shift+m Up Up shift+r a Next a t shift+r Next ctrl+z F5 Next F5"
KEY_EVERY, ROUNDS, VARIABLES = 0.35, 5, 50


def family(pid):
    """A process and its descendants."""
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    children = [child for task in tasks for child in task.read_text().split()]
    return [pid, *(member for child in children for member in family(child))]


def megabytes():
    """The proportional set sizes of this process and its compute processes."""
    total = 0
    for pid in family(os.getpid()):
        if pid == os.getpid() or b"phaseapp" in Path(f"/proc/{pid}/cmdline").read_bytes():
            lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
            total += sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return total / 1024


def settle(window):
    wait(0.1)
    while not window.is_settled:
        wait(0.05)


def lecture():
    """Real keys step briskly through two shipped lectures, and open diagrams and maps."""
    with x_display(1920, 1080, 1):
        application, gaps, peak = prepare(), [], 0
        window = open_window(None)
        settle(window)
        last = time.perf_counter()

        def beat():
            nonlocal last
            gaps.append(time.perf_counter() - last)
            last += gaps[-1]

        timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(beat)
        timer.start()
        for path in sorted(resource("lectures").glob("*.lecture"))[:2]:
            window.files.open(path)
            window.appearance.present(True)
            words = [word for key in KEYS.split() for word in ("key", key, "sleep", KEY_EVERY)]
            for _ in range(ROUNDS):
                with xdotool(*words) as hand:
                    while hand.poll() is None:
                        wait(0.1)
                peak, last = max(peak, megabytes()), time.perf_counter()
        timer.stop()
        window.close_anyway()
        application.shutdown()
    return {"stalls": sum(gap > STALL for gap in gaps), "longest": 1000 * max(gaps), "MB": peak}


def large():
    """From typing a ring of 50 competitors, each with its own growth rate, until all is at rest."""
    lines = [
        f"x{k}' = r{k} x{k} (1 - x{k} - a x{(k + 1) % VARIABLES}); r{k} = {1 + k / 50}"
        for k in range(VARIABLES)
    ]
    with use_screen(1920, 1080):
        prepare()
        window = open_window(None)
        settle(window)
        began = time.perf_counter()
        window.model_panel.editor.new("\n".join([*lines, "a = 0.5"]))
        settle(window)
        assert len(window.frames.frame.scene.model.variables) == VARIABLES
        found = {"quiet": 1000 * (time.perf_counter() - began), "MB": megabytes()}
        window.close_anyway()
    return found


def gif():
    """The peak memory of `phaseapp render`, for an animation of few frames and of many."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for frames in (20, 200):
            flags = ["--animate", "K=2:5", "--frames", str(frames), "-o", f"{folder}/a.gif"]
            command, began = ["-m", "phaseapp", "render", "holling-ii"], time.perf_counter()
            with subprocess.Popen([sys.executable, "-P", *command, *flags]) as process:
                _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
            found[f"MB {frames}"] = usage.ru_maxrss / 1024
        return found | {"time": 1000 * (time.perf_counter() - began)}


if __name__ == "__main__":
    print(json.dumps({"lecture": lecture, "large": large, "gif": gif}[sys.argv[1]]()), flush=True)
