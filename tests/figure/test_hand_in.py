import re

import pytest

from phaseapp.figure import sheet
from phaseapp.figure.canvas import Canvas
from phaseapp.figure.hand_in import export_hand_in
from phaseapp.jobs.commands import typed_scene
from phaseapp.scene.state.history import Lecture, Slide


@pytest.fixture
def written(qapp, monkeypatch):
    """The texts of the tables and paragraphs that are drawn, each with its box."""
    found, paragraph = {}, Canvas.paragraph

    def note(canvas, box, text, *rest):
        found[text] = box
        paragraph(canvas, box, text, *rest)

    monkeypatch.setattr(Canvas, "paragraph", note)
    return found


def test_the_report_has_the_values_and_results_on_a4_pages(written, tmp_path):
    scene = typed_scene("x' = a - x; y' = x - 2y; a = 3.25; x(0) = 1")
    slides = Slide("Answers", "Mine", scene, is_text_only=True), Slide("", "", scene)
    export_hand_in(Lecture("", slides), "Homework", path := tmp_path / "a.pdf")
    assert {"Homework", "2.  Model of x and y", "a = 3.25", "x(0) = 1"} <= set(written)
    assert "at (3.25, 1.625)\nλ = −1, −2" in written
    assert any(text.startswith("No start is given for y") for text in written)
    assert set(re.findall(rb"MediaBox \[0 0 (\d+)\S* (\d+)", path.read_bytes())) == {
        (b"595", b"842")
    }


def test_a_large_model_is_given_whole_within_the_margins(written, tmp_path):
    scene = typed_scene("\n".join(f"u{k}' = a{k} - u{k}; a{k} = {k + 101}" for k in range(16)))
    export_hand_in(Lecture("", (Slide("", "", scene),)), "Large", tmp_path / "a.pdf")
    assert all(any(text.endswith(f"= {k + 101}") for text in written) for k in range(16))
    assert max(box.bottom for box in written.values()) <= sheet.BODY.bottom
