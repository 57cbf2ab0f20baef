"""Finding noise among the tokens: `noise`, `randn()`, `dW_t`, and equations such as `dx = f dt`.

A word counts only if the text does not define it, so the user's own names come first.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from .assumptions import Answer, Assumption
from .functions import FUNCTION_NAMES
from .heads import Statement, shape_of
from .names import GREEK, stem_and_index
from .noise import DT, noise_name
from .tokens import BRACKETS, KEYWORDS, Token

_WORD = re.compile(r"(noise|randn|d[WBZ])(?P<index>\w*?)(?P<time>_t|(?<=[\dWBZ])t)?")
_INCREMENT = re.compile(r"dt$|dW|d[BZ]\d*_t")  # in the text of a name, which may be a product
_GLUED = re.compile(r"(\w+?)_?(dt|dW(?:\d*|_\w)(?:_?t)?|dB\d*_t|noise\d*|randn\d*)")
# What may follow a word, as `shape_of` writes it.
_SUBSCRIPT = re.compile(r"_ \{ (?:@?(?P<index>\w+) , @t |@t , @?(?P<second>\w+) )\} ")
_SUPERSCRIPT = re.compile(r"\^ (?:[({] ){0,2}@?(?P<index>\w+) (?:[)}] ){0,2}")
_NO_ARGUMENTS = re.compile(r"\( (?:1 (?:, 1 )?)?\) ")
_FRACTION = re.compile(r"frac \{ (?:@d @|@d)(?P<process>W\w*) (?:\( @t \) )?\} \{ (?:@d @|@d)t \} ")
_LONGEST_SUFFIX = 16  # tokens


def _renamed(token: Token, text: str) -> Token:
    return token._replace(kind="name", text=text, pieces=(text,))


def _ends_operand(token: Token) -> bool:
    is_word = token.text in FUNCTION_NAMES or token.text in KEYWORDS
    return token.kind in ("name", "number", *BRACKETS.values()) and not is_word


def _joined(tokens: Sequence[Token], names: str) -> list[Token]:
    r"""The tokens with a lone d joined to a name that matches `names`, as `\mathrm{d}t` needs."""
    result: list[Token] = []
    for token in tokens:
        is_name = token.kind == "name" and re.fullmatch(names, token.text)
        if is_name and result and result[-1].text == "d":
            result[-1] = _renamed(result[-1]._replace(end=token.end), f"d{token.text}")
        else:
            result.append(token)
    return result


def with_joined_heads(tokens: list[Token]) -> list[Token]:
    """A statement's tokens, with `d X = …` made `dX = …` and its `d t` and `d W` joined too.

    A `d t` inside brackets is a product, since d is also a common name for a death rate.
    """
    if not re.match(r"@d @\w+ (?:\( @t \) )?= ", shape_of(tokens[:6])):
        return tokens
    result, depth, start = _joined(tokens[:2], r"\w+"), 0, 2
    for k, token in enumerate(tokens[2:], 2):
        depth += (token.kind in BRACKETS) - (token.kind in BRACKETS.values())
        if token.text == "d" and not depth:
            result += [*tokens[start:k], *_joined(tokens[k : k + 2], r"t|[WBZ]\w*")[:1]]
            start = k + 1 + (result[-1] is not token)
    return [*result, *tokens[start:]]


def _names(tokens: Sequence[Token]) -> set[str]:
    return {
        name for token in tokens if token.kind == "name" for name in (token.text, *token.pieces)
    }


def _variable_of(statement: Statement) -> str:
    """The X of a statement that may be a differential, `dX = …`, `dX_t = …` or `dX(t) = …`."""
    match = re.fullmatch(r"d([^\W\d_]\w*?)(?:_t)?", statement.name)
    is_plain = statement.role == "value" or statement.arguments == ("t",)
    is_other = statement.role in ("flow", "map", "arrow", "start") or statement.name == "dt"
    return match[1] if match and is_plain and not is_other else ""


def _differentials(found: Sequence[Statement]) -> list[int]:
    """The positions of the statements that are differentials, and no named terms such as `dose`."""
    candidates = [k for k, statement in enumerate(found) if _variable_of(statement)]
    if not candidates:
        return []
    defined = {s.name for s in found if s.role != "start"}
    has_others = any(s.role in ("flow", "map", "arrow") for s in found)
    uses = [_names([*s.left, *s.body]) for s in found]
    named = {name.removesuffix("_t") for names in uses for name in names}
    named |= {s.name for s in found if s.role == "start"}
    is_marked = [
        any(map(_INCREMENT.search, names - defined))
        or ("dt" in names and any(map(_WORD.fullmatch, names - defined)))
        for names in uses
    ]
    if not any(is_marked) or (has_others and "dt" in defined):
        return []
    used = {name for names in uses for name in names}
    others = (names for names, s in zip(uses, found, strict=True) if not _variable_of(s))
    used_plainly = {name for names in others for name in names}

    def is_differential(k: int) -> bool:
        name, variable = found[k].name, _variable_of(found[k])
        if variable in defined and (has_others or not is_marked[k]):
            return False
        if not is_marked[k]:
            return variable in named and name not in used
        if variable in named:
            return not (has_others and name in used_plainly)
        stem = stem_and_index(variable)[0]
        return name not in used and (not has_others or len(stem) == 1 or stem in GREEK)

    return [*filter(is_differential, candidates)]


class _Reader:
    """Gives the noise in each statement its reserved name."""

    def __init__(self, found: Sequence[Statement], has_differentials: bool) -> None:
        dynamic = [s for s in found if s.role in ("flow", "map")]
        self.variables = {s.name for s in dynamic}
        self.variables |= {name for s in found if s.role == "arrow" for name in s.arguments if name}
        self.own = self.variables | {s.name for s in found}
        self.is_map = any(s.role == "map" for s in dynamic)
        self.clocks = {"t", *(s.arguments[0] if s.role == "map" else s.time for s in dynamic)}
        self.has_differentials = has_differentials
        # dW^2 is the second noise only beside a dW^1.
        self.has_superscripts = has_differentials and any(
            re.search(r"@d[WBZ]\w* \^ (?:[({] )*1 ", shape_of(s.body)) for s in found
        )
        self.words: list[Token] = []  # as they were typed, each with the span of its suffixes

    def statement(self, statement: Statement) -> Statement:
        own = self.own | {*statement.arguments} if statement.role == "function" else self.own
        has_dt = self.has_differentials and (statement.is_differential or statement.role != "flow")
        left, body = ([*self._read(part, own, has_dt)] for part in (statement.left, statement.body))
        return replace(statement, left=tuple(left), body=body)

    def _apart(self, token: Token, own: set[str], has_dt: bool) -> list[Token]:
        """A name split before a last `dt` or noise, as in `rNdt`; and with `X_t` made `X`."""
        if token.kind != "name" or token.text in own:
            return [token]
        match, parts = _GLUED.fullmatch(token.text), [token]
        if match and (has_dt or (match[2] in token.pieces and match[2][0] != "d")):
            end = max(token.end - len(match[2]), token.start + 1)
            pieces = (*token.pieces[:-1], token.pieces[-1].removesuffix(match[2]))
            first = token._replace(text=match[1], end=end, pieces=tuple(filter(None, pieces)))
            parts = [first, _renamed(token._replace(start=end), match[2])]
        if self.has_differentials and "_t" in token.text and not _WORD.fullmatch(parts[0].text):
            timed = "|".join(rf"(?<={name})_t(?![a-z])" for name in self.variables)
            text, *rest = (re.sub(timed, "", name) for name in (parts[0].text, *parts[0].pieces))
            parts[0] = parts[0]._replace(text=text, pieces=tuple(rest))
        return parts

    def _read(self, given: Sequence[Token], own: set[str], has_dt: bool) -> Iterator[Token]:
        tokens, k = [part for token in given for part in self._apart(token, own, has_dt)], 0
        while k < len(tokens):
            token, name, count = tokens[k], "", 0
            if token.text == "dt" and has_dt:
                name = DT.name
            elif token.kind == "frac":
                match = _FRACTION.match(shape_of(tokens[k : k + _LONGEST_SUFFIX]))
                if match and match["process"] not in own:
                    token = _renamed(token, f"d{match['process']}")
                    name, count = self._noise(token, [], own, False)[0], match[0].count(" ") - 1
                    token, count = (token, count) if name else (tokens[k], 0)
            elif token.kind == "name" and token.text not in own and _WORD.match(token.text):
                name, count = self._noise(token, tokens[k + 1 : k + _LONGEST_SUFFIX], own, has_dt)
            if name:
                token = token._replace(end=tokens[k + count].end)
                self.words += [token] * (name != DT.name)
                # Without a sign, `x/tau dt` would be asked about as `1/2x` is.
                if has_dt and k and _ends_operand(tokens[k - 1]):
                    yield token._replace(kind="*", text="*")
            yield _renamed(token, name) if name else token
            k += 1 + count

    def _noise(
        self, token: Token, after: list[Token], own: set[str], has_dt: bool
    ) -> tuple[str, int]:
        """The name of the noise that a word is, or "", and how many further tokens belong to it."""
        match = _WORD.fullmatch(token.text)
        if not match:
            return "", 0
        word, index, is_increment = match[1], match["index"], match[1][0] == "d"
        has_bar, index = index[:1] == "_", index.removeprefix("_")
        index = "" if has_bar and index in self.clocks else index
        is_index = (has_bar and len(index) == 1) or (
            index in self.variables and (has_bar or (is_increment and has_dt))
        )
        if (index and not (index.isdigit() or is_index)) or word + index in own:
            return "", 0
        if is_increment:
            process = word[1] + match["index"]  # in dW, the W that the text may define
            is_product = not (match["time"] and has_dt) and not own.isdisjoint({word[1], process})
            is_usual = word == "dW" or match["time"] or (has_dt and not index.isalpha())
            if is_product or process in self.variables or not is_usual:
                return "", 0
            if self.is_map:
                raise token.error(f"a map has no {word}; write noise, a standard normal number")
        further, is_rate, count = self._suffixes(token, shape_of(after), is_increment)
        shown = "noise" if word == "dW" and (is_rate or not has_dt) else word
        return noise_name(shown, index + further), count

    def _suffixes(self, token: Token, shape: str, is_increment: bool) -> tuple[str, bool, int]:
        """What follows a noise: a further index, whether `/dt` does, and the number of tokens."""
        index, at, clock = "", 0, f"@(?:{'|'.join(self.clocks)})"
        if match := _SUBSCRIPT.match(shape):
            index, at = match["index"] or match["second"], match.end()
        if is_increment and (match := _SUPERSCRIPT.match(shape, at)):
            depth = len(re.findall("[({]", match[0]))
            if self.has_superscripts or depth == 2 or match["index"] in self.variables:
                index += match["index"]
                at += len(" ".join(match[0].split()[: 2 + 2 * depth])) + 1
        step = r"(?:\+ 1 )?" if self.is_map else ""
        timed = re.compile(rf"_ {clock} |(?:_ )?[(\[{{] {clock} {step}[)\]}}] ").match(shape, at)
        called = _NO_ARGUMENTS.match(shape, at) if not is_increment else None
        if match := timed or called:
            at = match.end()
        elif re.compile(rf"[(\[] {clock} [-+] ").match(shape, at):
            raise token.error(f"{token.text} is drawn anew each time, and has no past or future")
        elif not is_increment and re.compile(r"\( [\d.]+ (?:,|\)) ").match(shape, at):
            raise token.error(f"{token.text} takes no arguments; write m + s {token.text}")
        per = "@dt" if is_increment else r"@sqrt \( @dt \)"  # as a loop of Euler's method has it
        rate = None if self.is_map else re.compile(f"/ {per} ").match(shape, at)
        return index, bool(rate), shape.count(" ", 0, rate.end() if rate else at)


def _shared_reading(words: Sequence[Token], text: str) -> Iterator[Assumption]:
    """The assumption that a plain `noise` or `randn` is the same in all its places."""
    places = sorted({(w.start, w.end) for w in words if w.text in ("noise", "randn")})
    if len(places) < 2:
        return
    taken = {digits for word in words for digits in re.findall(r"\d+", word.text)}
    free = [k for k in range(1, len(places) + len(taken) + 1) if str(k) not in taken]
    whole = places[0][0], places[-1][1]
    gaps = [*(text[a[1] : b[0]] for a, b in pairwise(places)), ""]
    numbered = "".join(f"noise{k}{gap}" for k, gap in zip(free, gaps, strict=False))
    answers = (
        Answer("One noise", f"noise{free[0]}", places[0], tuple(places)),
        Answer("Independent", numbered, whole),
    )
    word = text[slice(*places[0])]
    sentence = (
        f'"{word}" is one and the same noise wherever it stands; noise1 and noise2 would differ'
    )
    yield Assumption("form", word, sentence, answers)


def read_noise(found: list[Statement], text: str) -> tuple[list[Statement], list[Assumption]]:
    """The statements with dt and the noise given their names, and the readings that were guessed.

    Each differential becomes a flow.
    """
    found, readings, positions = [*found], list[Assumption](), _differentials(found)
    if not (positions or re.search(r"noise|randn|d\W*[WBZ]", text)):
        return found, readings
    for k in positions:
        name = _variable_of(found[k])
        found[k] = replace(found[k], role="flow", name=name, arguments=(), is_differential=True)
    if step := next((s for s in found if positions and (s.name, s.role) == ("dt", "value")), None):
        found.remove(step)
        answer = Answer("Take it out", "", (step.head.start, step.body[-1].end))
        sentence = f"line {step.head.line}: the value of dt is not used; a test chooses the step"
        readings.append(Assumption("form", "dt", sentence, (answer,)))
    reader = _Reader(found, bool(positions))
    found = [*map(reader.statement, found)]
    return found, [*readings, *_shared_reading(reader.words, text)]


def names_taken_for_noise(found: Sequence[Statement], unvalued: Sequence[str]) -> list[str]:
    """The names to which a text must give values, so that none of it is read as noise.

    `unvalued` holds the names that have no value if noise is not read.
    """
    variables = [_variable_of(found[k]) for k in _differentials(found)]
    return [*dict.fromkeys([*filter(_WORD.fullmatch, unvalued), *variables])]
