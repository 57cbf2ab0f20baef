import pytest
from PIL import Image

import phaseapp
from phaseapp.cli import main
from phaseapp.figure.series import series_of
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.state.trajectories import Chance, Trajectory
from phaseapp.scene.text.board import board_of
from phaseapp.solve.arrays import floats, quietly
from phaseapp.solve.interventions import Intervention

pytestmark = pytest.mark.usefixtures("qapp")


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


@pytest.mark.exhaustive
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


@quietly
def test_the_growth_curve_is_in_view_at_a_fold():
    scene = first_scene(phaseapp.load("harvested-logistic"), preset="at the limit")
    assert scene.plane.rate_range[0] <= -23  # the rate at N = 0
