"""Frames a second as the box is turned, and as a parameter plays, at 1920×1080. Prints JSON.

python box.py        needs Xvfb, xdotool and openbox
"""

import json
import sys

from display import ROUNDS, SECONDS, wait, x_display, xdotool
from frames import SEEDS, Watch

from phaseapp.model.catalog import load
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.views.box import BoxView
from phaseapp.ui.app import open_window, prepare


def rate(watch, shown):
    """A painting counts if `shown` gives something else than at the one before."""
    seen = []

    def note_frame():
        if (now := shown()) not in seen[-1:]:
            seen.append(now)

    wait(0.3)
    watch.condition = note_frame
    wait(SECONDS)
    watch.condition = lambda: False
    return len(seen) / SECONDS


def measure(rounds):
    window = open_window(None)
    window.appearance.present(True)
    watch, views, session = Watch(window), window.views, window.session
    watch.settle()
    playing = session.scene.with_trajectories(items=SEEDS).with_presentation(pinned=("K",))
    chaos = first_scene(load("food-chain"), "food-chain")
    chaos = chaos.with_view(BoxView.first(chaos, []))
    found = {"playing": [], "turning": []}
    for _ in range(rounds):
        session.change(playing.with_value("K", 3.4))
        watch.settle()
        with xdotool("key", "a"):
            found["playing"].append(rate(watch, lambda: views.plane.frame.scene.values))
        window.parameters.play("")
        session.change(chaos)
        watch.settle()
        box = views.charts["space"]
        box.viewport().installEventFilter(watch)
        steps = [("mousemove", 300 + 2 * abs(k), 500, "sleep", 0.008) for k in range(-220, 220)]
        words = (word for step in steps for word in step)
        with xdotool(*steps[0], "mousedown", 1, *words, "mouseup", 1) as hand:
            found["turning"].append(rate(watch, lambda box=box: box.picture.layout.view))
            while hand.poll() is None:
                wait(0.1)
    window.close()
    return found


if __name__ == "__main__":
    with x_display(1920, 1080, 1):
        application = prepare()
        print(json.dumps(measure(int(sys.argv[1]) if sys.argv[1:] else ROUNDS)), flush=True)
        application.shutdown()
