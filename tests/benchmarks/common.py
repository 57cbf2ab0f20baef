"""The workload of the benchmarks, and how they are timed."""

import json
import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

TEXT = "x' = x(1 - x/4) - x y/(1 + x)\ny' = x y/(1 + x) - y/2"
STARTS = np.random.default_rng(0).uniform(0.2, 3, (100, 2))
UNTIL, RTOL, ATOL = 100, 1e-8, 1e-10


def rates(_, state, capacity=4.0, intake=1.0):
    x, y = state
    eaten = x * y / (1 + x)
    return [x * (1 - x / capacity) - intake * eaten, eaten - y / 2]


def scipy_run(start, **options):
    return solve_ivp(rates, (0, UNTIL), start, **{"rtol": RTOL, "atol": ATOL} | options)


def milliseconds(work, repeats):
    """The median, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - began))
    return statistics.median(times)


def row(work, ours, baseline=None, against="", target="", met=None, **more):
    return (
        {"work": work, "ours": ours, "baseline": baseline, "against": against}
        | {"target": target, "met": None if met is None else bool(met)}
        | more
    )


def use_screen(width, height, zoom=1):
    """Software rendering on a screen that is not there, and a home that is thrown away."""
    folder = tempfile.TemporaryDirectory()
    screen = {"name": "bench", "x": 0, "y": 0, "width": width, "height": height, "dpr": 1}
    path = Path(folder.name, "screens.json")
    path.write_text(json.dumps({"screens": [screen]}))
    os.environ["QT_QPA_PLATFORM"] = f"offscreen:configfile={path}"
    os.environ["QT_SCALE_FACTOR"] = str(zoom)
    os.environ["PHASEAPP_HOME"] = folder.name
    return folder
