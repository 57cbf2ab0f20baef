"""Standard output and error, which may be a closed pipe, a full disk, or absent (pythonw)."""

import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from ..model.assumptions import Assumption, distinct

_MOST_FLAGS = 5


def warn(warnings: Iterable[object], assumptions: Iterable[Assumption] = ()) -> None:
    """Prints the warnings on standard error, and then the assumptions that they do not hold."""
    texts = [*map(str, warnings)]
    for text in texts:
        print(f"warning: {text}", file=sys.stderr)
    for item in distinct(assumptions):
        if item.text not in texts:
            print(f"assumed: {item.text}{_flags(item)}", file=sys.stderr)


def _flags(assumption: Assumption) -> str:
    """The words that say which flags settle an assumption, if any do."""
    flags = [
        f'--{answer.option} "{answer.text}"'
        if set(" ()") & set(answer.text)
        else f"--{answer.option} {answer.text}"
        for answer in assumption.answers
        if answer.option
    ]
    return f"; settle it with {' or '.join(flags[:_MOST_FLAGS])}" if flags else ""


class OutputError(Exception):
    """Raised when standard output fails. It is no OSError, since argparse would swallow that."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(f"the output cannot be written: {(cause.strerror or str(cause)).lower()}")
        self.is_closed_pipe = isinstance(cause, ConnectionError) or (
            sys.platform == "win32" and cause.errno == errno.EINVAL
        )


class _Guarded:
    """A stream that takes no more after its first failure, which raises only if it is essential."""

    def __init__(self, stream: TextIO | None, is_essential: bool) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
        self._stream, self._is_essential = stream, is_essential

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream or io.StringIO(), name)

    def write(self, text: str) -> int:
        if self._stream is not None:
            try:
                self._stream.write(text)
            except OSError as error:
                self._give_up(self._stream, error)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        if self._stream is not None:
            try:
                self._stream.flush()
            except OSError as error:
                self._give_up(self._stream, error)

    def _give_up(self, stream: TextIO, error: OSError) -> None:
        self._stream = None
        # Python flushes what is left as it exits, and would complain of a second failure.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        if self._is_essential:
            raise OutputError(error) from None


@contextmanager
def guarded_streams() -> Iterator[None]:
    """A context in which both standard streams exist, write UTF-8, and raise only `OutputError`."""
    output = cast(TextIO, _Guarded(sys.stdout, is_essential=True))
    messages = cast(TextIO, _Guarded(sys.stderr, is_essential=False))
    with redirect_stdout(output), redirect_stderr(messages):
        yield
