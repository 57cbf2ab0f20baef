"""The compute service: it orders jobs, sends them to hosts, watches them, and keeps results."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ..solve.cancel import checkpoint
from .job import THREAD, Job, JobError, OnProgress
from .messages import Kind, Message
from .processes import Process, Processes
from .runner import Runner

T = TypeVar("T")
# A job, or a function that makes it when its turn has come.
JobSource = Job[T] | Callable[[], Job[T]]
OnFailure = Callable[[Exception], object]

CHECK_EVERY = 0.1  # seconds
_MOST_CRASHES = 3  # of its process, before a job is given up
_numbers = itertools.count(1)


@dataclass(eq=False)
class Ticket:
    """A job that has been asked for. `Service.withdraw` takes it back."""

    key: Hashable
    source: JobSource[Any]
    then: Callable[[Any], object] | None
    on_progress: OnProgress | None
    on_failure: OnFailure | None
    is_wanted: bool = True  # False once it is cancelled or over
    is_outdated: bool = False  # a newer job waits for it
    job: Job[Any] | None = None
    place: Process | Runner | None = None
    number: int = 0
    crashes: int = 0
    # Seconds are counted in checks, so that a laptop's sleep does not count.
    age: float = 0.0
    working_for: float = 0.0  # without the time for starting a process and compiling kernels
    cancelled_for: float = 0.0


class Service:
    """Runs jobs, one at a time for each key. A key is any hashable value, such as the asker.

    The service belongs to one thread, which makes all calls and gets all callbacks. `post` must
    have a function called on that thread, and that thread calls `check` while `needs_checks`.
    """

    def __init__(
        self,
        post: Callable[[Callable[[], object]], object],
        on_failure: OnFailure,
        processes: Processes | None = None,
        at_checkpoint: Callable[[], object] = lambda: None,
    ) -> None:
        """Makes a service that has no jobs yet.

        Processes that are given outlive the service. Jobs on threads call `at_checkpoint`.
        """
        self._post, self._on_failure = post, on_failure
        self.processes, self._owns_processes = processes or Processes(), processes is None
        self._threads = Runner(at_checkpoint, self.on_new_thread)
        self._running: dict[Hashable, Ticket] = {}
        self._waiting: dict[Hashable, deque[Ticket]] = {}
        self._results = self.processes.results
        self.is_closed = False

    def submit(
        self,
        key: Hashable,
        job: JobSource[T],
        then: Callable[[T], object] | None = None,
        on_progress: OnProgress | None = None,
        on_failure: OnFailure | None = None,
    ) -> Ticket:
        """Runs a job in place of all earlier ones of its key: the newest wins."""
        self.drop_waiting(key)
        if running := self._running.get(key):
            running.is_outdated = True
            self._cancel_if_outdated(running)
        return self.enqueue(key, job, then, on_progress, on_failure)

    def enqueue(
        self,
        key: Hashable,
        job: JobSource[T],
        then: Callable[[T], object] | None = None,
        on_progress: OnProgress | None = None,
        on_failure: OnFailure | None = None,
    ) -> Ticket:
        """Runs a job after all earlier ones of its key, so that none is dropped."""
        ticket = Ticket(key, job, then, on_progress, on_failure)
        self._waiting.setdefault(key, deque()).append(ticket)
        self._start_next(key)
        self.on_start()
        return ticket

    def on_start(self) -> None:
        """Called for each new job, so that a subclass can begin to call `check`."""

    def on_new_thread(self) -> None:
        """Called on each of the service's threads, before its first job."""

    def result_of(self, job: Job[T]) -> T:
        """Runs a short job, and waits for its result. Only a job on a thread may call this."""
        future: Future[T] = Future()
        self._post(
            partial(self.enqueue, future, job, future.set_result, on_failure=future.set_exception)
        )
        while not wait([future], CHECK_EVERY).done:
            checkpoint()
        return future.result()

    def withdraw(self, ticket: Ticket) -> None:
        """Cancels one job. None of its callbacks is called after this."""
        if ticket.is_wanted and ticket.place:
            ticket.place.cancel(ticket.number)
        ticket.is_wanted = False

    def cancel(self, key: Hashable) -> None:
        """Cancels all jobs of a key."""
        self.drop_waiting(key)
        if running := self._running.get(key):
            self.withdraw(running)

    def drop_waiting(self, key: Hashable) -> None:
        """Cancels the jobs of a key that have not begun."""
        for ticket in self._waiting.pop(key, ()):
            ticket.is_wanted = False

    def known(self, job: Job[T]) -> T | None:
        """The result of an equal job, if it is in the cache."""
        result: T | None = self._results.get(job)
        return result

    def is_busy(self, key: Hashable) -> bool:
        return key in self._running

    @property
    def is_idle(self) -> bool:
        return not self._running

    @property
    def needs_checks(self) -> bool:
        limits = (process.host.idle_limit for process in self.processes.alive)
        return not self.is_idle or any(map(math.isfinite, limits))

    def check(self) -> None:
        """Enforces all time limits. To be called every `CHECK_EVERY` seconds."""
        for process in self.processes.alive:
            process.check(CHECK_EVERY)
        for ticket in list(self._running.values()):
            ticket.age += CHECK_EVERY
            self._cancel_if_outdated(ticket)
            place = ticket.place
            if isinstance(place, Process) and place.is_ready and not place.is_compiling:
                self._check_limits(ticket, place)

    def close(self, seconds: float) -> bool:
        """Cancels all jobs. Returns False if a thread is still inside a kernel after that time."""
        self.is_closed = True
        for key in list(self._running):
            self.cancel(key)
        if self._owns_processes:
            self.processes.close()
        return self._threads.stop(seconds)

    def _cancel_if_outdated(self, ticket: Ticket) -> None:
        if ticket.is_outdated and ticket.job and ticket.age >= ticket.job.patience:
            self.withdraw(ticket)

    def _check_limits(self, ticket: Ticket, process: Process) -> None:
        assert ticket.job
        ticket.working_for += CHECK_EVERY
        if not ticket.is_wanted:
            ticket.cancelled_for += CHECK_EVERY
            if ticket.cancelled_for > process.host.hung_after:
                process.kill()
        elif ticket.working_for > (limit := ticket.job.time_limit):
            self.withdraw(ticket)
            self._fail(ticket, JobError(f"A computation was stopped after {limit:g} seconds."))

    def _start_next(self, key: Hashable) -> None:
        while key not in self._running and not self.is_closed and self._waiting.get(key):
            if (ticket := self._waiting[key].popleft()).is_wanted:
                self._running[key] = ticket
                self._start(ticket)
        if not self._waiting.get(key):
            self._waiting.pop(key, None)

    def _start(self, ticket: Ticket) -> None:
        ticket.number = number = next(_numbers)

        def reply(message: Message) -> None:
            self._post(partial(self._take, ticket, message))

        try:
            source = ticket.job or ticket.source
            ticket.job = job = source if isinstance(source, Job) else source()
            if job.is_cached and job in self._results:
                reply(Message(Kind.DONE, number, self.known(job)))
            else:
                ticket.place = self._place_for(job)
                ticket.place.start(number, job, reply)
        except Exception as error:
            reply(Message(Kind.FAILED, number, error))

    def _place_for(self, job: Job[Any]) -> Process | Runner:
        if job.host == THREAD:
            return self._threads
        process = self.processes.get(job.host)
        if process is None and job.host.is_serial:
            raise JobError(f"The {job.host.name} process could not be started.")
        if process is None or (job.is_needed_at_launch and self.processes.is_first_start(process)):
            return self._threads
        return process

    def _take(self, ticket: Ticket, message: Message) -> None:
        kind, _, value = message
        if self.is_closed:
            return
        if kind is Kind.PROGRESS:
            if ticket.is_wanted and ticket.on_progress:
                ticket.on_progress(*value)
            return
        if kind is Kind.LOST and ticket.is_wanted and not ticket.is_outdated:
            ticket.crashes += value
            if ticket.crashes < _MOST_CRASHES:
                self._start(ticket)
                return
            cause = "A computation was given up: its process ended or hung each time."
            kind, value = Kind.FAILED, JobError(cause)
        if kind is Kind.DONE and ticket.job and ticket.job.is_cached:
            self._results.put(ticket.job, value)
        was_wanted, ticket.is_wanted = ticket.is_wanted, False
        try:  # the next job of the key is made only after the callback, whose effect it may need
            if was_wanted and kind is Kind.DONE and ticket.then:
                ticket.then(value)
            elif was_wanted and kind is Kind.FAILED:
                self._fail(ticket, value)
        finally:
            del self._running[ticket.key]
            self._start_next(ticket.key)

    def _fail(self, ticket: Ticket, error: Exception) -> None:
        (ticket.on_failure or self._on_failure)(error)
