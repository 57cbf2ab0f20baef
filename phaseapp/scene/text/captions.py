"""A scene's text as paragraphs. Only bold, mathematics and lists are markup."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from ..state.history import SlideText

Role = Literal["caption", "question", "answer"]

_DISPLAYED = re.compile(r"(?<!\\)\$\$(.+?)\$\$|\\\[(.+?)\\\]", re.DOTALL)
_ITEM = re.compile(r"(?P<indent>[ \t]*)(?:[-*•]|(?P<number>\d{1,2}[.)])) +(?=\S)")
# As in Markdown, so that "$5 or $10" is money.
_INLINE = re.compile(
    r"\\\$|\$(?P<math>[^\s$](?:[^$]*?[^\s$])?)\$(?!\d)|\\\((?P<bracketed>.+?)\\\)"
    r"|\*\*(?P<bold>\S(?:.*?\S)?)\*\*"
)
_LONGEST = 4000  # characters of one text; a screen holds fewer


class Span(NamedTuple):
    """A stretch of a paragraph in one style, or one formula."""

    text: str  # as it was typed, with the dollar signs of a formula
    role: Role
    is_bold: bool = False
    latex: str = ""
    is_displayed: bool = False


class Paragraph(NamedTuple):
    """A paragraph of a slide's text, which may be an item of a list."""

    spans: tuple[Span, ...]  # none for an empty line
    marker: str = ""  # the bullet or number of an item
    depth: int = 0  # of the lists that it is in

    @property
    def is_displayed(self) -> bool:
        return any(span.is_displayed for span in self.spans)


def _spans(text: str, role: Role, is_bold: bool) -> Iterator[Span]:
    done = 0
    for found in _INLINE.finditer(text):
        yield Span(text[done : found.start()], role, is_bold)
        if found["bold"]:
            yield from _spans(found["bold"], role, True)
        elif latex := found["math"] or found["bracketed"]:
            yield Span(found[0], role, is_bold, latex)
        else:
            yield Span("$", role, is_bold)
        done = found.end()
    yield Span(text[done:], role, is_bold)


def _lines(text: str, role: Role) -> Iterator[Paragraph]:
    for line in text.rstrip().lstrip("\r\n").splitlines():
        item = _ITEM.match(line)
        spans = _spans(line[item.end() if item else 0 :].strip(), role, role == "question")
        marker = (item["number"] or ("–" if item["indent"] else "•")) if item else ""
        depth = 1 + bool(item["indent"]) if item else 0
        yield Paragraph(tuple(span for span in spans if span.text), marker, depth)


def _paragraphs(text: str, role: Role) -> Iterator[Paragraph]:
    text, done = text if len(text) <= _LONGEST else text[:_LONGEST] + "…", 0
    for found in _DISPLAYED.finditer(text):
        yield from _lines(text[done : found.start()], role)
        latex = " ".join((found[1] or found[2]).split())
        yield Paragraph((Span(" ".join(found[0].split()), role, False, latex, True),))
        done = found.end()
    yield from _lines(text[done:], role)


@lru_cache(maxsize=256)
def paragraphs_of(text: SlideText) -> tuple[Paragraph, ...]:
    """The paragraphs of a caption, a question and its answer.

    The answer goes on in the question's line if it can.
    """
    question, answer = (
        [*_paragraphs(text.question, "question")],
        [*_paragraphs(text.answer, "answer")],
    )
    meeting = [*question[-1:], *answer[:1]]
    is_plain = len(meeting) == 2 and not any(p.marker or p.is_displayed for p in meeting)
    if is_plain and not text.is_text_only:
        question[-1] = Paragraph((*question[-1].spans, Span("  ", "answer"), *answer.pop(0).spans))
    parts = (
        [*_paragraphs(text.caption, "caption")],
        [*question, *answer],
        [*_paragraphs(text.next_question, "question")],
    )
    gap = [Paragraph(())] * text.is_text_only
    return tuple(paragraph for part in parts if part for paragraph in (*gap, *part))[len(gap) :]


def formula_spans(texts: Iterable[SlideText]) -> list[Span]:
    """The formulas in some texts, each once."""
    spans = (span for text in texts for item in paragraphs_of(text) for span in item.spans)
    return [*dict.fromkeys(span for span in spans if span.latex)]
