from xml.etree import ElementTree

from phaseapp.figure.export import export
from phaseapp.figure.page import Page
from phaseapp.figure.theme import THEMES
from phaseapp.model.document import build_model
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.history import SlideText
from phaseapp.solve.arrays import quietly


def test_control_characters_leave_an_svg_well_formed(qapp, tmp_path):
    document = {
        "equations": "x' = -x",
        "title": "Hares\x01&\x0b<lynx>\uffff",
        "variables": {"x": {"label": "Prey\x1b"}},
    }
    page = Page(
        first_scene(build_model(document)), with_equations=True, texts=(SlideText("One\x08two"),)
    )
    quietly(export)([page], tmp_path / "figure.svg", (800, 600), THEMES["light"])
    root = ElementTree.parse(tmp_path / "figure.svg").getroot()
    assert root.findtext("{*}title").replace(" ", "") == "Hares&<lynx>"
