"""Seasons, in the window."""

import pytest

from phaseapp.analysis.results import Cycle
from phaseapp.figure.legend import placed_entries

HARVEST = "x' = 3 x (1 - x) - h (1 + sin(2 pi t))\nh = 0.5\nx(0) = 1"


def test_the_cobweb_of_a_seasonal_harvest(app, tmp_path):
    (tmp_path / "harvest.txt").write_text(HARVEST)
    app.open(tmp_path / "harvest.txt")
    plane = app.views.plane
    app.click(plane, *app.spot(0.7, 0.1))
    assert app.scene.state(app.scene.trajectory) == pytest.approx([0.7], abs=0.01)
    (unstable,) = [c for c in app.frame.findings.cycles if c.stability == "unstable"]
    (level,) = unstable.at([0])[0]
    app.click(plane, *app.spot(level, level))
    assert isinstance(app.frame.chosen, Cycle)
    assert app.frame.chosen.stability == "unstable"
    legend = plane.picture.chart.margins
    app.click(
        plane,
        *next(
            ((box.left + box.right) / 2, (box.top + box.bottom) / 2)
            for entry, box in placed_entries(legend.legend_box, legend.legend, plane.look.em)
            if entry.text.startswith("once a period")
        ),
    )
    assert app.frame.scene.plane_kind == "phase line"
