import pytest
from PySide6.QtWidgets import QPushButton


@pytest.fixture
def listing(app):
    return app.window.model_panel.assumptions


def answer(app, listing, label):
    if not listing.is_open:
        app.click(listing.header)
    app.settle()
    app.click(
        next(b for b in listing.findChildren(QPushButton) if b.text() == label and b.isVisible())
    )
    app.settle()


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("text", "label", "values"),
    [("N' = K - N; K = 5,250", "5250", {"K": 5250}), ("N' = 1 - ahN", "One name", {"ahN": 1})],
)
def test_a_doubtful_form_opens_the_list_and_one_click_settles_it(app, listing, text, label, values):
    app.type_model(text)
    assert listing.is_open
    answer(app, listing, label)
    assert app.frame.scene.values == values
    assert "form" not in {item.kind for item in listing.assumptions}


@pytest.mark.exhaustive
def test_answers_settle_a_model_with_the_editor_closed(app, listing):
    assert not listing.isVisible()
    app.type_model("N' = r N (1 - N/5)")
    app.click(app.window.model_panel.editor.done)
    app.settle()
    assert listing.header.text().startswith("3 assumptions")
    assert app.window.inspector.footnote.isVisible()
    for label in ("Write that down", "Write that down", "Never negative"):
        answer(app, listing, label)
    assert app.scene.model.document["equations"].endswith("r = 1\nN(0) = 1\nN >= 0\n")
    assert not (listing.isVisible() or app.window.inspector.footnote.isVisible())


@pytest.mark.exhaustive
def test_a_forgotten_equation_is_typed_where_its_answer_puts_it(app, listing):
    app.type_model("S' = -S I; I' = E - I")
    answer(app, listing, "Write its equation")
    app.type("S I - E")
    assert app.frame.scene.model.variables == ("S", "I", "E")


@pytest.mark.exhaustive
def test_a_presentation_shows_no_assumption(app, listing):
    app.type_model("N' = r N")
    app.click(app.window.model_panel.editor.done)
    app.press("F5", "Tab")
    app.settle()
    assert app.window.display.is_presenting
    assert not listing.isVisible()
