"""A limit on the work of one step, in processor time, so that a busy machine only takes longer."""

import _thread
import signal
import threading
import time
from collections.abc import Callable

_LOOKS_EVERY = 0.05  # seconds


def within_effort(step: Callable[[], None], seconds: float) -> bool:
    """Takes a step, and returns whether it ended within so many seconds of processor time.

    It must be called on the main thread, which it interrupts at the limit.
    """
    limit, ended, lock = time.process_time() + seconds, threading.Event(), threading.Lock()

    def watch() -> None:
        while not ended.wait(_LOOKS_EVERY):
            with lock:
                if time.process_time() > limit and not ended.is_set():
                    _thread.interrupt_main()
                    return

    # A program that a script starts in the background ignores this signal, and so its children.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=watch, daemon=True).start()
        try:
            step()
        finally:
            with lock:  # so that no interrupt reaches a later step
                ended.set()
    except KeyboardInterrupt:
        return False
    return True
