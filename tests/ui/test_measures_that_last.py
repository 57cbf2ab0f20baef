import pytest


@pytest.mark.exhaustive
def test_a_lockdown_is_a_band_whose_edges_are_dragged_and_r_follows_it(app):
    app.open("sir")
    app.press("I")
    app.type("30\tMultiply")
    app.type("\t0.4\t90\r")
    (item,) = app.frame.scene.trajectory.interventions
    assert (item.time, item.action, item.name, item.amount, item.end) == (
        30,
        "multiply",
        "beta",
        0.4,
        90,
    )

    app.drag(app.views.timeline, app.moment(90), app.moment(60))
    assert app.frame.scene.trajectory.interventions[0].end == pytest.approx(60, abs=1)

    app.click(app.views.timeline, *app.moment(45))
    frame = app.frame
    facts = app.window.inspector.readouts.facts
    names = [name for name, _ in facts]
    name, value = facts[names.index("R₀") + 1]
    assert name.startswith("effective R at t = 4")
    assert float(value) == pytest.approx(1.2 * frame.lead.at(frame.time)[0, 0] / 1000, rel=0.01)
