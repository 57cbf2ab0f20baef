"""Checked reading of TOML tables, with messages that name the key."""

import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from .errors import ModelError, unknown

T = TypeVar("T")
_KINDS: dict[type, str] = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list in [ ]",
    dict: "a table",
}


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        last = text.count("\n") + 1
        raise ModelError(f"not valid TOML: {cause}", int(line[1]) if line else last) from None
    except (RecursionError, ValueError):
        raise ModelError("not valid TOML: too deep a nesting, or too long a number") from None


class Table:
    """A TOML table whose values are checked as they are read. `path` names it in errors."""

    def __init__(self, data: object, path: str = "", keys: Iterable[str] | None = None) -> None:
        self.path = path
        if not isinstance(data, Mapping):
            raise ModelError(f"{path} must be a table")
        self.data: Mapping[str, Any] = data
        if keys is not None:
            self.allow(keys)

    def allow(self, keys: Iterable[str], what: str = "key") -> None:
        """Raises a ModelError if the table has any key but these."""
        allowed = list(keys)
        for key in self.data:
            if key not in allowed:
                error = unknown(what, key, allowed)
                raise error.within(self.path) if self.path else error

    def check_format(self, newest: int) -> None:
        version = self.get("format", int, newest)
        if version > newest:
            raise ModelError(
                f"format {version} comes from a newer phaseapp; this one reads up to {newest}"
            )
        if version < 1:
            raise self.error("format", "must be 1 or more")

    def place(self, key: str) -> str:
        """The dotted path of a key, for an error message."""
        return f"{self.path}.{key}" if self.path else key

    def error(self, key: str, complaint: str) -> ModelError:
        return ModelError(f"{self.place(key)} {complaint}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """A context that puts the key's path before any ModelError raised in it."""
        try:
            yield
        except ModelError as error:
            raise ModelError(error.cause).within(self.place(key)) from None

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        """The value under a key, checked for its type. It must be there, or have a default."""
        value = self.data.get(key, default)
        if value is None:
            raise self.error(key, "is missing")
        if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
            raise self.error(key, f"must be {_KINDS[kind]}")
        return value

    def text(self, key: str, default: str = "") -> str:
        return self.get(key, str, default)

    def texts(self, key: str, default: Iterable[str] = ()) -> tuple[str, ...]:
        values = self.get(key, list, list(default))
        if not all(isinstance(value, str) for value in values):
            raise self.error(key, "must be a list of texts in quotes")
        return tuple(values)

    def number(self, key: str, default: float | None = None) -> float:
        value = self.data.get(key, default)
        if not is_finite(value):
            raise self.error(key, "is missing" if value is None else "must be a finite number")
        return float(value)

    def positive(self, key: str, default: float | None = None) -> float:
        value = self.number(key, default)
        if value <= 0:
            raise self.error(key, "must be above 0")
        return value

    def range(self, key: str) -> tuple[float, float]:
        ends = self.get(key, list)
        if len(ends) != 2 or not all(map(is_finite, ends)) or ends[0] >= ends[1]:
            raise self.error(key, "must be [low, high], with low below high")
        return float(ends[0]), float(ends[1])

    def whole(self, key: str, default: int, least: int, most: int) -> int:
        """The whole number under a key, which must lie between two bounds."""
        if not least <= (value := self.get(key, int, default)) <= most:
            raise self.error(key, f"must lie between {least} and {most}")
        return value

    def numbers(self, key: str) -> tuple[float, ...]:
        """The list of finite numbers under a key."""
        items = Table(dict(enumerate(self.get(key, list))), self.place(key))
        return tuple(items.number(place) for place in items.data)

    def names(self, key: str, known: Iterable[str], default: Iterable[str] = ()) -> tuple[str, ...]:
        """The list of names under a key, each of which must be a known one."""
        names = self.texts(key, default)
        Table(dict.fromkeys(names), self.place(key)).allow(known, "name")
        return names

    def several(self, key: str, known: Iterable[str], count: int) -> tuple[str, ...]:
        """The list under a key, which must hold `count` different known names."""
        if not len(set(names := self.names(key, known))) == len(names) == count:
            raise self.error(key, f"needs {count} different names")
        return names

    def one_of(self, key: str, known: Iterable[str], default: str | None = None) -> str:
        """The name under a key, which must be a known one."""
        name = self.get(key, str, default)
        Table({name: None}, self.place(key)).allow(known, "name")
        return name

    def table(self, key: str, keys: Iterable[str] | None = None) -> "Table":
        return Table(self.data.get(key, {}), self.place(key), keys)

    def named(self, key: str, keys: Iterable[str]) -> dict[str, "Table"]:
        """The tables under a key, by their names. Each may have only `keys`."""
        outer = self.table(key)
        return {name: outer.table(name, keys) for name in outer.data}

    def listed(self, key: str, keys: Iterable[str] | None = None) -> list["Table"]:
        """The list of tables under a key. Each may have only `keys`, if they are given."""
        items = enumerate(self.get(key, list, []), 1)
        return [Table(item, f"{self.place(key)} {i}", keys) for i, item in items]


def is_finite(value: Any) -> bool:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return is_number and abs(value) < 1e300 and math.isfinite(value)
