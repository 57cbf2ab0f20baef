"""Panning, zooming and dragging in the pyqtgraph plots."""

import threading

import numpy as np
import pytest
from driver import LEFT, wait
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from phaseapp.scene.frames.findings import whole_frame


def width(ends):
    return ends[1] - ends[0]


def test_a_pan_moves_the_picture_before_it_is_painted_anew(app, monkeypatch):
    plane, release = app.views.plane, threading.Event()
    start, end, (x, y), paint = (
        app.spot(4, 1.8),
        app.spot(3, 1.8),
        app.spot(4, 0),
        plane.paint_frame,
    )
    monkeypatch.setattr(plane, "paint_frame", lambda *args: release.wait(100) and paint(*args))
    picture = plane.picture
    app.drag(plane, start, end)
    saddle = round(x + end[0] - start[0]) - 3, round(y) - 3
    assert plane.grab().toImage().pixelColor(*saddle).name() == plane.look.theme.ink
    assert plane.picture is picture
    assert plane.view_box.viewRange()[0] == pytest.approx([1, 7.2], abs=0.02)
    release.set()
    assert app.frame.scene.plane.ranges["N"] == pytest.approx((1, 7.2), abs=0.02)
    app.press("Ctrl+Z")
    assert plane.view_box.viewRange()[0] == [0, 6.2]


def test_the_wheel_over_an_axis_zooms_that_axis(app):
    plane, before = app.views.plane, app.scene.plane.ranges
    box = plane.plot.box
    app.wheel(plane, box.left - 25, box.top + 50, 1)
    assert app.scene.plane.ranges["N"] == before["N"]
    assert width(app.scene.plane.ranges["P"]) == pytest.approx(width(before["P"]) / 1.2)
    app.wheel(plane, box.left + 50, box.bottom + 20, -1)
    assert width(app.scene.plane.ranges["N"]) == pytest.approx(width(before["N"]) * 1.2)


def test_small_wheel_steps_add_up(app):
    timeline = app.views.timeline
    for _ in range(120):
        app.wheel(timeline, *timeline.plot.box.grown(-20)[:2], -1 / 120)
    assert app.scene.span == pytest.approx(120, rel=1e-3)
    assert not app.scene.timeline.ranges


def test_a_pinch_zooms_about_the_fingers(app):
    place, pad = QPointF(*app.spot(1, 0.75)), QPointingDevice.primaryPointingDevice()
    kind = Qt.NativeGestureType.ZoomNativeGesture
    event = QNativeGestureEvent(kind, pad, 2, place, place, place, 1.0, QPointF())
    QApplication.sendEvent(app.views.plane.viewport(), event)
    assert app.scene.plane.ranges["N"] == pytest.approx((0.5, 3.6), abs=0.01)


def test_a_tap_that_slips_still_seeds(app):
    plane, (x, y), before = app.views.plane, app.spot(5, 1.8), app.scene
    QTest.mousePress(app.window.windowHandle(), LEFT, pos=app._at(plane, x, y))
    wait(600)
    app.hover(plane, x + 5, y + 4)
    QTest.mouseRelease(app.window.windowHandle(), LEFT, pos=app._at(plane, x + 5, y + 4))
    assert (len(app.scene.trajectories.items), app.scene.plane.ranges) == (
        len(before.trajectories.items) + 1,
        before.plane.ranges,
    )


@pytest.mark.parametrize("size", [1e-30, 1e30])
def test_ranges_of_any_size_can_be_panned(app, tmp_path, size):
    window = f"window = {{ x = {[-size, size]}, y = {[-size, size]} }}"
    (tmp_path / "a.toml").write_text(f"equations = \"x' = y; y' = -x\"\n{window}")
    app.open(tmp_path / "a.toml")
    app.drag(app.views.plane, app.spot(-0.9 * size, 0.9 * size), app.spot(0.1 * size, 0.9 * size))
    assert np.array(app.scene.plane.ranges["x"]) / size == pytest.approx([-2, 0], abs=0.01)


def test_the_timeline_has_its_own_range(app):
    timeline = app.views.timeline
    fitted = timeline.plot.up
    app.wheel(app.views.plane, *app.spot(3, 1), 5)
    app.settle()
    assert timeline.plot.up == fitted
    app.wheel(timeline, timeline.plot.box.left - 25, timeline.plot.box.bottom, 1)
    app.settle()
    assert timeline.timeline.plot.up.high == pytest.approx(fitted.high / 1.2, rel=0.01)
    app.window.menus.by_id["timeline.ranges"].trigger()
    app.type("50\t1\t2\r")
    assert (app.scene.span, app.scene.timeline.ranges) == (50, {"N": (1, 2)})
    app.window.menus.by_id["timeline.fit"].trigger()
    app.settle()
    assert timeline.plot.up == fitted


@pytest.mark.exhaustive
def test_the_diagram_takes_exact_ranges_and_its_line_is_dragged(app):
    view = app.views.diagram
    app.press("Down", "B")
    app.settle()
    app.window.menus.by_id["bifurcations.ranges"].trigger()
    app.type("2\t5\t0\t8\r")
    app.settle()
    assert view.view_box.viewRange() == [[2, 5], [0, 8]]
    app.drag(view, (view.plot.x(4), 80), (view.plot.x(3), 80))
    assert app.scene.values["K"] == pytest.approx(3, abs=0.03)
    assert view.value_line.value() == app.scene.values["K"]


def test_a_frame_in_mid_drag_agrees_with_the_whole_frame(app, monkeypatch):
    monkeypatch.setattr("phaseapp.ui.jobs.frames._WAIT_MS", 60_000)  # however busy the machine
    frames, drafts = app.window.frames, []
    frames.frame_shown.connect(lambda frame: frame.is_draft and drafts.append(frame))
    app.press("Down", "A")
    app.until(lambda: len(drafts) > 5 and drafts[-1].findings.cycles)
    draft, whole = drafts[-1], whole_frame(drafts[-1].scene)
    assert draft.findings.cycles[0].period == pytest.approx(whole.findings.cycles[0].period)
    assert [e.label for e in draft.findings.equilibria] == [
        e.label for e in whole.findings.equilibria
    ]
    assert draft.track.run.y[-1] == pytest.approx(whole.track.run.y[-1], rel=1e-5)
    app.press("A")
    assert not app.frame.is_draft and app.frame.scene is app.scene


def test_the_results_give_the_long_run_of_a_matrix_model_only(app):
    stages = app.window.inspector.stages
    assert not stages.isVisible()
    app.open("stage-matrix")
    titles = [card.entry.title for card in stages.cards if card.isVisible()]
    assert titles == ["growth factor 1.103", "stable stage distribution", "reproductive values"]
    app.slide("p", -0.05)
    assert app.frame.scene.values["p"] == 0
    assert "do not settle" in stages.cards[0].entry.lines[0]
    assert stages.cards[1].entry.title == "shares that would not change"
