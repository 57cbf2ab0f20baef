from dataclasses import replace

import numpy as np
import pytest

import phaseapp
from phaseapp.figure.series import series_of
from phaseapp.figure.theme import THEMES, Look
from phaseapp.figure.timeline_legend import timeline_legend
from phaseapp.model.noise import DRIFT_NOTE
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.frames.revising import revised
from phaseapp.scene.state.history import Lecture, Slide
from phaseapp.scene.state.trajectories import Chance
from phaseapp.scene.text.algebra import noisy_equations
from phaseapp.scene.text.board import board_of
from phaseapp.scene.text.summary import sentence, summarize
from phaseapp.solve.arrays import quietly


def scene_of(text):
    return first_scene(phaseapp.parse(text))


@quietly
def test_a_first_picture_holds_the_runs_and_counts_no_deaths_of_a_coordinate():
    frame = whole_frame(scene_of("dX = -X dt + 3 dW; X(0) = 1"))
    chance, summary = frame.findings.chance, summarize(frame)
    assert frame.scene.whole_window.contains(chance.states).mean() > 0.98
    assert chance.band[0].min() < -1
    assert not len(chance.extinctions(0, 30)[0])
    assert not summary.headlines
    assert sentence(DRIFT_NOTE) in summary.notes
    diagram = replace(frame, scene=frame.scene.with_presentation(main_view="bifurcations"))
    assert board_of(diagram).notes == (sentence(DRIFT_NOTE),)
    assert summary.facts[-1][0] == "step of the chance runs"
    assert r"dX = -X \,dt + 3 \,dW" in noisy_equations(frame.scene.model).latex


@quietly
@pytest.mark.parametrize("text", ["dx = sqrt(x) dW; x(0) = 1", "N[n+1] = N + noise; N(0) = 2"])
def test_runs_that_die_out_are_marked_and_counted(text):
    frame = whole_frame(scene_of(text))
    chance = frame.findings.chance
    died = np.count_nonzero(chance.states[:, -1, 0] == 0)
    assert len(chance.extinctions(0, 30)[0]) == died > 0
    assert summarize(frame).headlines[-1][1] == f"{died / 30:.0%} of 30 runs"


@quietly
def test_chance_comes_on_with_the_noise_and_stays_as_the_user_sets_it(tmp_path):
    plain, noisy, other = (phaseapp.parse(f"x' = -x{tail}") for tail in ("", "+noise", "+2 noise"))
    scene = revised(first_scene(plain), noisy).scene
    assert scene.trajectories.chance == Chance()
    assert revised(scene, plain).scene.trajectories.chance is None
    off = scene.with_trajectories(chance=None)
    assert revised(off, other).scene.trajectories.chance is None
    save_lecture(Lecture("", (Slide("", "", scene), Slide("", "", off))), tmp_path / "a.lecture")
    scenes = [slide.scene for slide in read_lecture(tmp_path / "a.lecture").slides]
    assert [s.trajectories.chance for s in scenes] == [Chance(), None]
    assert scenes[0].model.equations.noisy_rates == noisy.equations.noisy_rates


@quietly
@pytest.mark.parametrize(("speed", "entry"), [(0.1, "80% of runs"), (3, "chance runs")])
def test_the_legend_names_no_band_for_an_angle_that_goes_round(qapp, speed, entry):
    frame = whole_frame(scene_of(f"dx = ({speed} - sin(x)) dt + 0.2 dW; x(0) = 0"))
    legend = timeline_legend(frame, series_of(frame, {})[0], Look(THEMES["light"], 14), 900, set())
    assert {"80% of runs", "chance runs"} & {x.text for x in legend} == {entry}
