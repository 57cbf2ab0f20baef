from pathlib import Path

import pytest

import phaseapp
from phaseapp.cli import main


def test_a_start_outside_the_feasible_region_is_flagged(capsys):
    model = phaseapp.load("sir")
    starts = [{"S": 997, "I": 3}, {"S": 900, "I": 300}]
    assert phaseapp.analyze(model, starts=starts).warnings == [
        "the start (900, 300) is outside the feasible region, which needs S + I ≤ N"
    ]
    assert main(["simulate", "sir", "--start", "S=900", "--start", "I=300", "--until", "1"]) == 0
    assert "outside the feasible region" in capsys.readouterr().err


def test_the_first_to_recover_are_not_counted_as_vaccinated(capsys):
    start = ["--start", "S=300", "--start", "I=100"]
    assert main(["simulate", "sir", "--set", "p=0.7", *start, "--until", "9", "--every", "9"]) == 0
    names, *rows = (line.split(",") for line in capsys.readouterr().out.split())
    first, last = (dict(zip(names, map(float, row), strict=True)) for row in rows)
    assert (first["R"], first["V"], last["V"]) == (0, 600, 600)
    assert last["R"] == pytest.approx(400 - last["S"] - last["I"])


def test_a_stored_model_holds_a_quantity_at_its_start(capsys):
    sample = Path(__file__).parents[1] / "samples" / "model-3-at-start.toml"
    assert main(["simulate", str(sample), "--start", "x=3", "--until", "1", "--every", "1"]) == 0
    _, x, first, lost = map(float, capsys.readouterr().out.split()[-1].split(","))
    assert (first, lost) == pytest.approx((6, 3 - x))
