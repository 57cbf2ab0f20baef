import importlib
import sys

import pytest

from phaseapp.cli import main
from phaseapp.scene.files.lecture_files import read_lecture
from phaseapp.scene.views import registry


@pytest.fixture
def toy(monkeypatch):
    """The toy view, which is registered for this test alone."""
    monkeypatch.setattr(registry, "_views", registry.registered_views())
    yield importlib.import_module("toy_view").LevelView
    del sys.modules["toy_view"]


@pytest.mark.exhaustive
def test_a_view_in_one_file_is_in_the_window_in_a_saved_file_and_in_an_export(
    toy, launch, tmp_path
):
    app = launch()
    app.press(toy.keys)
    app.settle()
    widget, name = app.views.charts["level"], toy.of(app.scene).parameter
    assert widget.isVisible()
    app.click(widget, widget.plot.box.left + 20, widget.plot.box.top + 1)
    assert app.scene.values[name] == pytest.approx(app.scene.slider_range(name)[1], rel=0.05)

    saved, picture = tmp_path / "toy.lecture", tmp_path / "toy.svg"
    app.window.files.save_to(saved)
    app.settle()
    assert toy.of(read_lecture(saved).slides[0].scene) == toy(name)

    assert main(["render", "logistic", "--view", "level", "-o", str(picture)]) == 0
    assert "#123456" in picture.read_text()
