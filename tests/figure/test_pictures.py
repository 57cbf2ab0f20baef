import re
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import phaseapp
from phaseapp.cli import main
from phaseapp.figure.canvas import Box
from phaseapp.figure.caption import caption_document, caption_html
from phaseapp.figure.overlays.equilibria import visible_equilibria
from phaseapp.figure.plane import draw_plane, lay_out_plane
from phaseapp.figure.projection import Projection
from phaseapp.figure.raster import blank_image, on_image
from phaseapp.figure.series import series_of
from phaseapp.figure.theme import THEMES, Look
from phaseapp.model.catalog import built_in_entries
from phaseapp.scene.files.lecture_files import read_lecture, shipped_lectures
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.state.trajectories import Chance, Trajectory
from phaseapp.scene.text.board import board_of
from phaseapp.solve.arrays import floats, quietly
from phaseapp.solve.interventions import Intervention

pytestmark = pytest.mark.usefixtures("qapp")


def scenes_of(source):
    if source in shipped_lectures():
        return [slide.scene for slide in read_lecture(shipped_lectures()[source]).slides]
    model = phaseapp.load(source)
    return [first_scene(model, preset=preset) for preset in model.presets]


@pytest.mark.parametrize("source", [*(e.key for e in built_in_entries()), *shipped_lectures()])
@quietly
@pytest.mark.quick_only_for("allee", "holling-ii", "logistic-map", "sir-vital")
def test_no_label_covers_a_start_an_equilibrium_or_another_label(source):
    for scene in scenes_of(source):
        frame = whole_frame(
            scene.with_plane(layers=scene.plane.layers - {"basins"}).with_trajectories(chance=None)
        )
        for width, height, em in ((570, 600, 18), (1075, 870, 24), (730, 400, 14)):
            image, look = blank_image(width, height, 1, "#ffffff"), Look(THEMES["light"], em)
            chart = lay_out_plane(Box(0, 0, width, height), look, frame)
            with on_image(image, look) as canvas:
                labels = draw_plane(canvas, chart, frame).written
            where = Projection.of(chart, scene, em)
            spots = [place[1:] for place in visible_equilibria(where, frame)]
            spots += where.seeds(scene).tolist() if "trajectories" in scene.plane.layers else []
            assert not any(box.grown(em / 4).holds(*spot) for box in labels for spot in spots)
            assert not any(a.meets(b) for a, b in combinations(labels, 2))


def test_a_caption_typesets_mathematics_and_bold():
    assert caption_html(r"**If** $R_0 > \beta$") == (
        "<b>If</b> <i>R</i><sub>0</sub>&nbsp;&gt;&nbsp;<i>β</i>"
    )
    assert caption_html("$5 or $10") == "$5 or $10"


@given(st.text("$*\\{}_^<>&ab/ img=", max_size=30))
def test_a_caption_has_no_markup_but_ours(text):
    assert set(re.findall("</?([^>]*)>", caption_html(text))) <= {"b", "i", "sub", "sup", "br"}
    assert caption_document(text, 300, 12).size().height() > 0


@quietly
def test_vaccinating_shows_its_effect():
    shot = Intervention(30, "remove", "S", 0.4)
    scene = first_scene(phaseapp.load("sir"))
    frame = whole_frame(
        scene.with_trajectories(items=(Trajectory({"S": 997, "I": 3}, False, (shot,)),))
    )
    assert [value for _, value in board_of(frame).facts[-2:]] == ["769", "941"]
    ends = {s.name: s.at(frame, frame.lead, floats([140]))[0] for s in series_of(frame, {})[0]}
    assert ends["R"] == pytest.approx(769, abs=1)
    assert sum(ends.values()) == pytest.approx(1000)


@quietly
def test_chance_runs_that_run_out_of_events_are_drawn_and_said():
    scene = first_scene(phaseapp.load("lotka-volterra"), starts=[{"x": 10, "y": 5}])
    frame = whole_frame(scene.with_trajectories(chance=Chance()))
    assert "as far as they got" in board_of(frame).notes[0]
    assert len(frame.findings.chance.extinctions(1, 30)[0]) > 0


@quietly
def test_the_wall_has_few_readouts_and_no_notes_of_the_parser():
    model = phaseapp.parse("x' = rx(1 - x); r = 1; a = 2r; b = 3r; c = 4r; d = 5r")
    board = board_of(whole_frame(first_scene(model)))
    assert (len(model.warnings), board.notes, len(board.facts)) == (1, (), 3)


@quietly
def test_typed_populations_share_an_axis():
    text = "S' = -0.16 S I/1000; I' = 0.16 S I/1000 - 0.1 I; S(0) = 999; I(0) = 1"
    left, right = series_of(whole_frame(first_scene(phaseapp.parse(text))), {})
    assert (len(left), right) == (2, [])


@pytest.mark.parametrize(("moving", "count"), [("t", 4), ("K=2:5", 6)])
def test_render_animates(tmp_path, moving, count):
    path = tmp_path / "a.gif"
    flags = ["--animate", moving, "--frames", "4", "--size", "400x300", "-o", str(path)]
    assert main(["render", "holling-ii", *flags]) == 0
    with Image.open(path) as image:
        assert (image.n_frames, image.size) == (count, (400, 300))
