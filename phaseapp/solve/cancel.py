"""Lets a job abandon a computation that nobody waits for any more."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_stale: ContextVar[Callable[[], bool]] = ContextVar("is_stale", default=lambda: False)
# An entry for each kernel that is being compiled. No checkpoint comes meanwhile, yet nothing hangs.
compilations: list[object] = []


class Superseded(Exception):
    """Raised at a checkpoint, in a job whose result is no longer wanted."""


@contextmanager
def cancellable(is_stale: Callable[[], bool]) -> Iterator[None]:
    """A context in which each checkpoint calls `is_stale`, and raises if it is true."""
    token = _is_stale.set(is_stale)
    try:
        yield
    finally:
        _is_stale.reset(token)


def checkpoint() -> None:
    """Raises `Superseded` if the present job is no longer wanted. Long loops call it."""
    if _is_stale.get()():
        raise Superseded
