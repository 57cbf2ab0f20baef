"""Running jobs on threads, in a compute process or beside the window."""

import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from ..solve.arrays import quietly
from ..solve.cancel import Superseded, cancellable
from .job import Job, reporter
from .messages import Kind, Message

Reply = Callable[[Message], object]
# How long a thread waits for the GIL before it asks for it, in seconds. Each call of a kernel or of
# Qt gives the GIL up. Windows waits in whole milliseconds, rounded down, so less would spin.
SWITCH_INTERVAL = 0.0011
_MOST_THREADS = 32  # more than there are keys, so that no job waits for one of another key


class Runner:
    """Runs jobs and replies with their progress. Each job's last reply says how it ended."""

    def __init__(self, at_checkpoint: Callable[[], object] = lambda: None) -> None:
        self._at_checkpoint = at_checkpoint
        self._threads = ThreadPoolExecutor(_MOST_THREADS, "job")
        self._futures: set[Future[None]] = set()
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
        self._futures.add(future := self._threads.submit(self.run, number, job, reply))
        future.add_done_callback(self._futures.discard)

    def cancel(self, number: int) -> None:
        """Stops a job at its next checkpoint."""
        self._wanted.discard(number)

    def run(self, number: int, job: Job[Any], reply: Reply) -> None:
        """Runs an accepted job on this thread."""

        def is_stale() -> bool:
            self._at_checkpoint()
            return number not in self._wanted

        reporter.set(lambda share, so_far: reply(Message(Kind.PROGRESS, number, (share, so_far))))
        try:
            if number not in self._wanted:
                raise Superseded
            with cancellable(is_stale):
                reply(Message(Kind.DONE, number, quietly(job.run)()))
        except Superseded:
            reply(Message(Kind.CANCELLED, number))
        except Exception as error:
            _reply_with_error(reply, number, error)
        finally:
            self.unfinished.discard(number)
            self._wanted.discard(number)

    def stop(self, seconds: float) -> bool:
        """Cancels all jobs. Returns False if one is still inside a kernel after that time."""
        self._wanted.clear()
        has_stopped = not wait(list(self._futures), seconds).not_done
        self._threads.shutdown(wait=has_stopped)
        return has_stopped


def _reply_with_error(reply: Reply, number: int, error: Exception) -> None:
    """The traceback goes along as a note, since pickle drops it."""
    trace = "".join(traceback.format_exception(error))
    error.add_note(trace)
    try:
        reply(Message(Kind.FAILED, number, error))
    except Exception:  # it holds something that cannot be pickled
        reply(Message(Kind.FAILED, number, RuntimeError(trace)))
