import threading

import numpy as np
import pytest
from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QLabel
from walk import Walk

from phaseapp.compute.job import Call
from phaseapp.figure.canvas import Box, Canvas
from phaseapp.figure.marks import heads
from phaseapp.figure.raster import blank_image, on_image
from phaseapp.figure.theme import THEMES, Look
from phaseapp.scene.text import typesetting
from phaseapp.ui.jobs import service


def pixels(image):
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4).astype(int)


@pytest.mark.exhaustive
@pytest.mark.slider_ticks
def test_a_short_random_walk_that_closes_while_busy(app):
    walk = Walk(app, seed=1)
    for _ in range(250):
        walk.step()
    walk.model()
    app.close()
    assert app.failures == []


def test_a_worker_waits_until_the_gui_thread_answers(qtbot, monkeypatch):
    monkeypatch.setattr(service, "_BUSY_AFTER", -1)
    monkeypatch.setattr(service, "_LONGEST_WAIT", 600)
    pool = service.WindowService(owner := QObject())
    worker = threading.Thread(target=lambda: [pool.yield_to_gui() for _ in range(2)])
    worker.start()
    worker.join(0.1)
    assert worker.is_alive()
    qtbot.waitUntil(lambda: not worker.is_alive(), timeout=60_000)
    owner.deleteLater()


def test_a_painting_thread_has_its_formulas_typeset_in_another_process(app, qtbot, monkeypatch):
    wanted, found = typesetting.typeset_here("q_7 + 41"), []
    qtbot.waitUntil(
        lambda: all(p.is_ready for p in app.session.jobs.processes.alive), timeout=60_000
    )
    monkeypatch.setattr("ziamath.Latex", None)
    app.session.jobs.enqueue("test", Call(lambda: typesetting.typeset("q_7 + 41")), found.append)
    app.settle()
    assert found == [wanted]


def test_text_follows_the_theme_and_then_still_the_size(app):
    window = app.window
    headings = window.findChildren(QLabel, "heading")
    for change in (lambda: window.appearance.magnify(4), window.appearance.next_theme):
        change()
        app.settle()
    window.appearance.magnify(0)
    app.settle()
    assert window.updatesEnabled()
    assert {(own.font().pixelSize(), own.font().bold()) for own in headings} == {
        (window.display.look.em, True)
    }
    colors = {own.palette().color(QPalette.ColorRole.WindowText).name() for own in headings}
    assert colors == {THEMES["dark"].muted}


@pytest.mark.parametrize("draw", ["line", "crowd"])
def test_our_lines_look_like_qts(qapp, draw):
    look, angles = Look(THEMES["light"], 14), np.linspace(0, 6, 200)
    points = np.column_stack([np.cos(angles), np.sin(angles)]) * 60 + 70
    ours, theirs = (blank_image(120, 140, 1, "#ffffff") for _ in range(2))
    with on_image(ours, look) as canvas:
        getattr(canvas, draw)(points, "#204080", 3, 0.8)
    with QPainter(theirs) as painter:
        Canvas(painter, Box(0, 0, 120, 140), look).line(points, "#204080", 3, 0.8)
    gaps, ink = abs(pixels(ours) - pixels(theirs)), (255 - pixels(theirs)).sum()
    assert gaps.sum() < 0.08 * ink


def test_our_shapes_look_like_qts(qapp):
    look, ways = Look(THEMES["light"], 20), np.array([[0.6, 0.8], [-1, 0], [0, 1]])
    places = np.array([[30.3, 30.6], [60, 2], [np.nan, 5]])
    ours, theirs = (blank_image(80, 60, 1, "#ffffff") for _ in range(2))
    with on_image(ours, look) as canvas:
        heads(canvas, places, ways, "#204080")
    with QPainter(theirs) as painter:
        heads(Canvas(painter, Box(0, 0, 80, 60), look), places, ways, "#204080")
    assert abs(pixels(ours) - pixels(theirs)).sum() < 0.05 * (255 - pixels(theirs)).sum()


def test_a_kept_backdrop_gives_the_same_picture(app):
    plane = app.views.plane
    app.click(plane, *app.spot(5, 1.8))
    app.settle()
    kept = pixels(plane.picture.content)
    app.press("1")
    app.settle()
    app.press("1")
    app.settle()
    assert (abs(pixels(plane.picture.content) - kept).max(axis=2) > 40).mean() < 0.005
