import gc
import threading

import pytest
from driver import Driver

from phaseapp import ModelError
from phaseapp.compute.processes import THREAD_NAME
from phaseapp.ui.state.deriving import Deriving
from phaseapp.ui.state.sweeps import SweepScheduler


@pytest.fixture
def launch(qapp, request, monkeypatch):
    """A test fails if a job raises, or if a thread outlives its window."""
    # A sweep for each slider, after each change, would be most of a test's time.
    if not request.node.get_closest_marker("slider_ticks"):
        monkeypatch.setattr(SweepScheduler, "find_ticks", lambda _: None)
    # So would starting SymPy, for each model that has no cycle.
    if not request.node.get_closest_marker("proved_results"):
        monkeypatch.setattr(Deriving, "steps_for_results", lambda *_: [])
    drivers = []
    gc.disable()

    def opened(*args, **options):
        drivers.append(Driver(*args, **options))
        return drivers[-1]

    yield opened
    for driver in drivers:
        if not driver.session.jobs.is_closed:
            driver.close()
    gc.collect(1)
    gc.enable()
    assert [e for driver in drivers for e in driver.failures if not isinstance(e, ModelError)] == []
    assert {thread.name for thread in threading.enumerate()} <= {"MainThread", THREAD_NAME}


@pytest.fixture
def app(launch):
    return launch()
