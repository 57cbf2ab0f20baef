from phaseapp.scene.files.lecture_files import read_lecture
from phaseapp.scene.state.switches import nullcline_switch


def test_a_layer_is_on_while_any_of_its_curves_is(samples):
    scene = read_lecture(samples / "lecture-3-hidden-curves.lecture").slides[0].scene
    prey, predators = (nullcline_switch(scene, name) for name in "NP")
    assert (prey.is_on(scene), predators.is_on(scene)) == (True, False)
    none = prey.turned(scene, False)
    assert "nullclines" not in none.plane.layers and not none.plane.hidden_curves
    other = predators.turned(none, True)
    assert (prey.is_on(other), predators.is_on(other)) == (False, True)
