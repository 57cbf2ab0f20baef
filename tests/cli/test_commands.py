import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import phaseapp
from phaseapp.cli import main
from phaseapp.scene.files.lecture_files import lecture_path, read_lecture


@pytest.fixture
def run(capsys):
    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


def test_models_lists_ids_and_presets(run):
    assert re.search(r"competition .*\n.*bistable", run("models")[1])


def test_analyze_has_the_public_keys(run):
    found = json.loads(
        run("analyze", "holling-ii", "--set", "K=4", "--window", "N=0:6", "--json")[1]
    )
    assert set(found) >= {
        "kind",
        "variables",
        "parameters",
        "window",
        "equilibrium_curves",
        "nullclines",
        "separatrices",
        "readouts",
        "warnings",
    }
    assert set(found["equilibria"][1]) >= {
        "state",
        "eigenvalues",
        "type",
        "stability",
        "subtype",
        "name",
        "basis",
    }
    assert set(found["cycles"][0]) >= {"period", "multiplier", "stability", "low", "high", "points"}
    assert found["equilibria"][1]["state"] == pytest.approx([1, 0.75])
    assert "unstable focus" in run("analyze", "holling-ii")[1]


def test_sweep_is_the_same_as_in_python(run):
    found = json.loads(run("sweep", "sirs", "--vary", "τ=100:1000", "--json")[1])
    (mark,) = phaseapp.sweep(phaseapp.load("sirs"), "tau", 100, 1000).bifurcations
    assert [(m["type"], m["value"]) for m in found["bifurcations"]] == [(mark.type, mark.value)]
    assert "tau = 250: transcritical" in run("sweep", "sirs", "--vary", "tau=100:1000")[1]


def test_simulate_prints_multiples_and_derived_quantities(run):
    header, *rows = csv.reader(
        run("simulate", "sir", "--until", 0.3, "--every", 0.1, "--start", "I=9")[1].splitlines()
    )
    assert header[:4] == ["t", "S", "I", "R"]
    assert [row[0] for row in rows] == ["0", "0.1", "0.2", "0.3"]
    assert rows[0][2] == "9"
    lines = run("simulate", "logistic", "--until", 2, "--every", 1, "--stochastic", "--runs", 3)[
        1
    ].splitlines()
    assert (lines[0], len(lines)) == ("run,t,N", 10)


def test_a_blow_up_keeps_its_rows(run, tmp_path):
    (tmp_path / "a.txt").write_text("x' = x^2\nx(0) = 1")
    status, out, err = run("simulate", tmp_path / "a.txt", "--until", 2, "--every", 0.4)
    assert (status, len(out.splitlines())) == (0, 4)
    assert "blew up at t = 1" in err


def test_a_heading_stays_text_in_a_spreadsheet(run, tmp_path):
    (tmp_path / "a.toml").write_text("equations = \"x' = 1\"\nderived.'=1+1,' = { formula = 'x' }")
    assert run("simulate", tmp_path / "a.toml", "--until", 1)[1].startswith('t,x,"\'=1+1,"')


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("analyze holing-ii", 'did you mean "holling-ii"'),
        ("analyze sir --set betta=1", 'did you mean "beta"'),
        ("analyze sir --set beta=nan", "not a finite number"),
        ("analyze sir --window S=2:1", "higher one"),
        ("analyze sir --preset outbrake", '"outbreak"'),
        ("analyze missing.ode", "missing.ode: cannot be read"),
        ("analyse sir", 'did you mean "analyze"'),
        ("simulate sir --until 1 --every 0", "above 0"),
        ("simulate pendulum --until 1 --stochastic", "no birth-death events"),
        ("simulate geometric --until -3", "backwards"),
        ("sweep sir --vary beta=1:1", "higher one"),
        ("render sir -o a.jpg", ".png, .svg or .pdf"),
        ("render sir -o no/such/folder/a.png", "cannot be saved"),
        ("render sir -o a.png --view bifurcations", "choose a parameter"),
        ("render lecture-predators -o a.png", "needs .pdf"),
    ],
)
def test_bad_input_gets_one_line(run, qapp, words, message):
    status, out, err = run(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_render_in_three_formats(run, qapp, tmp_path):
    from PySide6.QtGui import QImage

    model = tmp_path / "a.toml"
    model.write_text("title = '<b>R&D</b>'\nequations = \"x' = y; y' = a y (1 - x^2) - x; a = 1\"")
    for suffix in ("png", "svg", "pdf"):
        assert (
            run(
                "render",
                model,
                "-o",
                tmp_path / f"a.{suffix}",
                "--size",
                "900x700",
                "--equations",
                "--vary",
                "a=0.5:2",
            )[0]
            == 0
        )
    assert QImage(tmp_path / "a.png").size().toTuple() == (900, 700)
    drawing = list(ElementTree.parse(tmp_path / "a.svg").iter())
    assert "<b>R&D</b>" in [part.text for part in drawing if part.tag.endswith("text")]
    assert not any(part.tag.endswith("image") for part in drawing)
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.exhaustive
def test_a_lecture_has_a_page_for_each_scene(run, qapp, tmp_path):
    assert run("render", "lecture-competition", "-o", tmp_path / "a.pdf")[0] == 0
    assert (
        b"/Count %d" % len(read_lecture(lecture_path("lecture-competition")).steps)
        in (tmp_path / "a.pdf").read_bytes()
    )


def python(code, **environment):
    clean = {
        k: v
        for k, v in os.environ.items()
        if k not in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")
    }
    return subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        env=clean | environment,
        timeout=200,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_with_no_display_it_says_what_to_do():
    result = python("import sys; from phaseapp.cli import main; sys.exit(main([]))")
    assert result.returncode == 2
    assert "phaseapp render" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the libraries are Linux's")
def test_a_missing_library_is_named(monkeypatch):
    from phaseapp.cli import machine

    monkeypatch.setattr(machine, "_loads", lambda library: "EGL" not in library)
    assert machine.platform_problem(needs_display=False).endswith("apt-get install libegl1")


def test_the_manuals_python_runs_without_qt():
    page = (Path(__file__).parents[2] / "docs/interface.md").read_text(encoding="utf-8")
    result = python(
        re.search(r"```python(.*?)```", page, re.S)[1]
        + "import sys; print('PySide6' in sys.modules)"
    )
    assert result.stdout.split()[-2:] == ["hopf", "False"]


def test_only_stochastic_runs_have_the_noise(run, tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("dN = r N dt + s N dW; r = 0, s = 1; N(0) = 1")
    words = "simulate", path, "--until", 1, "--every", 1
    _, out, err = run(*words)
    assert (out.split()[-1], "describes the drift" in err) == ("1,1", True)
    _, out, err = run(*words, "--stochastic", "--runs", 3)
    assert len({line.split(",")[-1] for line in out.split()[2::2]}) == 3
    assert ("steps of" in err, "drift" in err) == (True, False)
    assert "--scale is for birth-death runs" in run(*words, "--stochastic", "--scale", 2)[2]
    assert "describes the drift" in json.loads(run("analyze", path, "--json")[1])["warnings"][0]
