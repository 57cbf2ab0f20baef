import pytest

from phaseapp.scene.state.plane import Choice
from phaseapp.scene.text.summary import summarize


def said(app, key):

    app.settle()
    return app.window.working_panel.sections[key].step.latex


@pytest.mark.exhaustive
def test_a_region_is_drawn_dragged_and_typed_and_the_scaled_model_opens(app):
    app.open("sirs")
    app.press("Shift+W")
    assert "No run leaves" in said(app, "region")
    sections, plane, starts = (
        app.window.working_panel.sections,
        app.views.plane,
        app.scene.trajectories,
    )
    sections["region"].buttons["region.draw"].click()
    for corner in ((100, 50), (600, 50), (300, 300), (100, 50)):
        app.click(plane, *app.spot(*corner))
    assert (len(app.scene.algebra.region[0]), app.scene.trajectories) == (3, starts)
    app.drag(plane, app.spot(300, 300), app.spot(400, 400), pause=20)
    assert app.scene.algebra.region[0][2] == pytest.approx((400, 400), rel=0.02)
    assert "Runs leave it" in said(app, "region")
    sections["region"].buttons["region.type"].click()
    app.type("S + I\r")
    assert "inequalities" in app.dialog.problem.text()
    app.type(" <= tau and I >= 0\r")
    assert app.scene.algebra.region == "S + I <= tau and I >= 0"
    app.settle()
    app.window.working_panel._area.ensureWidgetVisible(sections["dulac"])
    sections["scaling"].buttons["scaling.open"].click()
    app.settle()
    assert len(app.scene.values) == 2
    assert [point.type for point in app.frame.findings.equilibria] == ["focus", "saddle"]


@pytest.mark.exhaustive
@pytest.mark.proved_results
def test_the_results_cite_a_proof(app, tmp_path):
    app.open("competition")
    assert "no cycle is possible" in summarize(app.frame).cycles[0].lines[0]
    (tmp_path / "a.txt").write_text("x' = x - x y; y' = x y - y")
    app.open(tmp_path / "a.txt")
    (center,) = [entry for entry in summarize(app.frame).equilibria if entry.symbol == "neutral"]
    assert "by proof" in center.lines[-1]


@pytest.mark.exhaustive
def test_dragging_the_dot_takes_a_linear_model_through_its_types(app):
    app.open("linear")
    app.session.change(app.scene.with_plane(chosen=Choice.of(app.frame.findings.equilibria[0])))
    inset = app.window.inspector.spectrum
    app.settle()
    app.window.inspector._area.ensureWidgetVisible(inset, 0, 0)
    for place, label in (((0, 1), "center"), ((2.5, 0.5), "unstable node"), ((-1, -0.6), "saddle")):
        plot = inset.drawn
        app.drag(inset, *((plot.x(x), plot.y(y)) for x, y in ((-0.6, 1.09), place)), steps=2)
        assert app.frame.findings.equilibria[0].label == label


def test_a_dot_at_the_edge_is_taken_by_its_outer_half(app):
    app.open("linear")
    app.session.change(app.scene.with_plane(chosen=Choice.of(app.frame.findings.equilibria[0])))
    inset = app.window.inspector.spectrum
    app.settle()
    app.window.inspector._area.ensureWidgetVisible(inset, 0, 0)
    plot = inset.drawn
    app.drag(inset, (plot.x(-2), plot.box.top - 4), (plot.x(-1), plot.y(-0.6)), steps=2)
    assert app.frame.findings.equilibria[0].label == "saddle"
