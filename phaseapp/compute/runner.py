"""Running jobs on threads, in a compute process or beside the window."""

import threading
import time
import traceback
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

from ..solve.arrays import quietly
from ..solve.cancel import Superseded, cancellable
from .job import Job, reporter
from .messages import Kind, Message

Reply = Callable[[Message], object]
# How long a thread waits for the GIL before it asks for it, in seconds. Each call of a kernel or of
# Qt gives the GIL up. Windows waits in whole milliseconds, rounded down, so less would spin.
SWITCH_INTERVAL = 0.0011
_Inbox = SimpleQueue[tuple[int, Job[Any], Reply] | None]


class Runner:
    """Runs jobs and replies with their progress. Each job's last reply says how it ended."""

    def __init__(
        self,
        at_checkpoint: Callable[[], object] = lambda: None,
        on_new_thread: Callable[[], object] = lambda: None,
    ) -> None:
        self._at_checkpoint, self._on_new_thread = at_checkpoint, on_new_thread
        self._threads: list[tuple[threading.Thread, _Inbox]] = []
        # The thread that worked last works next. ThreadPoolExecutor takes them in turn, and each
        # then holds its own heap and scratch images, none of which is in the processor's cache.
        self._idle: list[_Inbox] = []
        self.unfinished: set[int] = set()  # the numbers of jobs
        self._wanted: set[int] = set()  # those of them that are not cancelled

    def start(self, number: int, job: Job[Any], reply: Reply) -> None:
        """Accepts a job, and runs it on another thread."""
        self.accept(number)
        self.run_aside(number, job, reply)

    def accept(self, number: int) -> None:
        """Notes a job that will be run, so that it can be cancelled from now on."""
        self.unfinished.add(number)
        self._wanted.add(number)

    def run_aside(self, number: int, job: Job[Any], reply: Reply) -> None:
        """Runs an accepted job on another thread."""
        if self._idle:
            inbox = self._idle.pop()
        else:
            inbox = SimpleQueue()
            thread = threading.Thread(target=self._serve, args=[inbox], name="job", daemon=True)
            self._threads.append((thread, inbox))
            thread.start()
        inbox.put((number, job, reply))

    def _serve(self, inbox: _Inbox) -> None:
        self._on_new_thread()
        while work := inbox.get():
            self.run(*work, when_free=lambda: self._idle.append(inbox))
            del work  # an idle thread must not keep a frame alive

    def cancel(self, number: int) -> None:
        """Stops a job at its next checkpoint."""
        self._wanted.discard(number)

    def run(
        self, number: int, job: Job[Any], reply: Reply, when_free: Callable[[], None] = lambda: None
    ) -> None:
        """Runs an accepted job on this thread. `when_free` is called just before the last reply."""

        def is_stale() -> bool:
            self._at_checkpoint()
            return number not in self._wanted

        reporter.set(lambda share, so_far: reply(Message(Kind.PROGRESS, number, (share, so_far))))
        try:
            if number not in self._wanted:
                raise Superseded
            with cancellable(is_stale):
                end = Message(Kind.DONE, number, quietly(job.run)())
        except Superseded:
            end = Message(Kind.CANCELLED, number)
        except Exception as error:
            end = _failure(number, error)
        when_free()
        try:
            reply(end)
        except Exception as error:  # it holds something that cannot be pickled
            reply(_failure(number, RuntimeError(f"{end.value!r:.200} cannot be sent: {error}")))
        self.unfinished.discard(number)
        self._wanted.discard(number)

    def stop(self, seconds: float) -> bool:
        """Cancels all jobs. Returns False if one is still inside a kernel after that time."""
        self._wanted.clear()
        deadline = time.monotonic() + seconds
        for _, inbox in self._threads:
            inbox.put(None)
        for thread, _ in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
        return not any(thread.is_alive() for thread, _ in self._threads)


def _failure(number: int, error: Exception) -> Message:
    """The message that a job failed. The traceback goes along as a note, since pickle drops it."""
    error.add_note("".join(traceback.format_exception(error)))
    return Message(Kind.FAILED, number, error)
