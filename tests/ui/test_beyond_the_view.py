import pytest

from phaseapp.figure.overlays.pointers import edge_pointers
from phaseapp.scene.text.summary import summarize

BUDWORM = "N' = r N (1 - N/K) - N^2/(1 + N^2); r = 0.5; K = 1"


@pytest.fixture
def typed(app, tmp_path):
    def opened(text):
        (tmp_path / "model.txt").write_text(text)
        app.open(tmp_path / "model.txt")
        return app

    return opened


@pytest.fixture
def outbreak(typed):
    app = typed(BUDWORM)
    view = app.scene.plane.ranges
    app.window.parameters.turn("K", 10)
    assert len(app.frame.findings.equilibria) == 4
    assert app.scene.plane.ranges == view
    return app


def test_a_click_on_the_pointer_brings_equilibria_into_view(outbreak):
    plane = outbreak.views.plane
    (pointer,) = edge_pointers(plane.where, outbreak.frame, plane.look.em)
    outbreak.click(plane, pointer.x, pointer.y)
    assert not edge_pointers(outbreak.frame and plane.where, outbreak.frame, plane.look.em)
    assert outbreak.scene.plane.ranges["N"][1] > 7.4 and len(outbreak.scene.trajectories.items) == 1


def test_so_does_a_click_in_the_inspector(outbreak):
    card = outbreak.window.inspector.equilibria.cards[3]
    assert "outside the view" in card.accessibleName()
    outbreak.click(card)
    assert outbreak.frame.chosen.state[0] == pytest.approx(4 + 11**0.5)
    assert outbreak.scene.plane.ranges["N"][1] > 7.4


@pytest.mark.exhaustive
def test_a_click_keeps_the_total(typed):
    app = typed("S' = -S I/N + R/9; I' = S I/N - I/3; R' = I/3 - R/9; N = 500")
    app.click(app.views.plane, *app.spot(200, 100))
    state = app.scene.state(app.scene.trajectory)
    assert state[:2] == pytest.approx((200, 100), rel=0.02) and sum(state) == pytest.approx(500)
    assert "S + I + R = 500" in summarize(app.frame).totals
    assert not app.window.model_panel.slice.boxes


@pytest.mark.exhaustive
@pytest.mark.slider_ticks
def test_the_diagram_and_the_ticks_are_those_at_the_total(typed):
    app = typed("S' = -b S I/N + R/9; I' = b S I/N - I/3; R' = I/3 - R/9; b = 1; N = 500")
    app.click_on_slider("b", "fork")
    app.settle()
    for diagram in (app.window.sweeps.result, app.window.sweeps.marks("b")):
        (mark,) = diagram.bifurcations
        assert (mark.type, mark.value) == ("transcritical", pytest.approx(1 / 3))
        assert mark.state == pytest.approx([500, 0, 0])
