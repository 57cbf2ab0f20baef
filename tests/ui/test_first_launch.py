"""The window while other processes compile the kernels."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from driver import wait

from phaseapp.solve.kernels.caching import expect_cache
from phaseapp.ui import main_window
from phaseapp.ui.views.small_views import EquationsView


@pytest.fixture
def compiled(monkeypatch):
    """The compiling of a first launch, which lasts until this event is set."""
    event, warm_up = threading.Event(), main_window.warm_up

    def compile_slowly(shares):
        event.wait()
        monkeypatch.setattr(main_window, "warm_up", warm_up)
        warm_up(shares)

    monkeypatch.setattr(main_window, "is_compiled", lambda shares: False)
    monkeypatch.setattr(main_window, "warm_up", compile_slowly)
    yield event
    event.set()
    expect_cache(False)


def test_the_field_follows_a_slider_and_the_rest_comes_later(launch, compiled):
    app = launch(settles=False)
    frames, views = app.window.frames, app.views
    app.until(lambda: frames.frame and app.window.findChild(EquationsView).image)
    assert views.preparing.isVisible()
    assert views.plane.picture
    assert (frames.frame.tracks, frames.frame.findings.equilibria) == ((), None)

    wait(50)  # the sliders move when the equations have taken their height
    app.slide("K", 2)
    app.until(lambda: frames.frame.scene is app.scene)
    capacity = app.scene.values["K"]
    assert capacity == pytest.approx(2, abs=0.1)
    prey, predators = max(frames.frame.cut.nullclines[0], key=lambda line: line[:, 0].max()).T
    assert predators == pytest.approx((1 - prey / capacity) * (1 + prey) / 2)

    compiled.set()
    assert len(app.frame.tracks) == 2
    assert len(app.frame.findings.equilibria) == 3
    assert app.scene.values["K"] == capacity
    assert not views.preparing.isVisible()


@pytest.mark.exhaustive
def test_the_first_picture_needs_no_kernel(tmp_path):
    script = Path(__file__).parents[1] / "benchmarks" / "launch.py"
    done = subprocess.run(
        [sys.executable, script, "sketch"],
        env=os.environ | {"PHASEAPP_CACHE": str(tmp_path / "empty")},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.stdout.split() == ["window", "field"]
    assert not list((tmp_path / "empty").glob("*/01"))
