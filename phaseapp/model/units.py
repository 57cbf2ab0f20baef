"""Units typed after a value, as in `r = 0.5 per year`. They are labels: no number is converted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .assumptions import Answer, Assumption
from .functions import FUNCTION_NAMES
from .heads import Statement
from .names import GREEK
from .tokens import KEYWORDS, Token

_DAYS_IN = {
    "ms": 1 / 86_400_000,
    "seconds": 1 / 86_400,
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "months": 365.25 / 12,
    "years": 365.25,
}
_TIME_WORDS = {
    **{word: unit for unit in _DAYS_IN for word in (unit, unit.removesuffix("s")) if word != "m"},
    **{"s": "seconds", "sec": "seconds", "min": "minutes", "h": "hours", "hr": "hours"},
    **{"hrs": "hours", "d": "days", "wk": "weeks", "yr": "years", "yrs": "years"},
}
_SYMBOL = re.compile(
    r"(?:mu|[kcmunp])?(?:m|g|s|L|l|M|mol|V|A|F|S|N|J|W|H|Pa|Hz|[Oo]hm)|K|C|h|d|ha|rad|deg|degC|per"
)
_SPOKEN = re.compile(r"[A-Za-z][a-z]*[aeiouy][a-z]+")
_PUNCTUATION = {*"/^*-()[]{}", "number"}


class Unit(NamedTuple):
    """The unit after one value."""

    text: str
    value: tuple[int, int]  # where the number stands in the equations
    place: tuple[int, int]  # where the unit stands


def _unit_start(body: Sequence[Token]) -> int:
    """The index at which a unit would begin after a plain number, or 0 if none could."""
    k = next((k for k, token in enumerate(body) if token.kind == "name"), 0)
    if k and body[k - 1].kind == "/":
        is_one = k > 2 and body[k - 2].text == "1" and body[k - 3].kind in ("number", "(", "[")
        k -= 1 + is_one
    k -= k > 0 and body[k - 1].kind in "(["
    depth = sum((token.kind in "([{") - (token.kind in ")]}") for token in body[:k])
    is_unit = all(token.kind == "name" or token.kind in _PUNCTUATION for token in body[k:])
    is_apart = k > 0 and (body[k - 1].end < body[k].start or body[k].kind != "name")
    ends_number = k > 0 and body[k - 1].kind in ("number", ")", "}") and depth == 0
    return k if ends_number and is_unit and (is_apart or len(body[k].text) > 1) else 0


def _is_known(word: str) -> bool:
    return word in _TIME_WORDS or bool(_SYMBOL.fullmatch(word))


def _is_plural(word: str) -> bool:
    return len(word) > 4 and word.endswith("s")


def _could_be_unit(word: str, follower: Token | None) -> bool:
    if word in FUNCTION_NAMES:
        return word in _TIME_WORDS and not (follower and follower.kind not in "/^)]")
    is_ours = word in GREEK or word in KEYWORDS
    return not is_ours and (_is_known(word) or bool(_SPOKEN.fullmatch(word)))


def split_units(
    found: Sequence[Statement], text: str
) -> tuple[list[Statement], dict[str, Unit], list[Assumption]]:
    """The statements without their units, the units by name, and the readings that were guessed.

    Words after a number are a unit if one of them means nothing in the rest of the equations, or
    is a variable such as `rabbits`.
    """
    cuts = [_unit_start(s.body) if s.role in ("value", "start") else 0 for s in found]
    if not any(cuts):
        return list(found), {}, []
    formulas = (s.body[: cut or None] for s, cut in zip(found, cuts, strict=True))
    used = {token.text for body in formulas for token in body} - set(FUNCTION_NAMES)
    used |= {name for statement in found for name in (statement.name, *statement.arguments)}
    counted = {s.name for s in found if s.role in ("flow", "map") and _is_plural(s.name)}
    statements, units, guesses = [], {}, []
    for statement, cut in zip(found, cuts, strict=True):
        body = statement.body
        words = {t.text: after for t, after in zip(body, [*body[1:], None], strict=True)}
        words = {t.text: words[t.text] for t in body[cut:] if t.kind == "name"}
        is_bracketed = body[cut].kind == "[" and body[-1].kind == "]"
        can_be = is_bracketed or all(_could_be_unit(*word) for word in words.items())
        if not (cut and can_be and words.keys() - (used - counted)):
            statements.append(statement)
            continue
        place = body[cut].start, body[-1].end
        written = text[slice(*place)]
        label = written[1:-1] if body[cut].kind + body[-1].kind in ("[]", "()") else written
        unit = Unit(label.strip(), (body[0].start, body[cut - 1].end), place)
        units[statement.name] = unit
        statements.append(replace(statement, body=body[:cut]))
        if not (is_bracketed or _is_plainly_unit([*words], used)):
            guesses.append(_unit_guess(statement, unit, text))
    return statements, units, [*guesses, *_mixed_times(units, text)]


def _is_plainly_unit(words: Sequence[str], used: set[str]) -> bool:
    """Whether nobody would take the words for a product: "per day", "kg" or "rabbits"."""
    return any(
        (_is_known(word) and len(word) > 1 and not set(word) <= used)
        or (_is_plural(word) and word not in used)
        for word in words
    )


def _unit_guess(statement: Statement, unit: Unit, text: str) -> Assumption:
    whole = unit.value[0], unit.place[1]
    answers = (
        Answer("A unit", f"[{unit.text}]", unit.place),
        Answer("A factor", f"({text[slice(*whole)]})", whole),
    )
    sentence = f'line {statement.head.line}: "{unit.text}" is read as the unit of {statement.name}'
    return Assumption("form", unit.text, sentence, answers)


def _time_in(unit: str) -> tuple[re.Match[str], int] | None:
    """The one word of time in a unit, and its power."""
    words = [m for m in re.finditer(r"[A-Za-z]+", unit) if m[0] in _TIME_WORDS]
    if len(words) != 1:
        return None
    (word,) = words
    exponent = re.match(r"\^[({]?([-−]?\d)|(⁻¹)|(²)", unit[word.end() :])
    power = 1
    if exponent:
        power = int(exponent[1].replace("−", "-")) if exponent[1] else -1 if exponent[2] else 2
    return word, -power if re.search(r"/|\bper\b", unit[: word.start()]) else power


def time_unit_of(units: Mapping[str, Unit]) -> str:
    """The unit of time on which all the typed units agree, or nothing."""
    found = {_TIME_WORDS[time[0][0]] for unit in units.values() if (time := _time_in(unit.text))}
    return found.pop() if len(found) == 1 else ""


def _mixed_times(units: Mapping[str, Unit], text: str) -> Iterator[Assumption]:
    """An assumption for each value whose unit of time is not that of the first."""
    times = [(name, unit, *time) for name, unit in units.items() if (time := _time_in(unit.text))]
    for name, unit, word, power in times[1:]:
        first, first_unit, first_word, _ = times[0]
        own, wanted = _TIME_WORDS[word[0]], _TIME_WORDS[first_word[0]]
        if own == wanted:
            continue
        spelled = wanted if power > 0 or wanted == "ms" else wanted.removesuffix("s")
        relabeled = unit.text[: word.start()] + spelled + unit.text[word.end() :]
        number, whole = text[slice(*unit.value)], (unit.value[0], unit.place[1])
        factor = (_DAYS_IN[own] / _DAYS_IN[wanted]) ** power
        scaling = f"*{factor:.12g}" if factor > 1 else f"/{1 / factor:.12g}"
        plain = number if re.fullmatch(r"[\d.]+", number) else f"({number.replace(',', '.')})"
        yield Assumption(
            "form",
            unit.text,
            f"the value {name} = {number} {unit.text} is used as it stands, "
            f"though {first} is given in another unit of time ({first_unit.text})",
            (
                Answer(f"{number} {relabeled}", f"{number} [{relabeled}]", whole),
                Answer(f"Convert to {wanted}", f"{plain}{scaling} [{relabeled}]", whole),
            ),
        )
