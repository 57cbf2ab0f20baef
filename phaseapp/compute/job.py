"""What a job is, where it runs, and how it reports its progress."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from ..model.errors import ModelError

T = TypeVar("T")
OnProgress = Callable[[float, Any], object]  # takes the share that is done, and the result so far


class JobError(ModelError):
    """A job ran out of time, or its process could not finish it."""


class Host(NamedTuple):
    """A kind of process that runs jobs. The service keeps at most one process of each kind."""

    name: str
    prepare: Callable[[], object] | None = None  # called once, before the first job
    is_low_priority: bool = False
    is_serial: bool = False  # one job at a time, on the main thread; otherwise a thread for each
    hung_after: float = 15.0  # seconds without a sign of life, or without obeying a cancel
    idle_limit: float = math.inf  # seconds without a job, after which the process is ended


# Not a process: threads beside the caller, for painting and for waiting on the disk.
THREAD = Host("thread")


class Job(Generic[T]):
    """Work for the service. A subclass is a frozen dataclass of all that the result depends on.

    A job is run again if its process dies, so running it twice must do no harm. Unless its host
    is `THREAD`, the job and its result are pickled.
    """

    host: Host = THREAD
    time_limit: float = math.inf  # seconds
    patience: float = 0.0  # seconds for which it is left to finish although a newer job waits
    is_cached: bool = False  # the result is kept for equal jobs, so the job must be hashable
    is_needed_at_launch: bool = False  # it runs on a thread until its process has first started

    def run(self) -> T:
        """Returns the result. A long job calls `checkpoint` often, and may call `report`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Call(Job[T]):
    """A job that calls a function. For a process, that must be one of a module, or a `partial`."""

    function: Callable[[], T]
    host: Host = THREAD
    time_limit: float = math.inf
    patience: float = 0.0

    def run(self) -> T:
        return self.function()


reporter: ContextVar[OnProgress] = ContextVar("reporter", default=lambda share, so_far: None)


def report(share: float, so_far: object = None) -> None:
    """Tells whoever asked for the running job what share of it is done, and the result so far."""
    reporter.get()(share, so_far)
