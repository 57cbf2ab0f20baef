"""The names that a formula may use, and the guesses made about those that nobody defined."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .assumptions import Answer, Assumption, replacing
from .errors import nearest, unknown
from .functions import CAPITALIZED, FUNCTION_NAMES
from .names import GREEK, pretty
from .tokens import KEYWORDS, Token, within_limit

COUNTS = ("new", "ever")  # of what flows into a compartment, as in new(I)
_LONGEST_RUN = 40
_MOST_GUESSES = 200
_WORD = re.compile(r"[b-df-hj-np-tv-z][aeiou][a-z]|^[A-Z][aeiou][a-z]|[A-Z]{4}")  # it can be spoken


def _are_siblings(name: str, other: str) -> bool:
    """Whether two names differ only in their index, as alpha12 and alpha21, or K and K2."""
    return re.sub(r"\d+$|_\w+$", "", name) == re.sub(r"\d+$|_\w+$", "", other)


@dataclass
class Scope:
    """The names of one set of equations, and the guesses made while reading its formulas."""

    variables: tuple[str, ...]
    values: set[str]  # parameters and named terms
    functions: dict[str, int]  # with their numbers of arguments
    index: str | None = None  # of a map
    time: str = "t"  # another name for it, as in dx/dτ
    text: str = ""  # of the equations, in which the tokens have their places
    guessing: bool = True
    has_counts: bool = True  # False in a rate of change, where new(I) is a product as it always was
    guessed: list[str] = field(default_factory=list)  # the names that were given no value
    warnings: dict[str, None] = field(default_factory=dict)
    assumptions: dict[str, Assumption] = field(default_factory=dict)  # by what is read how
    _places: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # of undefined words

    def defines(self, name: str) -> bool:
        return name in self.values or name in self.variables or name in self.functions

    def strict(self, text: str) -> "Scope":
        """A copy of this scope for a further formula, in which nothing is guessed or recorded."""
        return replace(self, text=text, guessing=False, warnings={}, assumptions={}, _places={})

    def source(self, token: Token) -> str:
        """The token as it was typed."""
        return self.text[token.start : token.end]

    def assume(self, token: Token, reading: str, *answers: Answer) -> None:
        """Records how a token is read. Each line that has it gets a warning."""
        sentence = f"line {token.line}: {reading}"
        self.warnings[sentence] = None
        self.assumptions.setdefault(
            reading, Assumption("form", self.source(token), sentence, answers)
        )

    def readings(self) -> list[Assumption]:
        """The assumptions about forms. An answer that rewrites a word does so everywhere."""
        same = {place: tuple(places) for places in self._places.values() for place in places}

        def everywhere(answer: Answer) -> Answer:
            return answer._replace(other_places=same.get(answer.place or (0, 0), ()))

        return [
            item._replace(answers=tuple(map(everywhere, item.answers)))
            for item in self.assumptions.values()
        ]

    def resolve(self, tokens: list[Token], arguments: tuple[str, ...] = ()) -> list[Token]:
        """The tokens with every name known: undefined ones are split, or made parameters."""
        return list(within_limit(self._resolved(tokens, arguments)))

    def _resolved(self, tokens: list[Token], arguments: tuple[str, ...]) -> Iterator[Token]:
        readings: dict[object, list[str]] = {}
        for k, (token, after) in enumerate(zip(tokens, [*tokens[1:], None], strict=True)):
            follower = after.kind if after else ""
            if token.text in COUNTS and self._is_count(tokens[k : k + 4], arguments):
                yield token._replace(kind="count")
            elif token.kind != "name" or self._is_known(token.text, arguments):
                yield token
            elif token.text in KEYWORDS:
                yield token._replace(kind=token.text)
            else:
                # A new parameter can change how a later run of letters is split.
                key = token.text, token.pieces, follower, len(self.guessed)
                if key not in readings:
                    readings[key] = self._reading(token, arguments, follower)
                self._places.setdefault(token.text, []).append((token.start, token.end))
                yield from (token._replace(text=name) for name in readings[key])

    def _is_count(self, tokens: list[Token], arguments: tuple[str, ...]) -> bool:
        """Whether the tokens are such as new(I), in a place where that is no name of the user's."""
        word, *rest = (token.text for token in tokens)
        is_call = rest[::2] == ["(", ")"] and rest[1] in self.variables
        return self.has_counts and is_call and not self._is_known(word, arguments)

    def _is_known(self, name: str, arguments: tuple[str, ...]) -> bool:
        builtin = name in FUNCTION_NAMES or name in ("t", "pi", self.index, self.time)
        is_reserved = name.startswith("#")  # as noise is
        return builtin or is_reserved or name in arguments or self.defines(name)

    def _reading(self, token: Token, arguments: tuple[str, ...], follower: str) -> list[str]:
        text = token.text
        if self.index:
            after_variable = "".join(f"|(?<={name})_{self.index}" for name in self.variables)
            text = re.sub(rf"_{self.index}(?![a-z]){after_variable}", "", text) or text
            if self._is_known(text, arguments):
                return [text]
        if text in CAPITALIZED and follower in ("(", "["):
            return [CAPITALIZED[text]]
        if (text, follower) == ("pow", "("):  # elsewhere it is a name like any other
            return [text]
        if not self.guessing and (text, follower) != ("e", "^"):
            choices = [*self.variables, *self.values, *self.functions, *arguments]
            raise token.error(unknown("name", text, choices).cause)
        names = self._split(text, arguments, follower == "(")
        if names is None:
            names = []
            for piece in token.pieces if text == token.text else (text,):
                known = self._split(piece, arguments, follower == "(")
                names += known or self._run_together(piece, arguments, follower) or [piece]
        self._question_reading(token, names, arguments)
        for position, name in enumerate(names, 1):
            is_exponential = (name, follower, position) == ("e", "^", len(names))
            if not (is_exponential or self._is_known(name, arguments)):
                self._new_parameter(token, name, follower == "(")
        return names

    def _question_reading(self, token: Token, names: list[str], arguments: tuple[str, ...]) -> None:
        text, whole = token.text, Answer("One name", f"{token.text} = 1")
        other = self._with_variables_apart(text) if len(names) == 1 else names
        if len(other) == 1 or tuple(names) == token.pieces != (text,):
            return
        shown = "·".join(map(pretty, other))
        product = replacing(token, " ".join(other), shown)
        if len(names) == 1:
            self.assume(token, f'"{text}" is read as one name, and not as {shown}', whole, product)
        else:
            self.assume(token, f'"{text}" is read as {"·".join(names)}', product, whole)

    def _with_variables_apart(self, text: str) -> list[str]:
        """Another reading of a name that was kept whole, if it ends as a product would."""
        stem, tail = text, list[str]()
        while last := max((v for v in self.variables if stem[1:].endswith(v)), key=len, default=""):
            stem, tail = stem.removesuffix(last), [last, *tail]
        if (
            not tail
            or text in GREEK
            or stem.endswith("_")
            or text.endswith("max")
            or self.defines(text)
        ):
            return [text]
        if len(stem) <= 2:
            return [*stem, *tail] if stem.isalpha() else [stem, *tail]
        return [stem, *tail] if tail[0][0].isupper() and stem[-1].islower() else [text]

    def _run_together(
        self, text: str, arguments: tuple[str, ...], follower: str
    ) -> list[str] | None:
        """A word split into the factors of a product, or None if it is kept whole.

        It splits variables with up to three new letters, as in ahN; and r_AN, which is r_A N.
        """
        if len(text) > _LONGEST_RUN or text in GREEK:
            return None
        if "_" in text:
            match = re.fullmatch(r"([^_]+_[^\W_])([^_]+)", text)
            rest = (
                match
                and follower != "*"
                and not _WORD.search(text)
                and self._split(match[2], arguments, False)
            )
            is_product = rest and set(rest) & set(self.variables)
            return [match[1], *rest] if match and rest and is_product else None
        known = sorted({*self.variables, *self.values, *arguments, *GREEK}, key=len, reverse=True)
        options = "|".join(
            re.escape(name) + r"\d*" * (name in GREEK) for name in known if name in text
        )
        names = re.findall(rf"(?:{options or '(?!)'})(?!\d)|[^\W\d]\d*", text)
        new = [name for name in names if not self._is_known(name, arguments)]
        letters = "".join(name if len(name) == 1 else "." for name in names)
        is_product = "".join(names) == text and set(names) & {*self.variables, *arguments}
        most = 3 if names[-1:] and names[-1][0].isupper() and text[0].islower() else 2
        return names if is_product and len(new) <= most and not _WORD.search(letters) else None

    def _new_parameter(self, token: Token, name: str, before_bracket: bool) -> None:
        if len(self.guessed) >= _MOST_GUESSES:
            raise token.error(f"the limit is {_MOST_GUESSES} undefined names")
        if not name[0].isalpha():
            raise token.error(f'"{token.text}" is no name')
        similar = [*FUNCTION_NAMES, *self.functions] if before_bracket else []
        similar += [*self.variables, *sorted(self.values)[:_MOST_GUESSES]]
        match = nearest(name, similar, cutoff=0.74)
        if match and name == token.text and not _are_siblings(name, match):
            reading = f'"{name}" is read as a new parameter; did you mean "{match}"?'
            self.assume(
                token, reading, Answer("A new parameter", f"{name} = 1"), replacing(token, match)
            )
        self.values.add(name)
        self.guessed.append(name)

    def _split(self, text: str, arguments: tuple[str, ...], called: bool) -> list[str] | None:
        """The fewest known names that spell the text, perhaps after one unknown letter."""
        if len(text) > _LONGEST_RUN:
            return None

        def fits(name: str, last: bool) -> bool:
            if name in self.values or name in self.variables or name in arguments:
                return True
            if name in self.functions or name in FUNCTION_NAMES:
                return last and called
            return name in ("t", "pi", self.time)

        runs: dict[int, list[str]] = {len(text): []}
        for start in reversed(range(len(text))):
            options = [
                [text[start:end], *rest]
                for end, rest in runs.items()
                if fits(text[start:end], not rest)
            ]
            if options:
                runs[start] = min(options, key=len)
        if 0 in runs:
            return runs[0]
        if text in GREEK:
            return None
        heads = [text[:end] for end in runs if end < len(text)]
        for head in sorted(heads, key=len, reverse=True):
            letter = head.rstrip("0123456789")
            applied = head in FUNCTION_NAMES and not called and text[len(head) :] in self.variables
            if len(letter) == 1 or letter in GREEK or applied:
                return [head, *runs[len(head)]]
        return None
