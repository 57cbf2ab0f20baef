"""The rows that need no window."""

import tempfile
import tracemalloc
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from common import ATOL, RTOL, STARTS, TEXT, UNTIL, milliseconds, rates, row, scipy_run
from scipy.integrate import odeint

import phaseapp
from phaseapp.analysis.analyzer import Analyzer
from phaseapp.analysis.fates.basins import basins_of, label_grid
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.scene import system_of

HARD_SWEEPS = {
    "a slow-fast switch": (
        "x' = 0.02 + 3 (s x)^3/((s x)^3 + (8 y)^3 + 25^3) - 0.06 x; y' = 0.004 (x - y); s = 5",
        "s",
        0.5,
        18,
    ),
    "a singular epidemic": (
        "S' = (S + I)(1 - S - I) - 0.2 S - b S I/(S + I); I' = b S I/(S + I) - 1.2 I; b = 2",
        "b",
        0.5,
        4,
    ),
    "delayed blowflies": ("N' = P N(t - 15) exp(-N(t - 15)) - 0.175 N; P = 2", "P", 0.05, 10),
    "Rössler's doublings": ("x' = -y - z; y' = x + 0.2 y; z' = 0.2 + z (x - c); c = 3", "c", 2, 6),
    "a food chain": (
        "x' = x (1 - x) - f y; y' = f y - g z - 0.4 y; z' = g z - 0.01 z; b = 3\n"
        "f = 5 x/(1 + b x); g = 0.1 y/(1 + 2 y); x(0) = 0.8, y(0) = 0.2, z(0) = 9",
        "b",
        1.5,
        4,
    ),
}


def heyoka_loop():
    import heyoka

    x, y = heyoka.make_vars("x", "y")
    integrator = heyoka.taylor_adaptive(
        list(zip((x, y), rates(0, (x, y)), strict=True)), [1.0, 1.0], tol=RTOL
    )

    def loop():
        for start in STARTS:
            integrator.time, integrator.state[:] = 0.0, start
            integrator.propagate_until(float(UNTIL))

    return loop


def xpplab_loop():
    import xpplab

    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name, "model.ode")
    options = f"total={UNTIL},dt={UNTIL},meth=5dp,tol={RTOL},atol={ATOL}"
    path.write_text(f"x'=x*(1-x/4)-x*y/(1+x)\ny'=x*y/(1+x)-y/2\n@ {options}\ndone\n")
    model = xpplab.load(str(path))
    return lambda kept=folder: [model.run(x=x, y=y) for x, y in STARTS]


def trajectories():
    model = phaseapp.parse(TEXT)
    ours = milliseconds(lambda: phaseapp.simulate(model, STARTS, UNTIL), 31)
    loop = milliseconds(lambda: [scipy_run(start) for start in STARTS], 1)
    exact = [scipy_run(start, method="DOP853", rtol=1e-12, atol=1e-14).y[:, -1] for start in STARTS]
    error = abs(
        np.array([run.y[-1] for run in phaseapp.simulate(model, STARTS, UNTIL)]) - exact
    ).max()
    met = loop >= 300 * ours and error < 1e-5
    yield row("100 trajectories", ours, loop, "solve_ivp loop", "300 times", met, error=error)
    options = {"tfirst": True, "rtol": RTOL, "atol": ATOL, "mxstep": 10**5}
    others = {
        "odeint loop": lambda: [odeint(rates, start, [0, UNTIL], **options) for start in STARTS]
    }
    for name, make in (("xpplab loop", xpplab_loop), ("heyoka loop", heyoka_loop)):
        with suppress(ImportError):
            others[name] = make()
    for name, work in others.items():
        yield row("100 trajectories", ours, milliseconds(work, 5), name)


def analysis():
    model = phaseapp.load("holling-ii")
    ours, one = (
        milliseconds(lambda: phaseapp.analyze(model), 21),
        milliseconds(lambda: scipy_run(STARTS[0]), 11),
    )
    yield row(
        "full analysis of holling-ii", ours, one, "one solve_ivp run", "no slower", ours <= one
    )
    ours = milliseconds(lambda: phaseapp.sweep(model, "K", 0.5, 6), 5)
    yield row("sweep of holling-ii in K", ours, target="under 500 ms", met=ours < 500)
    for name, (text, *varied) in HARD_SWEEPS.items():
        hard = milliseconds(partial(phaseapp.sweep, phaseapp.parse(text), *varied), 3)
        yield row(
            f"sweep of {name}",
            hard,
            ours,
            "that of holling-ii",
            "at most 10 times",
            hard <= 10 * ours,
        )


def basins():
    scene = first_scene(phaseapp.load("competition"), preset="bistable")
    system, view, p = system_of(scene), scene.plane_window, scene.values

    def tinted():
        traps, grid = Analyzer(system, view, scene.span).traps, None
        while grid is None or len(grid) < 256:
            grid = label_grid(traps, view, grid)
        basins_of(traps, grid, view)
        return traps, grid

    def competing(state, _):
        a, b = state
        return [
            p["r1"] * a * (1 - (a + p["alpha12"] * b) / p["K1"]),
            p["r2"] * b * (1 - (b + p["alpha21"] * a) / p["K2"]),
        ]

    cells = np.random.default_rng(0).integers(1, 256, (300, 2))

    def ends():
        return np.array(
            [odeint(competing, start, [0, 100], rtol=1e-6)[-1] for start in view.point(cells / 256)]
        )

    ours, scaled = milliseconds(tinted, 7), milliseconds(ends, 3) * 256**2 / len(cells)
    traps, grid = tinted()
    found = np.array([traps.attractors[label].state for label in grid[cells[:, 1], cells[:, 0]]])
    wrong = int((abs(found - ends()).max(axis=1) > 1).sum())
    yield row(
        "256×256 basins",
        ours,
        scaled,
        "odeint, scaled",
        "100 times",
        scaled >= 100 * ours and not wrong,
        wrong=wrong,
    )


def growth():
    model = phaseapp.parse(TEXT)

    def peak(work):
        tracemalloc.start()
        work()
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    usual = partial(phaseapp.simulate, model, STARTS, UNTIL)
    many = np.random.default_rng(1).uniform(0.2, 3, (1000, 2))
    for name, starts, until in (("trajectories", many, UNTIL), ("span", STARTS, 10 * UNTIL)):
        large = partial(phaseapp.simulate, model, starts, until)
        pairs = [(milliseconds(large, 1), milliseconds(usual, 3)) for _ in range(21)]
        (time, base), memory = np.median(pairs, axis=0), peak(large) / peak(usual)
        met = time <= 12 * base and memory <= 12
        yield row(
            f"ten times the {name}",
            time,
            base,
            "the usual size",
            "at most 12 times",
            met,
            memory_ratio=memory,
        )


def rows():
    for measure in (trajectories, analysis, basins, growth):
        yield from measure()
