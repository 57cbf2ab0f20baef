"""`make bench`: prints the table, and writes build/bench.json. Times are in milliseconds."""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import maps_and_fits
import noise
import numerics
import numpy as np
from common import row, use_screen

HERE = Path(__file__).parent


def measured(script, *screen):
    command = [sys.executable, HERE / script, *map(str, screen)]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return {name: np.median(values) for name, values in found.items()}


def display_rows():
    if not all(map(shutil.which, ("Xvfb", "xdotool", "openbox"))):
        print("Frames on a display are not measured: that needs Xvfb, xdotool and openbox.")
        return
    for screen, size in (((1920, 1080, 1), "1920×1080"), ((3840, 2160, 2), "4K")):
        found = measured("display.py", *screen)
        for name, times, enough in (("playing", 50, 58), ("dragging", 40, 55)):
            rate, baseline = found[name], found["baseline"]
            is_met = rate >= enough or rate * baseline >= 1000 * times
            target = (f"{times} times, or {enough}/s", is_met) if screen[2] == 1 else ()
            yield row(
                f"{name}, {size}",
                1000 / rate,
                baseline,
                "solve_ivp and pyqtgraph",
                *target,
                fps=rate,
            )
    found = measured("box.py")
    turning, playing = found["turning"], found["playing"]
    target = "a parameter plays", "no slower", turning >= playing
    yield row("turning the box, 1920×1080", 1000 / turning, 1000 / playing, *target, fps=turning)


def frame_rows():
    found = measured("frames.py", 1920, 1080, 1)
    for name in ("slider", "click", "playback"):
        yield row(f"{name} event to frame", found[name])


def steadiness_rows():
    if sys.platform != "linux":
        print("Stalls and memory are not measured: that needs Linux.")
        return
    if all(map(shutil.which, ("Xvfb", "xdotool", "openbox"))):
        found = measured("steadiness.py", "lecture")
        is_met = found["stalls"] == 0 and found["MB"] <= 700
        longest = found.pop("longest")
        yield row("longest stall in a lecture", longest, None, "", "none, 700 MB", is_met, **found)
    found = measured("steadiness.py", "large")
    quiet = found.pop("quiet")
    yield row("50 variables, until quiet", quiet, None, "", "within 10 s", quiet < 10_000, **found)
    found = measured("steadiness.py", "gif")
    is_level = found["MB 200"] < 1.2 * found["MB 20"]
    yield row("a GIF of 200 frames", found.pop("time"), None, "", "level memory", is_level, **found)


def what_if_rows():
    found = measured("what_if.py")
    curve, one, nine = found["curve"], found["one"], found["nine"]
    yield row(
        "outcome curve after a slider",
        curve,
        None,
        "",
        "100 ms",
        curve <= 100,
        **{"200 runs": found["runs"]},
    )
    yield row(
        "a frame with nine values", nine, one, "one value", "at most 1.5 times", nine <= 1.5 * one
    )


def walk_rows():
    """The long walk takes over half an hour, so it is taken only with `--walk`."""
    if "--walk" in sys.argv:
        command = [sys.executable, HERE.parent / "ui" / "walk.py", "20000", "24"]
        with use_screen(1920, 1080):
            output = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
        found = json.loads(output.splitlines()[-1])
        is_met = found["stalls"] < 20 and not found["faults"]
        longest = found.pop("longest")
        yield row("longest stall in a walk", longest, None, "", "under 20 stalls", is_met, **found)


def launched(which, **environment):
    """The time until each stage that launch.py names."""
    with use_screen(1920, 1080):
        began, command = time.perf_counter(), [sys.executable, HERE / "launch.py", which]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, env=os.environ | environment
        ) as process:
            return {
                line.decode().strip(): 1000 * (time.perf_counter() - began)
                for line in process.stdout
            }


def launch_rows():
    # As pip does for an installed package, and so for the baseline.
    compileall.compile_dir(HERE.parents[1] / "phaseapp", quiet=1)
    pairs = [(launched("ours"), launched("empty")) for _ in range(7)]
    times = [(ours["field"], ours["picture"], empty["picture"]) for ours, empty in pairs]
    warm_field, ours, empty = np.median(times, axis=0)
    yield row(
        "warm launch to portrait",
        ours,
        empty,
        "empty pyqtgraph window",
        "at most 2.5 times",
        ours <= 2.5 * empty,
    )
    with tempfile.TemporaryDirectory() as cache:
        first = launched("ours", PHASEAPP_CACHE=cache)
    window, field, picture = first["window"], first["field"], first["picture"]
    yield row(
        "first launch to field",
        field,
        warm_field,
        "warm launch",
        "at most 1.25 times",
        field <= 1.25 * warm_field,
    )
    yield row(
        "first launch to portrait",
        picture,
        target="within 15 s",
        met=picture < 15_000,
        window=window,
    )


def main():
    rows = []
    print(f"{'work':<30}{'ours':>9}{'baseline':>10}{'ratio':>8}  {'against':<25}target")
    sources = numerics.rows, noise.rows, maps_and_fits.rows, display_rows, frame_rows, launch_rows
    for source in (*sources, what_if_rows, steadiness_rows, walk_rows):
        for found in source():
            rows.append(found)
            work, ours, baseline, against, target, met = list(found.values())[:6]
            compared = f"{baseline:10.1f}{baseline / ours:8.2f}" if baseline else " " * 18
            verdict = {True: "met", False: "MISSED", None: ""}[met]
            rest = " ".join(f"{key} {value:.3g}" for key, value in list(found.items())[6:])
            print(
                f"{work:<30}{ours:9.1f}{compared}  {against:<25}{target:<19}{verdict:<7}{rest}",
                flush=True,
            )
    Path("build").mkdir(exist_ok=True)
    Path("build/bench.json").write_text(json.dumps(rows, indent=1))


if __name__ == "__main__":
    main()
