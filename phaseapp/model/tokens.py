"""Splitting typed or pasted text into tokens, and grouping the tokens into statements."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from .errors import ModelError
from .functions import FUNCTION_NAMES
from .names import GREEK, GREEK_WORD, canonical

MAX_TEXT = 1_000_000
MAX_NESTING = 200
MAX_OPERATIONS = 100_000
BRACKETS = {"(": ")", "[": "]", "{": "}"}
KEYWORDS = ("and", "or", "not", "then", "else")


class Token(NamedTuple):
    kind: str  # "number", "name", or the operator itself
    text: str
    line: int
    start: int
    end: int
    pieces: tuple[str, ...] = ()  # of a name: the parts that Greek letters cut it into

    def error(self, cause: str) -> ModelError:
        return ModelError(cause, self.line, (self.start, self.end))


def too_many_operations(line: int | None = None) -> ModelError:
    return ModelError(f"the limit is {MAX_OPERATIONS:,} operations, with functions expanded", line)


_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LETTER = rf"[^\W\d_{_SUPERSCRIPTS}₀-₉ʼ]"
_INDEX = r"(?:_\{(?:\\(?:text|mathrm)\{\w+\}|[\w\\]+)\}|_\\[A-Za-z]+)"
_TOKEN = re.compile(
    rf"""
    (?P<newline>\r\n|[\n\r\u2028\u2029]|\\\\(?:\[\w+\])?)
  | (?P<skip>[^\S\n\r\u2028\u2029]+|[\u200b-\u200d\u2061\u2062\ufeff$~]|[\#%][^\n\r]*|&(?!&)
      | \.(?=[\ \t]*(?:[\r\n]|\\\\|\Z))
      | \\(?:begin|end|label|tag)\{{[^}}\n]*\}}|\\[,;:!\ \[\]()]|\\(?:left|right)\.|\\left\\\{{
      | \\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|nonumber|notag)(?![A-Za-z]))
  | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)
  | \\(?:mathrm|mathit|text|operatorname)\{{\s*(?P<upright>\w+)\s*\}}
  | (?P<command>\\[A-Za-z]+(?:{_INDEX}|_[0-9]+|_[A-Za-z])?)
  | (?P<name>°?{_LETTER}(?:{_LETTER}|[0-9₀-₉]|_(?![{{\\]))*{_INDEX}?)
  | (?P<power>[⁻⁺]?[{_SUPERSCRIPTS}]+)
  | (?P<operator>--?>|\*\*|\.[*/^]|<=|>=|==|!=|:=|&&|\|\||.)
    """,
    re.VERBOSE | re.DOTALL,
)
_SAME_AS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys(["·", "×", "⋅", "∙", "•", "∗", ".*", "\\cdot", "\\times"], "*"),
    **dict.fromkeys(["÷", "⁄", "∕", "./", "\\div"], "/"),
    **dict.fromkeys(["′", "’", "‘", "´", "ʼ", "\\prime"], "'"),
    **dict.fromkeys(["**", ".^"], "^"),
    **dict.fromkeys(["≤", "\\le", "\\leq"], "<="),
    **dict.fromkeys(["≥", "\\ge", "\\geq"], ">="),
    **dict.fromkeys(["≠", "\\ne", "\\neq"], "!="),
    **dict.fromkeys(["\\frac", "\\dfrac", "\\tfrac"], "frac"),
    "\\dot": "dot",
    "\\ddot": "ddot",
    **dict.fromkeys(["″", "\u0308"], "''"),
    "\u0307": "'",
    **dict.fromkeys(["→", "⟶", "-->", "\\to", "\\rightarrow"], "->"),
    ":=": "=",
    "&&": "and",
    "||": "or",
}
_OPERATORS = {*"+-*/^()[]{},;='<>|_:", "<=", ">=", "==", "!=", *_SAME_AS.values()}
_GREEK_PIECE = re.compile(rf"([{''.join(GREEK_WORD)}](?:_?[0-9]+|_\w+)?)")
_THOUSANDS = re.compile(
    r"(?<![\d,.])[1-9]\d{0,2}(?:(?:,\d{3}){2,}(?:\.\d+)?|,\d{3}\.\d+|,000)(?!,?\d)"
)
AMBIGUOUS_COMMA = re.compile(r"[1-9]\d{0,2},\d{3}")
_DOTTED = re.compile("[\u1e00-\u1e8fȦȧĊċĖėĠġŻż]")


@lru_cache(maxsize=1024)
def _spelling(text: str) -> tuple[str, tuple[str, ...], int]:
    """A typed name's canonical spelling, its pieces, and how many derivative dots it had."""
    text = re.sub(r"\\(?:text|mathrm)|\\var(?=[a-z])", "", text).replace("°", "deg")
    dotted = bool(_DOTTED.match(text)) and unicodedata.normalize("NFD", text)[1] == "\u0307"
    dots = 2 if text in ("ẍ", "ÿ") else int(dotted)
    if dots:
        text = unicodedata.normalize("NFD", text[0])[0] + text[1:]
    parts = _GREEK_PIECE.split(unicodedata.normalize("NFKC", text))
    return canonical(text), tuple(canonical(part) for part in parts if part), dots


def _name(text: str, line: int, start: int, end: int) -> Iterator[Token]:
    name, pieces, dots = _spelling(text)
    yield Token("name", name, line, start, end, pieces)
    yield from [Token("'", "'", line, start, end)] * dots


def _scan(text: str) -> Iterator[Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        kind, found, (start, end) = match.lastgroup, match[0], match.span()
        if kind == "newline":
            yield Token("newline", "", line, start, end)
            line += found[0] != "\\"
        elif kind == "number":
            yield Token("number", re.sub("[−–]", "-", found), line, start, end)
        elif kind == "power":
            digits = unicodedata.normalize("NFKC", found).replace("−", "-")
            yield Token("^", "^", line, start, end)
            yield Token("number", digits, line, start, end)
        elif kind in ("name", "upright") or found == "√":
            yield from _name("sqrt" if found == "√" else match[kind or 0], line, start, end)
        elif found in ("∘", "\\circ") and re.match(r"[\s\\,]*(?:mathrm\{)?d", text[end : end + 20]):
            cause = "noise is read as Itô's, and not as Stratonovich's; add g g'/2 to the drift"
            raise ModelError(f"{cause}, and write g dW", line, (start, end))
        elif kind == "command" and found not in _SAME_AS:
            word = found[1:].partition("_")[0].removeprefix("var")
            if word not in GREEK and word not in _LATEX_FUNCTIONS:
                raise ModelError(f'the LaTeX command "{found}" is not known', line, (start, end))
            yield from _name(found, line, start, end)
        elif kind != "skip":
            operator = _SAME_AS.get(found, found)
            if operator not in _OPERATORS:
                shown = found if found.isprintable() else f"U+{ord(found[0]):04X}"
                raise ModelError(f'"{shown}" has no meaning here', line, (start, end))
            for sign in operator if operator == "''" else [operator]:
                yield Token(sign, sign, line, start, end)


_LATEX_FUNCTIONS = {
    *("exp", "log", "ln", "sqrt", "min", "max", "sin", "cos", "tan", "sec", "csc", "cot"),
    *("sinh", "cosh", "tanh", "coth", "arcsin", "arccos", "arctan"),
}


_BINARY = {*"+-*/^<>", "<=", ">=", "==", "!=", "and", "or"}
_OPERAND_ENDS = {"name", "number", *BRACKETS.values()}


def within_limit(tokens: Iterable[Token]) -> Iterator[Token]:
    """Passes tokens on, and raises as soon as they surely hold too many operations.

    Parsing so many would take seconds.

    It counts the operators between two operands, and the products that are implied.
    """
    count, earlier, before = 0, 0, ""
    for token in tokens:
        kind = token.text if token.text in KEYWORDS else token.kind
        if kind in ("newline", ";", ","):
            earlier = count
        elif kind in ("=", ":"):
            count = earlier  # dx/dt and x[n+1] are no operations
        elif before in _OPERAND_ENDS:
            # A bracket after a name may be no operation, as in x(t).
            is_factor = kind in ("name", "number") or (kind in BRACKETS and before != "name")
            count += is_factor or kind in _BINARY
            if count > MAX_OPERATIONS:
                raise too_many_operations(token.line)
        before = kind
        yield token


def _is_decimal_comma(before: list[Token], comma: Token, after: Token | None) -> bool:
    return (
        comma.kind == ","
        and bool(before)
        and after is not None
        and before[-1].kind == after.kind == "number"
        and before[-1].text.isdigit()
        and after.text[0].isdigit()
        and (before[-1].end, comma.end) == (comma.start, after.start)
    )


def _with_thousands(tokens: list[Token], text: str) -> list[Token]:
    """Makes one number of 250,000, 1,234,567 or 1,000.5, unless they could be arguments."""
    if not _THOUSANDS.search(text):
        return tokens
    result: list[Token] = []
    are_calls: list[bool] = []  # for each open bracket
    for token in tokens:
        if result and token.end <= result[-1].end and result[-1].pieces == (",",):
            continue
        if token.kind in BRACKETS:
            before = result[-1] if result else token
            are_calls.append(before.kind == "name" and _may_be_call(before, text))
        elif token.kind in BRACKETS.values():
            del are_calls[-1:]
        elif (
            token.kind == "number"
            and not any(are_calls[-1:])
            and (match := _THOUSANDS.match(text, token.start))
        ):
            token = token._replace(text=match[0].replace(",", ""), end=match.end(), pieces=(",",))
        result.append(token)
    return result


def _may_be_call(name: Token, text: str) -> bool:
    return name.text in FUNCTION_NAMES or bool(
        re.search(rf"{re.escape(name.text)}\([\w, ]+\) *=", text)
    )


def decimal_comma(comma: Token) -> ModelError:
    return comma.error("a decimal comma cannot stand inside a formula; write a point, as in 0.5")


def statements(text: str) -> list[list[Token]]:
    """The tokens of each statement, with brackets known to match."""
    if len(text) > MAX_TEXT or len(text.encode(errors="replace")) > MAX_TEXT:
        raise ModelError("the text is too large: the limit is 1 MB")
    tokens = _with_thousands([*within_limit(_scan(text))], text)
    tokens.append(Token("newline", "", 0, len(text), len(text)))
    found: list[list[Token]] = [[]]
    opened: list[Token] = []
    skip = False
    for token, after in zip(tokens, [*tokens[1:], None], strict=True):
        current = found[-1]
        if skip:
            skip = False
        elif after and not opened and _is_decimal_comma(current, token, after):
            kinds = [earlier.kind for earlier in current[-3:-1]]
            if kinds[-1:] != ["="] and kinds not in (["=", "-"], ["=", "+"]):
                raise decimal_comma(token)
            whole = current[-1]
            current[-1] = whole._replace(text=f"{whole.text},{after.text}", end=after.end)
            skip = True
        elif token.kind == "newline" or (token.kind in ",;" and not opened):
            if opened:
                raise opened[-1].error(f'"{opened[-1].text}" is never closed')
            found.append([])
        elif (
            current
            and "," in current[-1].text
            and current[-1].kind == "number"
            and token.text != "per"
        ):
            raise decimal_comma(current[-1])
        else:
            _match_bracket(token, opened)
            current.append(token)
    return [statement for statement in found if statement]


def _match_bracket(token: Token, opened: list[Token]) -> None:
    if token.kind in BRACKETS:
        opened.append(token)
        if len(opened) > MAX_NESTING:
            raise token.error(f"the limit is {MAX_NESTING} levels of nesting")
    elif token.kind in BRACKETS.values():
        if not opened:
            raise token.error(f'"{token.text}" closes nothing')
        if BRACKETS[opened[-1].kind] != token.kind:
            raise token.error(f'"{opened[-1].text}" is closed by "{token.text}"')
        opened.pop()
