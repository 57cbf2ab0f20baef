"""The view of the bifurcation diagram reaches all of it, and then stays put."""

import pytest

from phaseapp.scene.views.bifurcations import BifurcationView


@pytest.fixture
def opened(app, tmp_path):
    def open_diagram(equations, ranges):
        path = tmp_path / "model.toml"
        path.write_text(f'format = 1\nequations = """\n{equations}\n"""\n{ranges}')
        app.open(str(path))
        app.click_on_slider("a", "fork")
        app.settle()
        return app.views.diagram

    return open_diagram


RANGES = "[parameters]\na = {range = [0, 10]}\nb = {range = [1, 10]}\n[window]\nx = [0, 2]\n"


def test_the_first_range_holds_the_diagram_and_is_no_step_to_undo(app, opened):
    opened("x' = a b - x; a = 1; b = 2", RANGES)
    assert 20 < BifurcationView.of(app.scene).vertical[1] < 25
    app.press("Ctrl+Z")
    assert BifurcationView.of(app.scene) is None


@pytest.mark.exhaustive
def test_the_range_stays_until_fit_or_a_double_click(app, opened):
    view = opened("x' = a b - x; a = 1; b = 2", RANGES)
    first = BifurcationView.of(app.scene)
    app.slide("b", 8)
    app.settle()
    assert BifurcationView.of(app.scene) == first
    app.press("F")
    app.settle()
    whole = BifurcationView.of(app.scene)
    assert whole.vertical[1] > 10 * app.scene.values["b"]
    app.wheel(view, 150, 80, 3)
    app.settle()
    assert BifurcationView.of(app.scene).horizontal != whole.horizontal
    app.double_click(view, 150, 80)
    app.settle()
    assert BifurcationView.of(app.scene) == whole


def test_a_warning_is_shown_at_the_diagram(app, opened):
    view = opened("x' = b - a x; a = 1; b = 2", RANGES)
    assert "runs off to infinity" in view.diagram_layout.notes[0]
    assert BifurcationView.of(app.scene).vertical[1] < 10
