"""The statements of a script. One that cannot be read becomes an `unknown` node, and no error."""

from contextlib import suppress
from itertools import pairwise, takewhile

from .script_expressions import ExpressionParser, Node, UnreadableError
from .script_tokens import Language, Token, script_tokens

_BLOCK_ENDS = ("end", "else", "elseif", "endif", "endfor", "endwhile", "endfunction")
_OTHER_BLOCKS = {
    "Python": (
        "for",
        "while",
        "try",
        "with",
        "except",
        "finally",
        "class",
        "else",
        "match",
        "case",
    ),
    "MATLAB": ("for", "parfor", "while", "try", "switch"),
    "Julia": ("for", "while", "try", "let", "struct", "mutable"),
}
_CHANGES = ("+=", "-=", "*=", "/=")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


def parse_script(text: str, language: Language) -> Node:
    parser = _StatementParser(list(script_tokens(text, language)), language)
    statements: list[Node] = []
    while parser.next.kind != "end":
        statements += parser.block().args
        parser.advance()  # a stray "end" or "}"
    return Node("block", 1, tuple(statements))


def _assigned(tokens: list[Token], language: Language) -> list[Token]:
    """The names that a statement may assign, though it cannot be read."""
    found: list[Token] = []
    begun: list[list[Token]] = [[]]  # the names so far, in each bracket that is open
    for before, token, after in zip(
        [tokens[0], *tokens], tokens, [*tokens[1:], tokens[-1]], strict=False
    ):
        if token.kind in _OPENING:
            begun.append([])
        elif token.kind in _CLOSING and len(begun) > 1:
            inner = begun.pop()
            begun[-1] = begun[-1] if begun[-1] and language != "R" else begun[-1] + inner
        elif token.kind == "name":
            begun[-1].append(token)
            if language == "R" and before.kind in ("->", ">"):
                found += [token] * (before.kind == "->" or "->" in (t.kind for t in tokens))
        elif token.kind in ("=", "<-", "<<-", ".=", *_CHANGES):
            is_argument = token.kind == "=" and len(begun) > 1 and before.kind != ":"
            found += [] if is_argument else begun[-1]
        elif language == "MATLAB" and token.kind == after.kind and token.kind in ("+", "-"):
            found += [t for t in tokens if t.kind == "name"][:1]  # Octave's k++
    return found


def _unknown(tokens: list[Token], language: Language) -> Node:
    line = tokens[0].line
    targets = [Node("name", line, text=token.text) for token in _assigned(tokens, language)]
    words = [Node("string", line, text=token.text) for token in tokens if token.kind == "name"]
    return Node("unknown", line, (*targets, *words), tokens[0].text)


class _StatementParser(ExpressionParser):
    def block(self, column: int = -1) -> Node:
        """Parses a block up to its end, or in Python while it is indented beyond `column`."""
        outer, self.within, line = self.within, "", self.next.line
        statements: list[Node] = []
        while True:
            while self.take("\n", ";", ","):
                pass
            token = self.next
            if self.language == "Python":
                is_over = token.column <= column
            else:
                is_over = token.text in (("}",) if self.language == "R" else _BLOCK_ENDS)
            if is_over or token.kind == "end":
                self.within = outer
                return Node("block", line, tuple(statements), str(token.line))
            statements.append(self._statement_or_unknown())

    def _statement_or_unknown(self) -> Node:
        start = self.at
        try:
            statement = self._statement()
            is_whole = self.next.text in ("\n", ";", ",", "}", "", *_BLOCK_ENDS)
            if is_whole or self.tokens[self.at - 1].kind in ("newline", ";"):
                return statement
        except UnreadableError:
            pass
        self.at, self.within = start, ""
        head, tokens = self.next, self._skip(("newline", ";"))
        unknown, words = _unknown(tokens, self.language), [token.text for token in tokens]
        opens_block = {
            "Python": words[-1] == ":",
            "R": False,
            "MATLAB": words[0] == "function",
            "Julia": bool({"function", "begin", "do"} & set(words)) and "end" not in words,
        }[self.language]
        if not opens_block:
            return unknown
        body = self.block(head.column)
        self._close()
        names = unknown.args[1:2] if words[0] in ("def", "function") else ()
        loop = Node("loop", head.line, (Node("list", head.line, names), body), words[0])
        return Node("block", head.line, (unknown, loop))

    def _skip(self, stops: tuple[str, ...]) -> list[Token]:
        """Skips tokens and returns them: at least one, then up to a stop outside brackets."""
        start, depth = self.at, 0
        while (kind := self.tokens[self.at].kind) != "end":
            depth += (kind in _OPENING) - (kind in _CLOSING)
            if self.at > start and (depth < 0 or (depth == 0 and kind in stops)):
                break
            self.at += 1
        return self.tokens[start : max(self.at, start + 1)]

    def _import(self) -> Node:
        """Parses an import: each name that it brings, with its origin. A star is named "*"."""
        head, *tokens = self._skip(("newline", ";"))
        text = " ".join(t.text for t in tokens if t.kind not in ("(", ")", "newline"))
        module, _, listed = text.replace(" . ", ".").rpartition(" import ")
        names = []
        for part in listed.split(","):
            origin, _, alias = part.strip().partition(" as ")
            path = Node("string", head.line, text=f"{module}.{origin}".lstrip("."))
            names.append(Node("named", head.line, (path,), alias or origin))
        return Node("import", head.line, tuple(names))

    def _global(self, head: Token) -> Node:
        start = self.at
        names = []
        while self.next.kind in ("name", ","):
            token = self.advance()
            names += [Node("name", token.line, text=token.text)] * (token.kind == "name")
        declared = Node("global", head.line, tuple(names), head.text)
        if self.next.kind not in ("=", *_CHANGES):
            return declared
        self.at = start
        return Node("block", head.line, (declared, self._assignment(self._listed())))

    def _statement(self) -> Node:
        token, line = self.next, self.next.line
        if self.language != "R":
            if self.take("def", "function"):
                return self._function(token)
            if self.take("if"):
                return self._if(token)
            if token.text in _OTHER_BLOCKS[self.language] and self._has_no_sign_next():
                return self._loop(token)
            if self.take("global", "nonlocal"):
                return self._global(token)
            if self.language == "Python" and token.text in ("import", "from"):
                return self._import()
            if self.take("return"):
                is_bare = self.next.text in ("\n", ";", "", "end")
                return Node("return", line, () if is_bare else (self._listed(),))
        self.take("const", "local")
        by_name = self.take("@") and not self.take("time") and self.take("unpack")
        left = self._listed()
        if by_name:
            left = Node("list", line, left.args or (left,), "by name")
        return self._assignment(left)

    def _has_no_sign_next(self) -> bool:
        return self.next.kind == "name" and self.tokens[self.at + 1].kind not in ("=", ".", ",")

    def _assignment(self, left: Node) -> Node:
        sign = self.next.text
        if self.language == "R" and self.take("->"):
            return Node("assign", left.line, (self.expression(), left))
        if not self.take("=", "<-", "<<-", ".=", *_CHANGES):
            return left
        self.skip_newlines()
        value = self._assignment(self._listed())
        if sign in _CHANGES:
            value = Node(sign[0], left.line, (left, value))
        if self.language == "Julia" and left.op == "call":
            left, value = left.args[0], Node("function", left.line, (value, *left.args[1:]))
        if sign == ".=":
            left = Node("index", left.line, (left, Node("name", left.line, text=":")))
        return Node("assign", left.line, (left, value), sign)

    def _listed(self) -> Node:
        """Parses an expression, or a list of them, which needs no brackets in Python or Julia."""
        items, has_comma = [self.expression()], False
        while self.language in ("Python", "Julia") and self.take(","):
            has_comma = True
            if self.next.text not in ("\n", "=", ""):
                items.append(self.expression())
        return Node("list", items[0].line, tuple(items)) if has_comma else items[0]

    def _body(self, head: Token) -> Node:
        if self.language != "Python":
            return self.block()
        self.expect(":")
        return self.block(head.column)

    def _close(self) -> None:
        if self.language != "Python":
            self.take("end", "endif", "endfor", "endwhile", "endfunction")

    def _function(self, head: Token) -> Node:
        if self.language == "Python":
            return self._python_function(head)
        signature, result = self.expression(), ""
        if self.take("="):
            result, signature = (signature.args or (signature,))[0].text, self.expression()
        name, *parameters = signature.args if signature.op == "call" else (signature,)
        body = self._body(head)
        self._close()
        function = Node("function", head.line, (body, *parameters), result)
        return Node("assign", head.line, (name, function), "hoisted" * (self.language == "MATLAB"))

    def _python_function(self, head: Token) -> Node:
        name, parameters = self._name(), []
        self.expect("(")
        self.within = "("
        while not self.take(")"):
            is_spread = self.take("*", "**")
            parameter = self._name()
            if self.take(":"):
                self.expression()  # its type
            if self.take("="):
                parameter = Node("named", head.line, (self.expression(),), parameter.text)
            parameters.append(
                Node("spread", head.line, (parameter,), parameter.text) if is_spread else parameter
            )
            self.take(",")
        self.within = ""
        if self.take("->"):
            self.expression()
        function = Node("function", head.line, (self._body(head), *parameters))
        return Node("assign", head.line, (name, function))

    def _name(self) -> Node:
        token = self.advance()
        if token.kind != "name":
            raise UnreadableError
        return Node("name", token.line, text=token.text)

    def _if(self, head: Token) -> Node:
        condition, taken = self._condition(), self._body(head)
        other, token = Node("block", head.line), self.next
        is_mine = self.language != "Python" or token.column == head.column
        if is_mine and self.take("elif", "elseif"):
            return Node("if", head.line, (condition, taken, self._if(token)))
        if is_mine and self.take("else"):
            other = self._body(token)
        self._close()
        return Node("if", head.line, (condition, taken, other))

    def _head_stops(self) -> tuple[str, ...]:
        """The kinds of token that end the first line of a block."""
        return ("newline", *{"Python": ":", "MATLAB": ",;"}.get(self.language, ";"))

    def _condition(self) -> Node:
        start = self.at
        with suppress(UnreadableError):
            condition = self.expression()
            has_body_next = self.language != "Python" and self.next.kind == "name"
            is_whole = has_body_next or self.next.kind in self._head_stops()
            if is_whole and self.next.text not in ("in", "isa"):
                return condition
        self.at, self.within = start, ""
        return _unknown(self._skip(self._head_stops()), self.language)

    def _loop(self, head: Token) -> Node:
        """Parses a loop, or any other block that may run any number of times."""
        tokens = self._skip(self._head_stops())
        words = [token.text for token in tokens]
        if self.language == "Julia" and words[-1] == "end":
            raise UnreadableError
        if head.text in ("for", "parfor"):
            bound = list(takewhile(lambda word: word not in ("in", "=", "∈"), words[1:]))
        else:
            bound = words[words.index("as") + 1 :] if "as" in words else []
        if head.text in ("let", "for") and self.language == "Julia":
            bound += [a for a, b in pairwise(words) if b in ("in", "=", "∈")]
        names = tuple(Node("name", head.line, text=word) for word in bound if word.isidentifier())
        self.take(":")
        body = self.block(head.column)
        self._close()
        return Node("loop", head.line, (Node("list", head.line, names), body), head.text)

    def construct(self, token: Token) -> Node | None:
        line, word = token.line, token.text if token.kind != "string" else ""
        if (self.language, word) in (("R", "{"), ("Julia", "begin")):
            block = self.block()
            self.advance()
            return block
        if (self.language, word) in (("R", "function"), ("MATLAB", "@")):
            if not self.take("("):
                return self._name()
            parameters = [item for row in self.rows("(", is_call=True) for item in row]
            return Node("function", line, (self._r_body(), *parameters))
        if (self.language, word) == ("Python", "lambda"):
            parameters = []
            while not self.take(":"):
                parameters.append(self._name())
                self.take(",")
            return Node("function", line, (self.expression(), *parameters))
        if self.language == "R" and word in ("if", "for", "while"):
            return self._r_control(token)
        return None

    def _r_body(self) -> Node:
        self.skip_newlines()
        body = self.expression()
        return self._assignment(body) if self.language == "R" else body

    def _r_control(self, head: Token) -> Node:
        self.expect("(")
        outer, self.within = self.within, "("
        first = self.expression()
        if self.take("in"):
            self.expression()
        self.expect(")")
        self.within = outer
        body = self._r_body()
        if head.text != "if":
            return Node(
                "loop",
                head.line,
                (Node("list", head.line, (first,) * (head.text == "for")), body),
                head.text,
            )
        after = self.at
        self.skip_newlines()
        if self.take("else"):
            return Node("if", head.line, (first, body, self._r_body()))
        self.at = after
        return Node("if", head.line, (first, body, Node("block", head.line)))
