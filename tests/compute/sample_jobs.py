"""Jobs for the tests of the service. A compute process imports them from here."""

import os
import sys
import time
from dataclasses import dataclass

from phaseapp.compute.job import Host, Job, report
from phaseapp.solve.cancel import checkpoint

HOST = Host("test", hung_after=2.0)


def same(value):
    return value


def has_qt():
    return any(name.startswith("PySide6") for name in sys.modules)


def die_unless(path):
    """Ends its process the first time."""
    if not path.exists():
        path.touch()
        os._exit(1)
    return "recovered"


@dataclass(frozen=True)
class Endless(Job):
    """Reports its process, and goes on until it is stopped."""

    has_checkpoints: bool = True
    time_limit: float = float("inf")

    host = HOST

    def run(self):
        report(0.5, os.getpid())
        while True:
            time.sleep(0.01)
            if self.has_checkpoints:
                checkpoint()


@dataclass(frozen=True)
class Stamp(Job):
    """Gives a result that is different at each run."""

    name: str

    host = HOST
    is_cached = True

    def run(self):
        return os.urandom(8)
