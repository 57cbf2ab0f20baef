"""The main program of a compute process. It ends when its input does, so with its parent."""

import faulthandler
import gc
import os
import sys
import threading
import time
from queue import SimpleQueue
from typing import IO

from ..solve.cancel import compilations
from .heap import trim_heap
from .job import Host
from .messages import Kind, Message, Receiver, Sender, UnreadableError
from .runner import SWITCH_INTERVAL, Runner

_ALIVE_EVERY = 0.5  # seconds, while there is a job
_TRIM_EVERY = 4.0  # seconds, at most; the next job must ask for that memory again
_STUCK_AFTER = 60  # seconds for which one call may hold the GIL
# The GUI thread comes first. A step of 3 halves the share of a busy processor, so larger ones would
# starve a process beside other programs.
_NICENESS, _LOW_NICENESS = 2, 5
_STD_INPUT_HANDLE = -10


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Returns standard input and output, and hides them from libraries that might print."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        # A DLL that looks at standard input as it loads would wait for our read of it to end.
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(nowhere))
        ctypes.windll.kernel32.SetStdHandle(_STD_INPUT_HANDLE, handle)
    return requests, replies


class _Child:
    def __init__(self) -> None:
        requests, replies = _take_pipes()
        self._receiver, self._sender = Receiver(requests), Sender(replies)
        self._runner, self._has_job = Runner(), threading.Event()
        self._requests: SimpleQueue[Message] = SimpleQueue()

    def serve(self) -> None:
        host: Host = self._receiver.receive().value
        if sys.platform != "win32":
            os.nice(_LOW_NICENESS if host.is_low_priority else _NICENESS)
        threading.Thread(target=self._listen, daemon=True).start()
        if host.prepare:
            host.prepare()
        gc.freeze()
        gc.enable()
        threading.Thread(target=self._show_life, daemon=True).start()
        self._sender.send(Message(Kind.READY))
        run = self._runner.run if host.is_serial else self._runner.run_aside
        while True:
            _, number, job = self._requests.get()
            run(number, job, self._sender.send)

    def _listen(self) -> None:
        try:
            while True:
                message = self._receiver.receive(self._accept)
                if message.kind is Kind.CANCEL:
                    self._runner.cancel(message.value)
                else:
                    self._requests.put(message)
        except UnreadableError as error:
            self._sender.send(Message(Kind.FAILED, error.number, RuntimeError(str(error))))
        finally:
            os._exit(0)

    def _accept(self, number: int) -> None:
        if number:
            self._runner.accept(number)
            self._has_job.set()

    def _show_life(self) -> None:
        trimmed = time.monotonic()
        while self._has_job.wait():
            self._has_job.clear()
            while self._runner.unfinished:
                # This timer needs no GIL, so it ends even an orphan that cannot read its input.
                faulthandler.dump_traceback_later(_STUCK_AFTER, file=2, exit=True)
                time.sleep(_ALIVE_EVERY)
                self._sender.send(Message(Kind.ALIVE, value=bool(compilations)))
            faulthandler.cancel_dump_traceback_later()
            if time.monotonic() - trimmed > _TRIM_EVERY:
                trim_heap()
                trimmed = time.monotonic()


if __name__ == "__main__":
    gc.disable()  # it would slow the imports
    sys.setswitchinterval(SWITCH_INTERVAL)
    try:
        _Child().serve()
    finally:
        os._exit(1)
