"""`make pictures`: takes the manual's pictures from the real window, with no display."""

import os
import tempfile
from pathlib import Path

from driver import Driver, wait
from PIL import Image

from phaseapp.scene.files.lecture_files import lecture_path, read_lecture
from phaseapp.scene.files.open_file import OpenFile
from phaseapp.scene.state.history import Lecture, Work
from phaseapp.scene.views.bifurcations import BifurcationView
from phaseapp.scene.views.outcome_map import OutcomeMapView
from phaseapp.solve.interventions import Intervention
from phaseapp.ui.app import prepare

FOLDER = Path(__file__).parents[2] / "docs" / "pictures"
SIZE = (1440, 810)
EPIDEMIC = """dS/dt = mu N - beta S I/N - mu S
dI/dt = beta S I/N - (gamma + mu) I
beta = 0.5, gamma = 0.1, mu = 0.02, N = 1000"""


def take(app, name, widget=None):
    for _ in range(2):  # what is derived or refined at rest comes second
        app.settle()
        wait(300)
    app.views.notice.hide()
    app.views.grid.corner.hide()
    path = FOLDER / f"{name}.png"
    (widget or app.window).grab().save(str(path))
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(
            255, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE
        )
    small.save(path, optimize=True)


def take_alone(app, name, view, scene):
    app.session.change(scene.with_presentation(only_view=view))
    views = app.views
    take(app, name, views.charts.get(view) or getattr(views, view))


def shipped_scene(lecture, name):
    slides = read_lecture(lecture_path(lecture)).slides
    return next(slide.scene for slide in slides if slide.name == name)


def exploring(app):
    first = app.scene
    take(app, "window")
    app.session.change(OutcomeMapView.toggled(first, ["K", "q"]))
    take(app, "overview")
    take_alone(app, "plane", "plane", first)
    take_alone(app, "map", "regions", OutcomeMapView.toggled(first, ["K", "q"]))
    app.session.change(first)
    app.session.change(BifurcationView.toggled(first, ["K"]))
    app.settle()
    take_alone(app, "diagram", "bifurcations", app.scene)
    take_alone(app, "space", "space", shipped_scene("lecture-predators", "A third species"))
    app.open("sir")
    vaccinated = app.scene.with_intervention(None, Intervention(30, "remove", "S", 0.4))
    take_alone(app, "timeline", "timeline", vaccinated)
    app.session.change(first)
    app.settle()
    app.press("Shift+W", "E", "E")
    take(app, "working")
    app.session.change(shipped_scene("lecture-one-species", "The best fit"))
    take(app, "data")
    app.session.change(first)
    app.window.tabs.setCurrentWidget(app.window.inspector)
    editor = app.window.model_panel.editor
    editor.new()
    app.settle()
    editor.equations.setPlainText(EPIDEMIC)
    take(app, "editor")
    editor.finish()


def lecturing(app):
    slides = read_lecture(lecture_path("lecture-competition")).slides
    k = [slide.name for slide in slides].index("Whoever comes first")
    lecture = Lecture("", slides[k : k + 2])
    app.session.begin_with(Work.of(lecture), OpenFile(saved=lecture))
    app.press("PgDown")
    take(app, "lecture")
    app.press("PgUp", "F5")
    take(app, "question")
    app.press("PgDown")
    take(app, "answer")
    app.session.change(shipped_scene("lecture-predators", "Raise K"))
    take(app, "details", app.views.details)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        screens = Path(home, "screens.json")
        screens.write_text(f'{{"screens": [{{"width": {SIZE[0]}, "height": {SIZE[1]}}}]}}')
        os.environ |= {"PHASEAPP_HOME": home, "QT_QPA_PLATFORM": f"offscreen:configfile={screens}"}
        FOLDER.mkdir(exist_ok=True)
        application, driver = prepare(), Driver(size=SIZE)
        exploring(driver)
        lecturing(driver)
        driver.close()
