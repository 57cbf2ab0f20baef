import pytest

import phaseapp
from phaseapp.analysis.algebra.arguments.proving import answers_to
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.frames.revising import revised
from phaseapp.scene.state.linear import matrix_names
from phaseapp.scene.text.proofs import questions_of
from phaseapp.scene.text.steps import presented_steps


def test_a_drawn_region_is_saved_and_follows_its_variables(samples, tmp_path):
    lecture = read_lecture(samples / "lecture-3-arguments.lecture")
    scene = lecture.slides[0].scene
    assert scene.algebra.region == (((0, 0), (900, 0), (0, 900)),)
    save_lecture(lecture, tmp_path / "a.lecture")
    assert read_lecture(tmp_path / "a.lecture").slides[0].scene.algebra == scene.algebra
    swapped = revised(scene, phaseapp.parse("I' = -I; S' = -S")).scene.algebra
    assert (swapped.region, swapped.multiplier) == ((((0, 0), (0, 900), (900, 0)),), "1/I")
    cut = revised(scene, phaseapp.parse("S' = -S; y' = -y"))
    assert revised(cut.scene, scene.model, last=cut).scene.algebra == scene.algebra
    other = cut.scene.algebra
    assert (other.region, other.multiplier, other.lyapunov) == ("", "", "")


@pytest.mark.parametrize("line", ["region = [[1, 2]]", "region = [[[0, 0]]]", 'multiplier = "1/z"'])
def test_a_bad_region_or_formula_in_a_file_is_named(line, tmp_path):
    (tmp_path / "a.lecture").write_text(f'format = 3\n[[scenes]]\nmodel = "sirs"\n{line}\n')
    with pytest.raises(phaseapp.ModelError, match=line.split()[0]):
        read_lecture(tmp_path / "a.lecture")


@pytest.mark.exhaustive
def test_the_steps_say_what_is_proved_and_on_what_conditions(samples):
    scene = read_lecture(samples / "lecture-3-arguments.lecture").slides[0].scene
    answers_to(questions_of(scene, scene.algebra.steps))
    region, dulac = (step.latex for step in presented_steps(whole_frame(scene)))
    assert "No run leaves" in region and "saddle at (900, 0)" in region
    assert "since β, μ > 0. So no cycle is possible while S and I are positive" in dulac


def test_only_four_free_entries_make_a_matrix():
    assert matrix_names(phaseapp.load("linear")) == ("a", "b", "c", "d")
    assert not matrix_names(phaseapp.parse("x' = a x + b y; y' = b x + a y"))
