"""Tells what kind of text was pasted, and translates it."""

import re

from ..equations import parse_equations
from ..errors import ModelError
from .algebra import algebra_system, from_algebra
from .latex import from_latex, is_latex
from .notebooks import chunks_only, is_notebook, read_notebook
from .other_formats import refuse_other_formats
from .pasted import Pasted, assumed
from .script_tokens import Language, language_of
from .script_writing import from_script

_LONGEST = 100_000  # characters; a longer text is no course's script, and would take seconds
_OUR_EQUATION = re.compile(
    r"^\s*(?:\w+['′]+|d\w+\s*/\s*d\w)\s*=|^[ \t]*\w*[ \t]*(?:->|→)[ \t]*\w*[ \t]*:", re.MULTILINE
)
_BARE_RATE = re.compile(r"^\s*d\w+\s*=", re.MULTILINE)


def _has_differentials(text: str) -> bool:
    """Whether the text holds such as dx = f dt + g dW, which no script would leave undefined."""
    return any(
        re.search(rf"^[ \t]*d\w+[ \t]*=[^\n#%]*{word}(?![a-z])", text, re.MULTILINE)
        and not re.search(rf"{word}\w*[ \t]*(?:=|<-)", text)
        for word in ("dt", "dW")
    )


def _translation(text: str, language: Language | None) -> Pasted | None:
    if language:
        return from_script(text, language)
    if system := algebra_system(text):
        return from_algebra(text, system)
    language = language_of(text)
    has_function = re.search(r"\bdef\b|\bfunction\b|@\(", text)
    if is_latex(text) and not has_function:
        return from_latex(text)
    if (_OUR_EQUATION.search(text) or _has_differentials(text)) and not has_function:
        return None
    if language or _BARE_RATE.search(text):
        return from_script(text, language)
    return None


def translate(text: str) -> Pasted | None:
    """A text translated into the typed language, or None if it is in no language but ours.

    An error names the line of the given text.
    """
    if is_notebook(text):
        return from_notebook(text)
    refuse_other_formats(text)
    return _checked(chunks_only(re.sub(r"\r\n?", "\n", text)))


def from_notebook(text: str) -> Pasted:
    notebook = read_notebook(text)
    try:
        pasted = _checked(
            notebook.code, notebook.language or language_of(notebook.code) or "Python"
        )
    except ModelError as error:
        raise notebook.placed(error) from None
    if not pasted:
        raise ModelError("this notebook has too much code to follow")
    guesses = (
        []
        if notebook.is_in_order
        else ["the cells run from the top down, though they last ran in another order."]
    )
    notes = [*pasted.notes, "lines are counted through the code cells"]
    return pasted._replace(lines=[*pasted.lines, *map(assumed, guesses)], notes=notes)


def _checked(text: str, language: Language | None = None) -> Pasted | None:
    try:
        pasted = _translation(text, language) if len(text) <= _LONGEST else None
    except RecursionError:
        raise ModelError("the text is nested too deeply") from None
    if pasted:
        try:
            parse_equations(pasted.text)
        except ModelError as error:
            line = pasted.lines[error.line - 1][0] if error.line else None
            raise ModelError(error.cause, line) from None
    return pasted


def translate_if_needed(text: str) -> Pasted | None:
    """A text translated into the typed language, or None if it can be read as it is."""
    try:
        parse_equations(text)
    except ModelError:
        if pasted := translate(text):
            return pasted
        raise
    return None
