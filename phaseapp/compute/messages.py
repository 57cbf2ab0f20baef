"""The one protocol between processes: numbered messages, pickled onto a pipe.

Models, tables, trajectories and equilibria are compared by identity, and caches on both sides rely
on that. So each frozen dataclass with `eq=False` travels with a token, and arrives as the same
object every time, also when it comes back. If it was sent lately, only its token is sent.
"""

import io
import itertools
import pickle
import secrets
import struct
import threading
from collections.abc import Callable
from enum import Enum, auto
from functools import cache
from typing import IO, Any, NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

from ..model.expr import Expr, node, walk
from .cache import ByteCache

_PROTOCOL = 4  # later ones give read-only arrays, for which kernels would be compiled anew
_HEADER = struct.Struct("<QQ")  # the length of the pickle, and the number of the job
_HELD_BYTES = 16 * 2**20  # of the objects that a receiver keeps so that they need not be sent again
_OBJECT_BYTES = 8000  # counted for each of them, beside its arrays
_SHALLOW = 40  # operations; pickle's recursion is safe in an expression of no more

Token = tuple[int, int]


class Kind(Enum):
    """What a message says. The first three go to a compute process, and the others come back."""

    START = auto()
    RUN = auto()
    CANCEL = auto()
    READY = auto()
    ALIVE = auto()
    PROGRESS = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()
    LOST = auto()  # never sent: the process ended before the job did


class Message(NamedTuple):
    """One message to or from a compute process."""

    kind: Kind
    number: int = 0  # of the job
    value: Any = None


class UnreadableError(Exception):
    """A message could not be unpickled. The two ends no longer agree on what has been sent."""

    def __init__(self, number: int, cause: Exception) -> None:
        super().__init__(f"a message could not be read: {cause!r}")
        self.number = number


_tokens: WeakKeyDictionary[Any, Token] = WeakKeyDictionary()
_objects: WeakValueDictionary[Token, Any] = WeakValueDictionary()
_registering = threading.Lock()
_new_tokens = zip(itertools.repeat(secrets.randbits(62)), itertools.count())


@cache
def _has_identity(kind: type) -> bool:
    options = getattr(kind, "__dataclass_params__", None)
    return bool(options and options.frozen and kind.__eq__ is object.__eq__)  # type: ignore[comparison-overlap]


def _token_of(item: object) -> Token:
    with _registering:
        if (token := _tokens.get(item)) is None:
            token = _tokens[item] = next(_new_tokens)
            _objects[token] = item
    return token


def _known(token: Token) -> Any:
    return _objects[token]


def _restored(token: Token, kind: type, fields: dict[str, Any]) -> Any:
    with _registering:
        if (item := _objects.get(token)) is None:
            item = _objects[token] = object.__new__(kind)
            item.__dict__.update(fields)
            _tokens[item] = token
    return item


def _deep_expression(_parts: list[Expr], op: str, args: list[Expr], name: str) -> Expr:
    return node(op, *args, name=name)


def _exception(kind: type[BaseException], args: tuple[Any, ...]) -> BaseException:
    return kind.__new__(kind, *args)


class _Pickler(pickle.Pickler):
    def __init__(self, file: IO[bytes], held: ByteCache[Token, int]) -> None:
        super().__init__(file, _PROTOCOL)
        self._held, self._walked = held, set[Expr]()
        self.sent: list[tuple[Token, int, object]] = []  # in full, each with its size

    def reducer_override(self, item: Any) -> Any:
        kind: type = type(item)
        if _has_identity(kind):
            if self._held.get(token := _token_of(item)):
                return _known, (token,)
            # Only the fields, since cached properties can be far larger.
            fields = {name: getattr(item, name) for name in item.__dataclass_fields__}
            self.sent.append((token, _OBJECT_BYTES + _array_bytes(fields), item))
            return _restored, (token, kind, fields)
        if kind is Expr and item.size > _SHALLOW and item not in self._walked:
            self._walked.update(parts := walk(item.args))  # each after its own arguments
            return _deep_expression, (parts, item.op, item.args, item.name)
        if isinstance(item, Exception) and kind.__module__ != "builtins":
            return _exception, (kind, item.args), vars(item)  # whatever its constructor takes
        return NotImplemented


def _array_bytes(value: object) -> int:
    """The size of an array, or of the arrays in a dictionary or at the head of a tuple."""
    if isinstance(value, dict):
        return sum(map(_array_bytes, value.values()))
    if isinstance(value, tuple) and value and hasattr(value[0], "nbytes"):
        return sum(map(_array_bytes, value))
    return getattr(value, "nbytes", 0)


class Sender:
    """The writing end of a pipe. Any thread may use it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._lock = stream, threading.Lock()
        self._held: ByteCache[Token, int] = ByteCache(_HELD_BYTES, int)  # what the receiver keeps

    def send(self, message: Message) -> None:
        """Writes a message to the pipe. Nothing is written if it cannot be pickled."""
        with self._lock:
            buffer = io.BytesIO()
            buffer.seek(_HEADER.size)
            pickler = _Pickler(buffer, self._held)
            pickler.dump(message)
            dropped = [
                old for token, size, _ in pickler.sent for old in self._held.put(token, size)
            ]
            # The pickler remembers the message, so these are only references into it.
            pickler.dump(({token: item for token, _, item in pickler.sent}, dropped))
            _HEADER.pack_into(buffer.getbuffer(), 0, buffer.tell() - _HEADER.size, message.number)
            self._stream.write(buffer.getbuffer())
            self._stream.flush()


class Receiver:
    """The reading end of a pipe, for one thread."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._held = stream, dict[Token, object]()

    def receive(self, on_arrival: Callable[[int], object] = lambda number: None) -> Message:
        """Waits for the next message. Raises `EOFError` if the other process has ended.

        `on_arrival` gets its number before it is unpickled, which may import modules for seconds.
        """
        size, number = _HEADER.unpack(self._read(_HEADER.size))
        on_arrival(number)
        unpickler = pickle.Unpickler(io.BytesIO(self._read(size)))
        try:
            message: Message = unpickler.load()
            new, dropped = unpickler.load()
        except Exception as error:
            raise UnreadableError(number, error) from error
        self._held.update(new)
        for token in dropped:
            del self._held[token]
        return message

    def _read(self, size: int) -> bytes:
        if len(data := self._stream.read(size)) < size:
            raise EOFError
        return data
