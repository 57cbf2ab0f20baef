"""A cache that is bounded in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


def size_of(value: object) -> int:
    """Roughly the bytes that a value holds, with its arrays and all else that it refers to."""
    total, seen, stack = 0, set[int](), [value]
    while stack:
        if id(item := stack.pop()) in seen:
            continue
        seen.add(id(item))
        total += max(sys.getsizeof(item), getattr(item, "nbytes", 0))
        if isinstance(item, Mapping):
            stack += item.values()
        elif isinstance(item, tuple | list | set | frozenset):
            stack += item
        elif hasattr(type(item), "__dataclass_fields__"):
            stack += vars(item).values()
    return total


class ByteCache(Generic[K, V]):
    """Keeps the values that were used last, up to a size in bytes. Any thread may use it."""

    def __init__(self, most_bytes: int, measure: Callable[[V], int] = size_of) -> None:
        self._most_bytes, self._measure = most_bytes, measure
        self._entries: OrderedDict[K, tuple[V, int]] = OrderedDict()
        self._lock = threading.Lock()
        self.bytes = 0

    def __contains__(self, key: K) -> bool:
        return key in self._entries

    def get(self, key: K) -> V | None:
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return None
            self._entries.move_to_end(key)
            return entry[0]

    def put(self, key: K, value: V) -> list[K]:
        """Stores a value, and returns the keys that made room. The newest entry always stays."""
        size, dropped = self._measure(value), []
        with self._lock:
            self.bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = value, size
            while self.bytes > self._most_bytes and len(self._entries) > 1:
                oldest, (_, freed) = self._entries.popitem(last=False)
                self.bytes -= freed
                dropped.append(oldest)
        return dropped

    def get_or_make(self, key: K, make: Callable[[], V]) -> V:
        if (value := self.get(key)) is None:
            self.put(key, value := make())
        return value
