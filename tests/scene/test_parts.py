"""No setting of a scene is lost by an edit of its model, or by saving."""

from dataclasses import fields, replace

import pytest

import phaseapp
from phaseapp.data.reading import read_table
from phaseapp.model.document import build_model
from phaseapp.scene.files.fit_records import record_of
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.revising import revised
from phaseapp.scene.state.comparison import ComparisonPart
from phaseapp.scene.state.data import with_table
from phaseapp.scene.state.history import Lecture, Slide
from phaseapp.scene.state.plane import Choice
from phaseapp.scene.state.presentation import Mark
from phaseapp.scene.state.scene import Scenario
from phaseapp.scene.state.trajectories import Chance, FixedStep, Trajectory
from phaseapp.scene.views.registry import registered_views
from phaseapp.solve.interventions import Intervention

CHAIN = ["x' = a - b x y", "y' = b x y - c y", "z' = c y - d z", "a = 1, b = 2, c = 1, d = 3"]
LINE = ["N' = r N (1 - N/K)", "r = 1, K = 5"]


def model_of(lines, **details):
    counted = [{"rate": "1", "change": {lines[0][0]: 1}}]
    return build_model({"format": 3, "equations": "\n".join(lines), "events": counted} | details)


@pytest.fixture
def scenes(tmp_path):
    """Two scenes that between them have every setting changed from its usual value."""
    path = tmp_path / "seen.csv"
    path.write_text("t,y\n0,1\n1,2\n2,3\n")
    scene = with_table(first_scene(model_of(CHAIN)), read_table(path)).with_value("b", 2.5)
    own = Trajectory({"x": 1.0, "y": 2.0, "z": "a"}, True, (Intervention(1, "add", "z", 2),))
    scene = (
        replace(
            scene.with_added(own),
            span=7.5,
            scenarios=(Scenario("before", scene),),
            comparison=ComparisonPart("c", (0.5, 2.0)),
        )
        .with_trajectories(chance=Chance(5, 10, 3), fixed_step=FixedStep("rk4", 0.1))
        .with_plane(
            ranges={"x": (0.1, 9.0), "y": (1.0, 3.0), "z": (0.0, 4.0)},
            axes=("z", "x"),
            log=frozenset("x"),
            layers=frozenset({"signs"}),
            slice={"x": 1.0, "y": 0.25, "z": 2.0},
            slice_follows=False,
            hidden_curves=frozenset({"nullcline x", "ghost"}),
            chosen=Choice("equilibrium", (0.4, 1.0, 0.3)),
        )
        .with_timeline(series=frozenset("xz"), ranges={"x": (0, 2)}, other_axis=frozenset("z"))
        .with_fit(free=("b", "y(0)"), errors="log")
        .with_algebra(steps=("jacobian",), infected=("y",), picture="lyapunov")
        .with_algebra(region="x >= 0 and y <= a", multiplier="1/x", lyapunov="x^2 + y^2")
        .with_presentation(
            pinned=("d",),
            text={"fate": True},
            marks=(Mark("plane z x", ((1.0, 2.0),), "here"),),
            main_view="timeline",
            only_view="plane",
            dividers={"timeline / plane": (0.3, 0.7)},
        )
    )
    scene = scene.with_fit(earlier=(record_of(scene, 12.5),))
    line = first_scene(model_of(LINE)).with_plane(per_capita=True, rate_range=(-3.0, 2.0))
    for kind in registered_views().values():
        scene, line = kind.toggled(scene), kind.toggled(line)
    for name, changes in (
        ("bifurcations", {"has_ramp": True}),
        ("outcome", {"input": "amount of 1", "horizontal": (0.0, 3.0)}),
    ):
        scene = scene.with_view(replace(scene.views[name], **changes))
    return scene, line


def settings(scene):
    """Every setting by name, in a form that can be compared across files."""
    found = {
        f"{name}.{field.name}": getattr(part, field.name)
        for name, part in scene.parts.items()
        for field in fields(part)
    }
    found["fit.data"] = scene.data and (scene.data.ties, scene.data.observed["y"].values.tolist())
    found |= {name: scene.views.get(name) for name in registered_views()}
    return found | {
        "span": scene.span,
        "scenarios": [(name, settings(own)) for name, own in scene.scenarios],
    }


def changed(scene):
    usual = settings(first_scene(scene.model))
    return {name for name, value in settings(scene).items() if value != usual[name]}


def test_the_scenes_here_change_every_setting(scenes):
    assert set.union(*map(changed, scenes)) == set(settings(scenes[0]))


def test_saving_loses_nothing(scenes, tmp_path):
    path = tmp_path / "all.lecture"
    save_lecture(Lecture("", tuple(Slide("", "", scene) for scene in scenes)), path)
    for slide, scene in zip(read_lecture(path).slides, scenes, strict=True):
        assert (settings(slide.scene), slide.scene.values) == (settings(scene), scene.values)


def test_a_space_changes_nothing(scenes):
    for scene, lines in zip(scenes, (CHAIN, LINE), strict=True):
        after = revised(scene, model_of([*lines, " "])).scene
        assert (settings(after), after.values, after.home) == (
            settings(scene),
            scene.values,
            scene.home,
        )


def test_a_changed_rate_keeps_all_that_the_user_set(scenes, tmp_path):
    scene = scenes[0]
    after = revised(scene, model_of([CHAIN[0] + " - x/10", *CHAIN[1:]])).scene
    own = {name: value for name, value in settings(scene).items() if name != "trajectories.items"}
    assert settings(after).items() >= own.items()
    assert after.trajectory == scene.trajectory
    save_lecture(Lecture("", (Slide("", "", after),)), tmp_path / "edited.lecture")
    ghost = read_lecture(tmp_path / "edited.lecture").slides[0].scene.ghost
    assert ghost.model.document == scene.model.document


def test_what_a_passing_text_loses_comes_back(scenes):
    scene = scenes[0]
    cut = revised(scene, model_of([*CHAIN[:2], "a = 1, b = 2, c = 1"]))
    assert (cut.scene.trajectory.interventions, cut.scene.presentation.pinned) == ((), ())
    meanwhile = cut.scene.with_algebra(steps=())
    back = revised(meanwhile, model_of(CHAIN), last=cut).scene
    assert settings(back) == settings(scene.with_algebra(steps=()))


def test_a_start_typed_anew_moves_the_first_trajectory_only():
    scene = first_scene(phaseapp.parse("N' = -N; N(0) = 2")).with_added(Trajectory({"N": 1.0}))
    after = revised(scene, phaseapp.parse("N' = -N; N(0) = 50")).scene
    assert [after.state(item) for item in after.trajectories.items] == [(50,), (1,)]
    assert after.plane.ranges["N"][1] > 50
