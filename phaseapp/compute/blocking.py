"""The service for code that has no event loop, and can wait."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import TypeVar

from ..solve.cancel import checkpoint
from .job import Job, OnProgress
from .service import CHECK_EVERY, Service

T = TypeVar("T")


def _raise(error: Exception) -> None:
    raise error


def run_jobs(
    jobs: Sequence[Job[T]],
    on_progress: OnProgress | None = None,
    while_waiting: Callable[[], object] = lambda: None,
) -> list[T]:
    """Runs jobs side by side in new processes, and returns their results or raises their error."""
    inbox: SimpleQueue[Callable[[], object]] = SimpleQueue()
    service, results, checked = Service(inbox.put, _raise), dict[int, T](), time.monotonic()
    try:
        for k, job in enumerate(jobs):
            service.enqueue(k, job, partial(results.__setitem__, k), on_progress)
        while not service.is_idle:
            checkpoint()
            with suppress(Empty):
                inbox.get(timeout=CHECK_EVERY / 2)()
            if time.monotonic() - checked >= CHECK_EVERY:
                checked = time.monotonic()
                service.check()
                while_waiting()
    finally:
        service.close(0)
    return [results[k] for k in range(len(jobs))]
