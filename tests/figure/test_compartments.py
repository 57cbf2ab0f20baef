from itertools import combinations

import pytest

import phaseapp
from phaseapp.analysis.compartment_grid import grid_cells
from phaseapp.figure.arrow_routes import crosses
from phaseapp.figure.canvas import Box
from phaseapp.figure.views.compartments import lay_out_compartments

SIR = "S -> I: beta S I/N; I -> R: gamma I\n"
SEIR = "S -> E: beta S I/N; E -> I: sigma E; I -> R: gamma I\n"
VALUES = "beta = 0.5, gamma = 0.1, sigma = 0.3, mu = 0.01, omega = 0.02, nu = 0.02, N = 1000"
MODELS = {
    "SIR": (SIR, ["S I R"]),
    "SIRS": (SIR + "R -> S: omega R", ["S I R"]),
    "SEIR with births": (
        SEIR + "-> S: mu N" + "".join(f"; {x} ->: mu {x}" for x in "SEIR"),
        ["S E I R"],
    ),
    "SEIRD": (SEIR + "I -> D: mu I", ["S E I R", "D"]),
    "vaccination": (
        SIR + "S -> V: nu S; V -> S: omega V; V -> I: sigma beta V I/N; R -> S: omega R",
        ["S I R", "V"],
    ),
    "host and vector": (
        "S_h -> I_h: beta S_h I_v/N; I_h -> R_h: gamma I_h; -> S_v: mu N\n"
        "S_v -> I_v: beta S_v I_h/N; S_v ->: mu S_v; I_v ->: mu I_v",
        ["S_h I_h R_h", "S_v I_v"],
    ),
    "two age groups": (
        "-> S1: mu N; S1 -> I1: beta S1 (I1 + I2)/N; I1 -> R1: gamma I1\n"
        "S2 -> I2: beta S2 (I1 + I2)/N; I2 -> R2: gamma I2"
        + "".join(f"; {x}1 -> {x}2: nu {x}1; {x}2 ->: mu {x}2" for x in "SIR"),
        ["S1 I1 R1", "S2 I2 R2"],
    ),
}


def model_named(name):
    return phaseapp.parse(f"{MODELS[name][0]}\n{VALUES}")


@pytest.mark.parametrize("name", MODELS)
def test_the_main_chain_runs_from_left_to_right_and_groups_lie_in_rows(name):
    cells = {k: cell for group in grid_cells(model_named(name)) for k, cell in group.items()}
    rows = sorted({row for _, row in cells.values()})
    found = [
        " ".join(sorted((k for k in cells if cells[k][1] == row), key=cells.get)) for row in rows
    ]
    assert found == MODELS[name][1]


@pytest.mark.parametrize("size", [(480, 230), (1200, 700)])
@pytest.mark.parametrize("name", MODELS)
def test_no_arrows_cross_and_no_label_covers_anything(qapp, name, size):
    area = Box(0, 0, *size)
    _, boxes, arrows, labels = lay_out_compartments(model_named(name), area, 16)
    written = [box for box, _ in labels]
    assert not any(crosses(a, b) for a, b in combinations(arrows, 2))
    assert not any(a.meets(b) for a, b in combinations([*boxes.values(), *written], 2))
    assert not any(b.holds(*line.T).any() for b in (*boxes.values(), *written) for line in arrows)
    assert all(area.holds(b.left, b.top) and area.holds(b.right, b.bottom) for b in written)
