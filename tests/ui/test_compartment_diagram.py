import pytest

from phaseapp.scene.views.compartments import CompartmentsView


@pytest.mark.exhaustive
def test_boxes_are_moved_and_arrows_drawn_with_the_mouse(app):
    app.press("Ctrl+N")
    app.settle()
    app.type("S -> I: S I; I -> R: I/3")
    app.click(app.window.model_panel.editor.done)
    app.settle()
    app.press("Shift+D")
    app.settle()
    view = app.views.charts["compartments"]
    assert app.scene.presentation.main_view == "timeline"

    def middle(name):
        app.settle()
        return view.view_chart.layout.boxes[name].rect.center().toTuple()

    x, y = middle("I")
    app.drag(view, (x, y), (x, y + 30))
    assert abs(middle("I")[1] - y - 30) < 2

    edge = view.view_chart.layout.boxes["R"].right, middle("R")[1]
    app.drag(view, edge, middle("S"))
    app.settle()
    app.type("R/10")
    assert app.frame.scene.model.document["equations"].endswith("R -> S: R/10")
    assert [*CompartmentsView.of(app.scene).places] == ["I"]
