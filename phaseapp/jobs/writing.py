"""The exports that are text: a scene's trajectories as CSV, and its model for XPPAUT."""

import io
from pathlib import Path

import numpy as np

from ..model.files import write_atomically
from ..model.foreign.xpp_export import ode_text
from ..model.model import Setup
from ..scene.files.table import write_runs
from ..scene.frames.cache import FrameCache
from ..scene.frames.frame import quick_frame
from ..scene.state.scene import Scene


def write_table(scene: Scene, path: Path) -> None:
    frame, text = quick_frame(scene, 0.0, FrameCache()), io.StringIO()
    runs = [track.run for track in frame.tracks]
    is_map = scene.model.kind == "map"
    times = (
        np.arange(max((len(run.t) for run in runs), default=0), dtype=float)
        if is_map
        else np.linspace(0, scene.span, 1001)
    )
    write_runs(text, frame.system, runs, times, numbered=True)
    write_atomically(path, text.getvalue().encode())


def write_ode(scene: Scene, path: Path) -> None:
    setup = Setup(
        scene.values,
        starts=(scene.trajectory.start,) if scene.trajectory else (),
        axes=scene.plane.axes,
    )
    write_atomically(path, ode_text(scene.model, setup, scene.plane.ranges, scene.span).encode())
