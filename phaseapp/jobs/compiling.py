"""Compiling the kernels at first launch.

numba compiles one function at a time and holds the GIL for much of it, so other processes
fill its cache while the window stays alive.
"""

import gc
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import cast

import numpy as np
from numba.core import event

from ..analysis.cycles.planar import PlanarCycles
from ..analysis.equilibria.classify import steady_zeros
from ..analysis.fates.basins import Traps
from ..analysis.return_map import Ray
from ..analysis.window import Window
from ..compute.blocking import run_jobs
from ..compute.job import Call, Host, JobError, report
from ..model.document import build_model
from ..solve.arrays import floats
from ..solve.batch import easy_runs
from ..solve.cancel import checkpoint, compilations
from ..solve.chance import chance_runs
from ..solve.flows import solve_flow
from ..solve.kernels.caching import cache_folder, expect_cache, has_room, is_filled, mark_filled
from ..solve.kernels.strokes import fill_shapes, strands, stroke
from ..solve.maps import orbits
from ..solve.noise_runs import noise_runs
from ..solve.runs import Projector
from ..solve.system import System

FIRST, REST = "01", "2"
_USUAL_SECONDS = 10


class _CompilationCounter(event.Listener):  # type: ignore[misc]
    """Tells the compute service that a job which passes no checkpoint does not hang."""

    def on_start(self, compilation: object) -> None:
        compilations.append(compilation)

    def on_end(self, compilation: object) -> None:
        compilations.pop()


event.register("numba:compile", _CompilationCounter())


def _exercises() -> list[list[Callable[[], object]]]:
    """A call of each kernel: two equal shares that a first portrait needs, and then the rest."""
    document = {"equations": "x' = y; y' = -x", "events": [{"rate": 1, "change": {"x": 1}}]}
    system, window = System(build_model(document), {}, np.ones(2)), Window.of([(-1, 1)] * 2)
    noisy = System(build_model({"equations": "x[n+1] = noise"}), {}, np.ones(1))
    start, zeros = floats([0.5, 0]), steady_zeros(system)
    projector = Projector(window.axes[0], window.axes[1], (0, 9), (0, 9))
    pixels, marks = np.zeros((1, 1), np.uint32), np.zeros((1, 1), np.uint16)
    return [
        [
            lambda: solve_flow(system, start, 1.0).line(projector),
            partial(strands, pixels.ravel(), 1, 0, np.zeros(8), np.zeros((1, 2))),
            partial(fill_shapes, pixels, 0, np.zeros(8), np.zeros((0, 4, 2)), np.zeros(8)),
            partial(stroke, pixels, marks, 1, 0, np.zeros(8), np.zeros((1, 2))),
        ],
        [
            partial(zeros.polish, [start], window.size),
            lambda: Ray(system, 0 * start, np.eye(2), window).laps([0.5], 1),
            lambda: Traps(system, (), PlanarCycles(), window).labels(start[None]),
        ],
        [
            partial(zeros.curve, start, window.low, window.high, window.size),
            partial(easy_runs, system, np.ones((4, 2)), 1.0, 1e-8, True, 99),
            partial(orbits, system, [[0, 0, 0]], 1),
            partial(chance_runs, system, start, floats([0, 1]), 1, 0, 1.0, 99),
            partial(noise_runs, noisy, [0], floats([0, 1]), 1, 0, (None,), 99),
        ],
    ]


def _spare_numba_the_blas() -> None:
    """Keeps numba from looking for BLAS.

    No kernel uses it, and the search imports scipy.linalg, which is slow.
    """
    name = "scipy.linalg.cython_blas"
    if name not in sys.modules:
        cast(dict[str, object], sys.modules)[name] = None
        with suppress(ImportError):
            import_module("numba.np.arraymath")
        del sys.modules[name]


def is_compiled(shares: str) -> bool:
    """Whether the cache holds the kernels of the given shares."""
    folder = cache_folder()
    return folder is not None and is_filled(folder, shares)


def warm_up(shares: str) -> None:
    """Loads the kernels of the given shares.

    If they must be compiled first, it reports progress.
    """
    folder, is_cached = cache_folder(), is_compiled(shares)
    on_progress: Callable[[float], None] = (lambda share: None) if is_cached else report
    on_progress(0)
    is_helped = folder is not None and not is_cached and has_room(folder)
    try:
        if is_helped:
            _in_other_processes(shares)
    finally:
        expect_cache(False)
    exercises = [exercise for share in shares for exercise in _exercises()[int(share)]]
    for done, exercise in enumerate(exercises, 1):
        checkpoint()
        exercise()
        on_progress(0.95 if is_helped else 0.95 * done / len(exercises))
    if folder and not is_cached:
        mark_filled(folder, shares)


def load_compiled() -> None:
    """Loads the kernels that the cache holds, and compiles none."""
    for shares in (FIRST, REST):
        if is_compiled(shares):
            warm_up(shares)


def _in_other_processes(shares: str) -> None:
    """Compiles each share in a process of its own. If they fail, the caller compiles afterwards."""
    began = time.monotonic()

    def show_progress() -> None:
        report(0.95 * float(np.tanh(1.5 * (time.monotonic() - began) / _USUAL_SECONDS)))

    hosts = (
        Host(f"compiler {share}", is_low_priority=True, is_serial=True, hung_after=60.0)
        for share in shares
    )
    jobs = [Call(partial(_compile, share), host) for share, host in zip(shares, hosts, strict=True)]
    with suppress(JobError):
        run_jobs(jobs, while_waiting=show_progress)


def _compile(share: str) -> None:
    gc.disable()
    _spare_numba_the_blas()
    for exercise in _exercises()[int(share)]:
        exercise()
