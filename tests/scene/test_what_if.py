from dataclasses import replace

import numpy as np
import pytest

import phaseapp
from phaseapp.jobs.commands import model_scene_beside
from phaseapp.model.functions import evaluate
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.files.table import tab_separated
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.cache import FrameCache
from phaseapp.scene.frames.frame import quick_frame
from phaseapp.scene.frames.revising import revised
from phaseapp.scene.state.what_if import scenario_names, toggling_frozen, with_input, with_several
from phaseapp.scene.views.bifurcations import BifurcationView
from phaseapp.scene.views.two_rates import gain_and_loss

DECAY = "x' = -k x; k = 1; x(0) = 2"


def result(scene, name):
    return [*scene.views[name].work(scene).steps()][-1][1]


def test_several_values_of_a_parameter_or_a_start():
    scene = first_scene(phaseapp.parse(DECAY), span=3)
    for name, exact in (("k", lambda k: 2 * np.exp(-3 * k)), ("x(0)", lambda x: x * np.exp(-3))):
        values = np.array([0.25, 0.5, 1.5, 3, 4])
        frame = quick_frame(with_several(scene, name, values[::-1].tolist()), 0, FrameCache())
        assert [item.run.y[-1, 0] for item in frame.compared] == pytest.approx(exact(values))
    with pytest.raises(phaseapp.ModelError, match="at most 9"):
        with_several(scene, "k", range(10))


def test_scenarios_go_by_how_they_differ_and_outlast_their_model():
    scene = toggling_frozen(first_scene(phaseapp.parse(DECAY)))
    assert toggling_frozen(scene).scenarios == ()
    scene = toggling_frozen(scene.with_value("k", 2))
    assert scenario_names(scene) == ["k = 1", "k = 2"]
    edited = revised(scene, phaseapp.parse(DECAY + "; y' = x")).scene
    assert (len(quick_frame(edited, 0, FrameCache()).compared), edited.ghost) == (2, None)
    assert revised(scene, phaseapp.parse("y' = -y")).scene.scenarios == ()
    sir = toggling_frozen(first_scene(phaseapp.load("sir"), "sir"))
    assert scenario_names(model_scene_beside("seir", None, sir)) == ["SIR epidemic"]
    assert model_scene_beside("logistic", None, sir).scenarios == ()


def test_the_sample_opens_and_its_table_stays_text(samples, tmp_path):
    lecture = read_lecture(samples / "lecture-3-what-if.lecture")
    save_lecture(lecture, tmp_path / "again.lecture")
    first, second, third = (s.scene for s in read_lecture(tmp_path / "again.lecture").slides)
    assert (first.comparison.values, [*third.views]) == (
        (0.15, 0.2, 0.5),
        ["bifurcations", "two_rates"],
    )
    (moved,) = with_input(first, "time of 1", 30).trajectory.interventions
    assert (moved.time, moved.end) == (30, 60)
    second = replace(second, scenarios=(second.scenarios[0]._replace(name="=1+1"),))
    lines = tab_separated(result(second, "scenario_table").cells()).splitlines()
    name, peak, _, ratio, _ = lines[1].split("\t")
    assert (name, float(ratio)) == ("'=1+1", 2)
    assert float(peak) == pytest.approx(500 + 500 * np.log(500 / 997))


def test_a_slow_ramp_jumps_at_a_different_fold_each_way():
    scene = first_scene(phaseapp.parse("x' = a + x - x^3; a = 0; x(0) = -1"), span=100)
    view = BifurcationView("a", "x", (-1, 1), (-2, 2), has_ramp=True)
    up, back = result(scene.with_view(view), view.name).ramp
    fold = 2 / 27**0.5
    jumps = up[(up[:, 1] > 0).argmax(), 0], back[(back[:, 1] < 0).argmax(), 0]
    assert jumps == pytest.approx((fold, -fold), abs=0.03)


def test_a_ramp_leaves_a_fixed_point_that_turns_unstable():
    scene = first_scene(phaseapp.parse("x[n+1] = r x[n] (1 - x[n]); r = 2; x(0) = 0.5"), span=100)
    view = BifurcationView("r", "x", (2, 3.4), (0, 1), has_ramp=True)
    assert np.ptp(result(scene.with_view(view), view.name).ramp[0][-4:, 1]) > 0.3


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("x (1 - x/8) - x/4", (1.5, 0.5)),
        ("x (1 - x/8)", (2, 0.5)),
        ("-3 x + 1", (1, 6)),
        ("x", None),
    ],
)
def test_gain_and_loss_are_the_terms_as_written(rate, expected):
    found = gain_and_loss(phaseapp.parse(f"x' = {rate}"))
    assert (found and tuple(evaluate(term, {"x": 2.0}) for term in found)) == expected
