"""The one exception for bad input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class ModelError(ValueError):
    """Bad input. Its text is one sentence for the user, with the place when there is one."""

    def __init__(
        self,
        cause: str,
        line: int | None = None,
        span: tuple[int, int] | None = None,
        source: str = "",
    ) -> None:
        place = [source] if source else []
        if line is not None:
            place.append(f"line {line}")
        super().__init__(": ".join([*place, cause]))
        self.cause = cause
        self.line = line
        self.span = span
        self.source = source

    def within(self, source: str) -> "ModelError":
        """The same error, with the name of a file or of a part of one put before its message."""
        nested = f"{source}: {self.source}" if self.source else source
        return ModelError(self.cause, self.line, self.span, nested)


@contextmanager
def said_of(source: str) -> Iterator[None]:
    """A context that puts `source` before the message of any ModelError raised in it."""
    try:
        yield
    except ModelError as error:
        raise error.within(source) from None


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like a misspelled one, or None if none is close."""
    by_case = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(name.lower()[:80], by_case, n=1, cutoff=cutoff)
    return by_case[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> ModelError:
    """An error for a misspelled name, which offers the nearest right one."""
    choices = list(known)
    if match := nearest(name, choices):
        return ModelError(f'there is no {what} "{name}"; did you mean "{match}"?')
    listing = f"; there are: {', '.join(choices[:30])}" if choices else ""
    return ModelError(f'there is no {what} "{name}"{listing}')
