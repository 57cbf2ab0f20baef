"""What the readers of other programs' files share, such as errors at that file's line."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..document import FORMAT, build_model
from ..errors import ModelError, unknown
from ..expr import Expr, node
from ..functions import ARITY
from ..model import Model


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """A context that gives this line to any ModelError that has none."""
    try:
        yield
    except ModelError as error:
        raise (error if error.line else ModelError(error.cause, line)) from None


def builtin_call(written: str, name: str, arguments: Sequence[Expr]) -> Expr:
    """A call of a built-in function, checked. `written` is its name in the file, for errors."""
    if name not in ARITY:
        raise unknown("function", written, ARITY)
    if len(arguments) != ARITY[name]:
        wanted = f"{ARITY[name]} argument{'s' * (ARITY[name] > 1)}"
        raise ModelError(f"{written} takes {wanted}, not {len(arguments)}")
    return node(name, *arguments)


def translated(equations: Sequence[tuple[int, str]], rest: Mapping[str, Any]) -> Model:
    """The model made from translated equations, with the other keys of its document in `rest`.

    Each equation comes with the line that it was made from, which an error then names.
    """
    text = "".join(f"{equation}\n" for _, equation in equations)
    filled = {key: value for key, value in rest.items() if value}
    try:
        return build_model({"format": FORMAT, "equations": text} | filled)
    except ModelError as error:
        line = equations[error.line - 1][0] if error.line else None
        raise ModelError(error.cause, line, source=error.source) from None
