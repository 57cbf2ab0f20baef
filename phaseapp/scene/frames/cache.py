"""Results that last from one frame to the next."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

T = TypeVar("T")
_MISSING = object()


class FrameCache:
    """A cache of the results that were used since the last but one call of `age`."""

    def __init__(self) -> None:
        self._new: dict[Hashable, Any] = {}
        self._old: dict[Hashable, Any] = {}

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        value = self._new.get(key, self._old.get(key, _MISSING))
        if value is _MISSING:
            value = compute()
        self._new[key] = value
        return cast(T, value)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._new or key in self._old

    def forget(self, kind: str) -> None:
        """Drops the recent entries whose key begins with the word `kind`."""
        for key in list(self._new):
            if isinstance(key, tuple) and key[0] == kind:
                del self._new[key]

    def age(self) -> None:
        self._old, self._new = self._new, {}
