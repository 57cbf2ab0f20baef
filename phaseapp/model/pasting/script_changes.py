"""Every change that a script makes to a name or an item, so that it can be taken back."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from ..errors import ModelError
from .script_values import Store, Unknown, Value, Vector, parts_of


class Change(NamedTuple):
    store: Store
    key: int | str
    value: Value | None


Changes = dict[Hashable, Change]


class ChangeLog:
    """Makes the changes to a script's names and items, and records them to take them back."""

    def __init__(self) -> None:
        self._replaced: list[Change] = []
        self.read_only_before = 0  # the age below which the rate function may change nothing

    def write(self, store: Store, key: int | str, value: Value, line: int) -> None:
        if store.age < self.read_only_before:
            raise ModelError("the rate function changes a value outside itself here", line)
        self._replaced.append(Change(store, key, store.get(key)))
        store[key] = value

    def spoil(self, value: Value | None, cause: Unknown) -> None:
        """Makes the items and the length of a vector unknown, under all of its names."""
        for part in list(parts_of(value)):
            if isinstance(part, Vector) and not part.is_open:
                for key in [*part.items, len(part.values)]:
                    self.write(part.store, key, cause, cause.line)

    def tried(self, action: Callable[[], Value]) -> tuple[Value, Changes]:
        """Does an action and takes it back. Returns its result, and its changes to older stores."""
        start, age = len(self._replaced), Store().age
        result = action()
        made = [change for change in self._replaced[start:] if change.store.age < age]
        changes: Changes = {(id(s), key): Change(s, key, s[key]) for s, key, _ in made}
        for store, key, old in reversed(made):
            if old is None:
                del store[key]
            else:
                store[key] = old
        del self._replaced[start:]
        return result, changes
