"""A script in R, Python, MATLAB or Julia, as tokens."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

Language = Literal["R", "Python", "MATLAB", "Julia"]

# What gives each away. The one with most signs wins.
_SIGNS: dict[Language, tuple[str, ...]] = {
    "Python": (
        r"^\s*def \w+\s*\(", r"^\s*(?:import \w|from [\w.]+ import)", r"\blambda [\w, ]+:",
        r"\b(?:np|numpy|math|plt)\.\w", r"\b(?:odeint|solve_ivp)\b", r"\w\[0\]",
    ),
    "R": (
        r"<-", r"(?:<-|=)\s*function\s*\(", r"\b(?:library|require|as\.list)\(", r"\bc\(",
        r"\blist\(c\(",
    ),
    "Julia": (
        r"^\s*using \w", r"^\s*function \w+!?\(", r"\w!\(", r"\b(?:ODE|Discrete)Problem\b",
        r"\bdu\[1\]", r"^\s*\w+\[1\]\s*=",
    ),
    "MATLAB": (
        r"@\s*\(", r"^\s*function\s+[\w\[\], ]+=", r"^\s*%", r"\bode\d\d",
        r"^\s*\w+\(1(?:,[1:])?\)\s*=",
        r"\.\.\.\s*$", r"^\s*(?:clc|clear|close all|hold on)\b", r";\s*%",
    ),
}  # fmt: skip
_COMMENTS: dict[Language, str] = {
    "Python": r"\#[^\n]*|\\\n",
    "R": r"\#[^\n]*",
    "Julia": r"\#=.*?=\#|\#[^\n]*|::\w+(?:\{[^}\n]*\})?|@(?:inbounds|views|fastmath|\.)",
    "MATLAB": r"%\{\s*\n.*?%\}|[%\#][^\n]*|\.\.\.[^\n]*\n",
}
_NAMES: dict[Language, str] = {"R": r"(?:[^\W\d]|\.)[\w.]*", "Julia": r"[^\W\d]\w*(?:!(?!=))?"}
_PROMPT = re.compile(r"^[ \t]*(?:>>>|>>|julia>|In \[\d*\]:|```.*)[ ]?", re.MULTILINE)
_QUOTED = r"""\"{3}.*?\"{3}|'{3}.*?'{3}|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"""
_QUOTED_IN_MATLAB = r"""'(?:''|[^'\n])*'|"[^"\n]*\""""
_SAME_AS = {"−": "-", "~=": "!=", ".'": "'"}


class Token(NamedTuple):
    kind: str  # "number", "name", "string", "newline", "end", or the operator itself
    text: str
    line: int
    column: int
    is_spaced: bool  # from the token before


def language_of(text: str) -> Language | None:
    counts = {
        language: sum(bool(re.search(sign, text, re.MULTILINE)) for sign in signs)
        for language, signs in _SIGNS.items()
    }
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _without_prompts(text: str) -> str:
    if re.search(r"^> \w", text, re.MULTILINE):  # R's console, which continues a line with "+"
        text = re.sub(r"^[>+](?: |$)", "", text, flags=re.MULTILINE)
    return _PROMPT.sub("", text).expandtabs(4)


def script_tokens(text: str, language: Language) -> Iterator[Token]:
    quoted = _QUOTED_IN_MATLAB if language == "MATLAB" else _QUOTED
    name = _NAMES.get(language, r"[^\W\d]\w*")
    of_r = r"<<?-|\|>|%[^%\n]*%|" if language == "R" else ""
    # In 1./x the point belongs to the operator.
    point = r"\.(?!\.\.|[*/^'])" if language == "MATLAB" else r"\.(?!\.\.)"
    pattern = re.compile(
        rf"""(?P<skip>[^\S\n]+|{_COMMENTS[language]})|(?P<newline>\n)
        |(?P<number>(?:[0-9][0-9_]*(?:{point}[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?L?)
        |(?P<name>{name})|(?P<string>{quoted})
        |{of_r}\*\*|//|\.[-+*/^'=]|[-+*/<>=!~]=|&&|\|\||->|=>|::|.""",
        re.VERBOSE | re.DOTALL,
    )
    text, at, line, line_start = _without_prompts(text), 0, 1, 0
    before, is_spaced, is_broadcast = "", False, False
    while match := pattern.match(text, at):
        kind, found = match.lastgroup, match[0]
        follows_operand = before in ("name", "number", ")", "]", "'") and not is_spaced
        if found[0] == "'" and follows_operand and language in ("MATLAB", "Julia"):
            kind, found = None, "'"  # a transpose
        if is_broadcast and found == "=":  # Julia's @. du = … fills du
            yield Token(".=", ".=", line, at - line_start, is_spaced)
        elif kind != "skip":
            before = kind or _SAME_AS.get(found, found)
            yield Token(before, found if kind else before, line, at - line_start, is_spaced)
        is_broadcast = found == "@." or (is_broadcast and found not in ("=", "\n"))
        is_spaced, at = kind == "skip", at + len(found)
        if "\n" in found:
            line, line_start = line + found.count("\n"), text.rindex("\n", 0, at) + 1
    yield Token("end", "", line, -1, False)
