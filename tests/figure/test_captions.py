import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phaseapp
from phaseapp.figure.board import draw_board
from phaseapp.figure.canvas import Box
from phaseapp.figure.caption import frame_caption, lay_out_caption
from phaseapp.figure.export import export, lecture_pages
from phaseapp.figure.raster import blank_image, on_image
from phaseapp.figure.theme import THEMES, Look
from phaseapp.model.catalog import built_in_entries
from phaseapp.scene.files.lecture_files import read_lecture, shipped_lectures
from phaseapp.scene.state.history import SlideText
from phaseapp.scene.text.board import Board
from phaseapp.scene.text.captions import formula_spans, paragraphs_of
from phaseapp.scene.text.line_breaks import broken
from phaseapp.scene.text.typesetting import caption_formulas, equation_rows

pytestmark = pytest.mark.usefixtures("qapp")
LOOK, PAGE = Look(THEMES["light"], 16), Box(0, 0, 1280, 720)


def rows_of(caption, width=900):
    return lay_out_caption(SlideText(caption), width, LOOK, 1.35).rows


@pytest.mark.parametrize("latex", [r"\frac{a}{b}", r"\sqrt{x}", r"\dot N", r"\mathbb{R}", "a<5%"])
def test_mathematics_is_typeset_between_its_words(latex):
    (row,) = rows_of(f"Let ${latex}$ be")
    ((_, place, _),) = row.formulas
    assert row.layout.text() == "Let \xa0 be"
    assert (place.left(), place.right()) == pytest.approx(
        [row.line.cursorToX(k)[0] for k in (4, 5)], abs=1
    )


@pytest.mark.parametrize(
    "caption",
    [
        *(f"${latex}$" for latex in (r"\frac{1}", r"\fraq{1}{2}", "x}", "x^", r"\color{red}x")),
        *("$5 or $10", "<b>a</b> &amp; <img src=x>", "2 * 3 ** 4", "-1 is less", "# of cases"),
    ],
)
def test_all_else_stays_as_it_was_typed(caption):
    (row,) = rows_of(caption)
    assert (row.layout.text(), row.formulas, row.marker) == (caption, [], "")


@settings(max_examples=60, deadline=None)
@given(st.text("$*\\{}_^<>&ab-1. \n()[]😀", max_size=30))
def test_any_caption_keeps_within_its_width(caption):
    for row in rows_of(caption, 300):
        assert all(-1 <= place.left() <= place.right() <= 302 for _, place, _ in row.formulas)


def test_lines_lists_and_displayed_formulas():
    text = "**Two** things:\n- one\n  - within\n2. two\n\nSo $$a\n= b$$ holds"
    assert [(p.marker, p.depth, p.is_displayed) for p in paragraphs_of(SlideText(text))] == [
        *[("", 0, False), ("•", 1, False), ("–", 2, False), ("2.", 1, False)],
        *[("", 0, False), ("", 0, False), ("", 0, True), ("", 0, False)],
    ]
    (place,) = (place for row in rows_of(text) for _, place, _ in row.formulas)
    assert place.center().x() == pytest.approx(450, abs=2)


def test_a_long_caption_shrinks_only_to_the_smallest_text():
    frame = frame_caption([SlideText("word " * 700)], PAGE, LOOK)
    assert (frame.size, frame.bottom) == (1, pytest.approx(0.55 * PAGE.height))


@pytest.mark.parametrize(
    ("latex", "room", "lines"),
    [
        ("aaaa + bbbb - c", 9, ["aaaa ", "{}+ bbbb ", "{}- c"]),
        (r"r\left(aaaa + bbbb\right)", 12, ["r(aaaa ", "{}+ bbbb)"]),
        (r"\frac{aaaa}{bbbb}", 10, ["(aaaa)", "{}/(bbbb)"]),
        (r"\frac{aaaa}{bbbb} c", 13, ["((aaaa)", "{}/(bbbb)) c"]),
        (r"\sqrt{aaaa + bbbb}", 5, [r"\sqrt{aaaa + bbbb}"]),
    ],
)
def test_a_broken_formula_says_the_same(latex, room, lines):
    assert broken(latex, room, len) == lines


LONG = (
    "x' = x (a - b y - c x - d z - e x y - f z^2)/(1 + g x + h y + k z + m x y); y' = -y; z' = -z"
)


@pytest.mark.parametrize("size", [(300, 400), (500, 90), (260, 130)])
def test_equations_are_never_below_the_smallest_text(size):
    model = phaseapp.parse(LONG)
    known = {f.svg: f for row in equation_rows(model, int(size[0] / 16 - 1.4)) for f in row}
    board, sizes = Board(model, "A title", True, "", "An outcome.", "", (), ()), []
    with on_image(blank_image(*size, 1, "#fff"), LOOK) as canvas:
        canvas.drawing = lambda svg, place: sizes.append((place.width() / known[svg].width, place))
        draw_board(canvas, canvas.box, board)
    assert sizes or size[1] < 200
    assert all(em > 15.99 and place.bottom() <= size[1] for em, place in sizes)


@pytest.mark.exhaustive
def test_every_built_in_equation_and_caption_can_be_set():
    for entry in built_in_entries():
        assert all(a.width + b.width <= 15 for a, b in equation_rows(phaseapp.load(entry.key), 15))
    for lecture in map(read_lecture, shipped_lectures().values()):
        for span in formula_spans(lecture.text_at(*step) for step in lecture.steps):
            assert caption_formulas(span.latex, span.is_displayed), span.text


def test_the_pdf_has_each_answer_on_the_page_after_its_question(samples, tmp_path):
    pages = lecture_pages(read_lecture(samples / "lecture-3-text.lecture"))
    assert [bool(page.texts[0].answer) for page in pages] == [
        False,
        False,
        True,
        False,
        True,
        False,
    ]
    assert [bool(page.areas(PAGE)) for page in pages] == [False, True, True, True, True, False]
    export(pages, tmp_path / "a.pdf", (640, 360), THEMES["light"])
    assert b"/Count 6" in (tmp_path / "a.pdf").read_bytes()
