import io
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sample_jobs import HOST, Endless, Stamp, die_unless, has_qt, same

import phaseapp
from phaseapp.compute.blocking import run_jobs
from phaseapp.compute.cache import ByteCache, size_of
from phaseapp.compute.job import Call, JobError
from phaseapp.compute.messages import Kind, Message, Receiver, Sender
from phaseapp.compute.processes import Processes
from phaseapp.compute.service import CHECK_EVERY, Service
from phaseapp.jobs.frames import AnalysisJob
from phaseapp.jobs.hosts import INTERACTIVE
from phaseapp.model.catalog import built_in_entries
from phaseapp.scene.frames.building import first_scene
from phaseapp.solve.runs import Run

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses signals, or /proc")


class Loop:
    """A service, and the event loop that drives it."""

    def __init__(self, processes):
        self.inbox, self.failures, self.results = SimpleQueue(), [], []
        self.service = Service(self.inbox.put, self.failures.append, processes)

    def until(self, condition):
        deadline = time.monotonic() + 100
        while not condition():
            assert time.monotonic() < deadline
            try:
                self.inbox.get(timeout=CHECK_EVERY)()
            except Empty:
                self.service.check()

    def finish(self):
        self.until(lambda: self.service.is_idle)
        return self.results

    def call(self, function, *args, method="enqueue", host=HOST):
        job = Call(partial(function, *args), host)
        return getattr(self.service, method)("key", job, self.results.append)

    def start(self, job, key="key"):
        """Returns the process in which an endless job has begun."""
        pids = []
        self.service.submit(key, job, on_progress=lambda _, pid: pids.append(pid))
        self.until(lambda: pids)
        return pids


@pytest.fixture(scope="module")
def processes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
        yield (shared := Processes())
    shared.close()


@pytest.fixture
def loop(processes):
    yield (made := Loop(processes))
    assert made.service.close(10)


def test_queued_jobs_all_run_in_order_and_one_can_be_withdrawn(loop):
    tickets = [loop.call(same, k) for k in range(5)]
    loop.service.withdraw(tickets[3])
    assert loop.finish() == [0, 1, 2, 4]


def test_the_newest_wins_and_cancels_the_running_job(loop):
    (pid,) = loop.start(Endless())
    for k in range(5):
        loop.call(same, k, method="submit")
    loop.call(os.getpid)
    assert loop.finish() == [4, pid]


def test_a_job_of_another_key_does_not_wait(loop):
    loop.start(Endless(), "other")
    loop.call(same, 1)
    loop.until(lambda: loop.results)
    assert loop.service.is_busy("other")


def test_a_job_is_made_after_the_one_before_has_had_its_effect(loop):
    loop.call(same, 1)
    loop.service.enqueue("key", lambda: Call(loop.results.copy), loop.results.append)
    assert loop.finish() == [1, [1]]


def test_an_error_arrives_whole_and_the_next_job_runs(loop):
    loop.call(phaseapp.parse, "x' = 1\ny' = (")
    loop.call(lambda: "cannot be pickled")
    loop.call(threading.Lock)  # nor can this result
    loop.call(same, 1)
    assert loop.finish() == [1]
    assert len(loop.failures) == 3
    with pytest.raises(phaseapp.ModelError) as here:
        phaseapp.parse("x' = 1\ny' = (")
    assert (str(loop.failures[0]), loop.failures[0].line) == (str(here.value), 2)


def test_equal_jobs_share_one_result(loop):
    for name in "aba":
        loop.service.enqueue("key", Stamp(name), loop.results.append)
    first, other, again = loop.finish()
    assert first == again == loop.service.known(Stamp("a")) != other


def test_a_job_is_run_again_when_its_process_dies(loop, tmp_path):
    loop.call(die_unless, tmp_path / "died")
    assert (loop.finish(), loop.failures) == (["recovered"], [])


def test_a_job_that_always_kills_its_process_is_given_up(loop):
    loop.call(os._exit, 1)
    loop.call(same, 1)
    assert loop.finish() == [1]
    assert [type(error) for error in loop.failures] == [JobError]


def test_a_job_past_its_time_limit_is_killed_and_its_neighbor_goes_on(loop):
    neighbors = loop.start(Endless(), "other")
    loop.start(Endless(has_checkpoints=False, time_limit=0.3))
    loop.until(lambda: len(neighbors) > 1)
    assert [str(error) for error in loop.failures] == [
        "A computation was stopped after 0.3 seconds."
    ]
    assert neighbors[0] != neighbors[1]


@on_linux
def test_a_frozen_process_is_replaced(loop):
    pids = loop.start(Endless())
    os.kill(pids[0], signal.SIGSTOP)
    loop.until(lambda: len(pids) > 1)
    assert not Path(f"/proc/{pids[0]}").exists()


def test_jobs_run_on_threads_if_no_process_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    loop = Loop(None)
    loop.call(os.getpid)
    assert loop.finish() == [os.getpid()]
    assert loop.service.close(10)
    with pytest.raises(JobError, match="could not be started"):
        run_jobs([Call(os.getpid, HOST._replace(is_serial=True))])


def test_an_idle_process_ends_at_its_limit(loop):
    loop.call(os.getpid, host=(host := HOST._replace(idle_limit=0.2)))
    loop.until(lambda: not loop.service.needs_checks)
    assert loop.results and loop.service.processes.by_host[host].has_ended


@on_linux
def test_a_busy_process_does_not_outlive_a_killed_parent(processes):
    code = (
        "from sample_jobs import Endless; from phaseapp.compute.blocking import run_jobs;"
        "run_jobs([Endless(False)], lambda _, pid: print(pid, flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        status = Path(f"/proc/{int(parent.stdout.readline())}/status")
        parent.kill()
    deadline = time.monotonic() + 30
    with suppress(FileNotFoundError, ProcessLookupError):
        while "zombie" not in status.read_text():
            assert time.monotonic() < deadline
            time.sleep(0.02)


@pytest.mark.exhaustive
def test_every_model_comes_back_as_itself_and_no_qt_is_imported(loop):
    long_sum = phaseapp.parse("x' = " + " + ".join(f"{k} x" for k in range(1, 900)))
    models = [long_sum, *(phaseapp.load(entry.key) for entry in built_in_entries())]
    loop.call(same, models, host=INTERACTIVE)
    loop.call(has_qt, host=INTERACTIVE)
    loop.until(lambda: loop.results)
    loop.service.enqueue("key", AnalysisJob(first_scene(phaseapp.load("sir")), "all"))
    loop.call(has_qt, host=INTERACTIVE)
    assert (loop.finish(), loop.failures) == ([models, False, False], [])


def test_what_was_sent_lately_is_not_sent_again():
    pipe, runs = io.BytesIO(), [Run(np.zeros(10**6), np.ones((1, 1))) for _ in range(4)]
    sender, ends = Sender(pipe), [0]
    for run in (order := [runs[0], runs[0], *runs[1:], runs[0]]):
        sender.send(Message(Kind.DONE, 1, run))
        ends.append(pipe.tell())
    assert (np.diff(ends) > 10**6).tolist() == [True, False, True, True, True, True]
    receiver = Receiver(io.BytesIO(pipe.getvalue()))
    assert [receiver.receive().value for _ in order] == order


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 60))))
def test_a_cache_keeps_the_newest_within_its_bytes(entries):
    cache = ByteCache(100, len)
    for key, size in entries:
        cache.put(key, bytes(size))
        assert key in cache
        assert cache.bytes == sum(len(cache.get(k) or b"") for k in range(10)) <= 100


def test_a_size_counts_each_array_once():
    run = Run(np.zeros(10**5), np.zeros((10**5, 2)))
    assert size_of({"runs": (run, run)}) == pytest.approx(24 * 10**5, rel=0.01)
