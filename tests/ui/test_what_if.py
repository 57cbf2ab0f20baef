import pytest
from PySide6.QtGui import QGuiApplication

from phaseapp.ui.panels.controls import read_numbers


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("0.2, 0.3, 1/2", [0.2, 0.3, 0.5]),
        ("0.2,0.3", [0.2, 0.3]),
        ("1,2,3", [1, 2, 3]),
        ("0,2; 0,3", [0.2, 0.3]),
        ("0,5", [0.5]),
        ("1,000,000", [1e6]),
        ("max(1, 2)", [2]),
        ("", []),
    ],
)
def test_lists_of_numbers(text, numbers):
    assert read_numbers(text) == numbers


@pytest.mark.exhaustive
def test_values_scenarios_and_the_outcome_curve(app):
    app.open("sir")
    box = app.window.model_panel.sliders.row_of("beta").box
    app.click(box)
    app.settle()
    box.selectAll()
    app.type("0.2, 0.5\r")
    assert [item.of.name for item in app.frame.compared] == ["β = 0.2", "β = 0.5"]
    assert app.scene.values["beta"] == 0.3

    app.press("G", "Shift+G")
    app.type("Usual\r")
    app.slide("gamma", 0.2)
    app.press("Shift+T")
    app.settle()
    app.window.menus.by_id["scenario_table.copy"].trigger()
    app.settle()
    names = [line.split("\t")[0] for line in QGuiApplication.clipboard().text().splitlines()]
    assert names[:4] == ["scenario", "β = 0.2", "β = 0.5", "Usual"]

    app.press("Shift+T", "Shift+U")
    app.settle()
    widget = app.views.charts["outcome"]
    bar = widget.view_chart.bars
    app.click(widget, bar.left + 5, widget.view_chart._rows()[0][2].top + 5)
    app.settle()
    name, plot = app.scene.views["outcome"].input, widget.plot
    assert name == widget.view_chart.slopes[0][0]
    y = plot.box.top + 10
    app.drag(widget, (plot.box.left + 10, y), (plot.box.right + 2, y))
    app.settle()
    assert app.scene.values[name] == app.scene.model.parameter_info[name].range[1]

    app.window.menus.by_id["parameter.several"].trigger()
    app.press("Backspace", "Return")
    assert (app.scene.comparison.values, app.problems) == ((), [])
