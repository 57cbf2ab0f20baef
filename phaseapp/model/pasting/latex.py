"""LaTeX, as an encyclopedia page or a paper has it, in the typed language."""

import re
from collections.abc import Iterator

from ..errors import ModelError
from ..names import GREEK
from ..tokens import MAX_NESTING
from .pasted import Pasted, assumed, passed_over

_UPRIGHT = r"\\(?:mathrm|mathit|mathbf|operatorname|textrm|text|rm)"
_DRESSING = (
    (r"(?<!\\)%[^\n]*", ""),
    (r"\\\\(?:\[[\w.]+\])?", ";"),
    (r"\\begin\{(?:array|alignedat|alignat\*?)\}\{[^}]*\}|\\(?:begin|end|label|tag)\{[^}]*\}", ""),
    (
        r"\\(?:left|right)\.|\\left\s*\\\{(?=\s*(?:\{|\\frac|\\dot))|\\(?:left|right|[bB]igg?[lr]?)(?![a-z])",
        "",
    ),
    (r"\\q?quad\b", ";"),
    (r"\\(?:displaystyle|textstyle|nonumber|notag|limits)\b|\\[,;:! \[\]()]|[$&~]", " "),
    (rf"{_UPRIGHT}\s*\{{\s*d\s*\}}\s*|\{{\\rm\s*\{{?d\}}?\}}\s*|\\partial\s*", "d"),
    (rf"{_UPRIGHT}\s*\{{\s*(?:and|where|with|[,.])\s*\}}", ";"),
    (rf"{_UPRIGHT}\s*\{{\s*(\w+)\s*\}}", r"\1"),
    (r"\\(?:cdot|times)\b", "*"),
    (r"\^\s*\{?\s*\\prime\s*\}?", "'"),
    (r"\\\{", "("),
    (r"\\\}", ")"),
    (r"\\(?:var)?([A-Za-z]+) ?", lambda m: f" {GREEK[m[1]]} " if m[1] in GREEK else m[0]),
)
_GUESSES = {r"\\partial(?![a-z])": "each partial derivative is an ordinary one."}
_TOKEN = re.compile(r"\\[A-Za-z]+|\S|\s+")
Tree = list["Tree | str"]


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\(?:displaystyle|[dt]?frac|d?dot|over|begin|left)\b", text))


def _displays(text: str) -> str:
    r"""The text with only the LaTeX copy of each formula, if it was copied from a web page.

    A copied page gives each formula twice: as loose letters, and as {\displaystyle …}.
    """
    lines = text.split("\n")
    if "{\\displaystyle" not in text:
        return text
    depth = 0
    for k, line in enumerate(lines):
        kept = ""
        if not depth and "{\\displaystyle" not in line:
            lines[k] = line if re.match(r"\s*[\w\\{}]+(?:\(0\))?\s*=", line) else ""
            continue
        for at, letter in enumerate(line):
            if depth or line.startswith("{\\displaystyle", at):
                depth += (letter == "{") - (letter == "}")
                kept += letter if depth else "};"
        lines[k] = kept
    return "\n".join(lines)


def _tree(text: str) -> Tree:
    stack: list[Tree] = [[]]
    for match in _TOKEN.finditer(text):
        if match[0] == "{" and len(stack) < MAX_NESTING:
            group: Tree = []
            stack[-1].append(group)
            stack.append(group)
        elif match[0] == "}" and len(stack) > 1:
            stack.pop()
        else:
            stack[-1].append(match[0])
    if len(stack) > 1:
        raise ModelError('"{" is never closed', text.count("\n", 0, text.rindex("{")) + 1)
    return stack[0]


def _grouped(text: str) -> str:
    is_single = re.fullmatch(r"[\d.]+|[^\W\d](?:_\w+|\d+)?", text) or text in GREEK
    return text if is_single else f"({text})"


def _fraction(above: str, below: str) -> str:
    tight = [part.replace(" ", "") for part in (above, below)]
    if re.fullmatch(r"d(?:\^2)?\w*(?:\(\w\))?", tight[0]) and re.fullmatch(
        r"d\w(?:\^2)?", tight[1]
    ):
        return f" {tight[0]}/{tight[1]} "
    return f"({above if not re.search('[-+]', above) else _grouped(above)}/{_grouped(below)})"


def _pieces(tree: Tree) -> Iterator[str]:
    items = tree[::-1]

    def argument() -> str:
        while items and isinstance(items[-1], str) and items[-1].isspace():
            items.pop()
        item = items.pop() if items else ""
        return (_plain(item) if isinstance(item, list) else item).strip()

    while items:
        item = items.pop()
        if isinstance(item, list):
            inner = _plain(item)
            is_sum = re.search(r"[-+*/]", re.sub(r"d\S*/d\w", "", inner)) and "=" not in inner
            yield f"({inner.strip()})" if is_sum and not _is_bracketed(inner.strip()) else inner
        elif item in ("\\frac", "\\dfrac", "\\tfrac", "\\cfrac"):
            yield _fraction(argument(), argument())
        elif item in ("\\dot", "\\ddot"):
            name = argument()
            if items and items[-1] == "_":
                name += f"{items.pop()}{argument()}"
            yield " " + name + "'" * (len(item) - 3)
        elif item == "\\sqrt":
            yield f" sqrt({argument()})"
        elif item == "^":
            yield f"^{_grouped(argument())} "
        elif item == "_":
            index = argument().replace(" ", "").replace(",", "")
            yield f"_{index} " if re.fullmatch(r"\w+", index) else f"[{index}] "
        else:
            yield (
                f" {item[1:]}"
                if re.fullmatch(r"\\(?:exp|ln|log|min|max|a?r?c?(?:sin|cos|tan)h?)", item)
                else item
            )


def _is_bracketed(text: str) -> bool:
    depths = [0]
    for letter in text:
        depths.append(depths[-1] + (letter == "(") - (letter == ")"))
    return len(text) > 1 and all(depths[1:-1])


def _plain(tree: Tree) -> str:
    if "\\over" in tree:
        k = tree.index("\\over")
        return _fraction(_plain(tree[:k]).strip(), _plain(tree[k + 1 :]).strip())
    text = re.sub(r" +_", "_", "".join(_pieces(tree)))
    return re.sub(r"(\w)('+)_(\w+)", r"\1_\3\2", text)


def _tidied(statement: str) -> str:
    """The statement with spaces round its signs, and no brackets round a whole term."""
    statement = re.sub(r" ?(?<![<>=!])=(?!=) ?", " = ", statement)
    statement = re.sub(r"(?<=[\w)'\]])(?<!\d[eE]) ?([-+]) ?(?![^\[]*\])", r" \1 ", statement)
    statement = statement.replace("= - ", "= -")
    factors = r"(?:[^-+()]|\([^()]*\))+"
    for _ in range(3):
        statement = re.sub(rf"(= -?|[-+] |\()\(({factors})\)(?= [-+] |\)|$)", r"\1\2", statement)
    return statement


def from_latex(text: str) -> Pasted:
    plain = _displays(text)
    for pattern, replacement in _DRESSING:
        plain = re.sub(pattern, replacement, plain)
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(_plain(_tree(plain)).split("\n"), 1):
        for statement in line.split(";"):
            statement = re.sub(
                r" (?=[)^_',]|\((?:t|0)\))|(?<=\() ", "", " ".join(statement.split())
            ).rstrip(",. ")
            if "=" in statement:
                lines.append((number, _tidied(statement)))
            elif lines and statement[:1] in ("+", "-"):  # a long equation goes on
                lines[-1] = lines[-1][0], f"{lines[-1][1]} {statement}"
            elif re.search(r"[-+*/^]", statement) and "{\\displaystyle" not in text:
                raise ModelError(f'"{statement[:30]}" is no equation', number)
    note = passed_over("LaTeX", text, (number for number, _ in lines))
    guesses = [guess for sign, guess in _GUESSES.items() if re.search(sign, _displays(text))]
    return Pasted([*lines, *map(assumed, guesses)], [note])
