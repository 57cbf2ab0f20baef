"""Keeping the meaning that earlier releases gave to some names.

They read ahN, a unit or `noise` as a parameter, and did not read S0 as a start.

Whoever gave such a name a value meant that reading, so the equations are changed to keep it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from .declarations import without_declarations
from .equations import parse_equations, statements_of
from .errors import ModelError
from .functions import FUNCTION_NAMES
from .names import canonical
from .noise_words import names_taken_for_noise
from .tokens import KEYWORDS, Token, statements

_PROSE = (
    "equations",
    "title",
    "description",
    "warnings",
    "label",
    "meaning",
    "unit",
    "time_unit",
    "text",
    "name",
)


def _names_in(value: Any) -> Iterator[str]:
    """The names in the keys and formulas of a document."""
    if isinstance(value, str):
        yield from map(canonical, re.findall(r"[^\W\d]\w*", value))
    for key, inner in value.items() if isinstance(value, Mapping) else ():
        if key not in _PROSE:
            yield from _names_in(key)
            yield from _names_in(inner)
    for inner in value if isinstance(value, list) else ():
        yield from _names_in(inner)


def keeping_names(document: Mapping[str, Any], given: Iterable[str] = ()) -> Mapping[str, Any]:
    """The document, with its equations changed so that the `given` names keep their old meaning.

    The names that the document itself uses count as given, if it is in format 1.
    """
    text, is_old = document.get("equations"), document.get("format") == 1
    if not isinstance(text, str):
        return document
    given = set(given)
    if names_with_values := _once_parameters(text, document, given):
        text = _with_lines(text, [f"{name} = 1" for name in names_with_values])
        document = {**document, "equations": text}
    if document.get("format") in (1, 2) and (kept := _with_factors(text, document, given)) != text:
        return keeping_names({**document, "equations": kept}, given)
    equations, names = parse_equations(text), {*given, *(_names_in(document) if is_old else ())}
    defined = {*equations.parameters, *equations.variables, *(w.name for w in equations.written)}
    defined |= {*FUNCTION_NAMES, *KEYWORDS, "t", "pi", "e", "n"}
    tokens = (
        token for statement in statements(without_declarations(text)) for token in _body(statement)
    )
    written = dict.fromkeys(name for token in tokens for name in (token.text, *token.pieces))
    lines = [f"{name} = 1" for name in written if name in names and name not in defined]
    starts = equations.implied_starts.items() if is_old else ()
    lines += [f"{variable}(0) = 1" for name, variable in starts if name in names]
    return {**document, "equations": _with_lines(text, lines)} if lines else document


def _with_lines(text: str, lines: list[str]) -> str:
    return "\n".join([text.rstrip(), *lines, ""])


def _once_parameters(text: str, document: Mapping[str, Any], given: set[str]) -> list[str]:
    """The names that would now be read as noise, though the document means them as parameters.

    One in format 1 or 2 means all of them so, and any other those that it sets or describes.
    """
    with suppress(ModelError):
        present = parse_equations(text)
        if not (present.noisy_rates or any(item.is_differential for item in present.written)):
            return []
    try:
        unvalued = parse_equations(text, reads_noise=False).unvalued
    except ModelError:  # no release could read it
        return []
    names = names_taken_for_noise(statements_of(text), unvalued)
    if document.get("format") in (1, 2):
        return names
    meant = {*given, *_names_in([document.get("parameters"), document.get("presets")])}
    return [name for name in names if name in meant and name in unvalued]


def _with_factors(text: str, document: Mapping[str, Any], given: set[str]) -> str:
    """The text with each value and its unit in brackets, if the units' words were parameters."""
    equations = parse_equations(text)
    if not equations.units:
        return text
    kept = text
    for unit in reversed([*equations.units.values()]):
        start, end = unit.value[0], unit.place[1]
        kept = f"{kept[:start]}({kept[start:end]}){kept[end:]}"
    try:
        words = parse_equations(kept).parameters.keys() - equations.parameters.keys()
    except ModelError:
        return text
    return kept if words & {*given, *_names_in(document)} else text


def _body(statement: list[Token]) -> list[Token]:
    sign = next(k for k, token in enumerate(statement) if token.kind in ("=", ":"))
    return [token for token in statement[sign:] if token.kind == "name"]
