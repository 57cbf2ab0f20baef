import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import phaseapp
from phaseapp.analysis.stages import stage_structure
from phaseapp.cli import main
from phaseapp.scene.files.lecture_files import read_lecture
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.text.board import board_of
from phaseapp.solve.system import System


def of_text(text):
    model = phaseapp.parse(text)
    return stage_structure(System(model, model.parameters, np.ones(len(model.variables))))


def of_matrix(rows):
    sums = (" + ".join(f"{float(a)!r}*x{j}[n]" for j, a in enumerate(row) if a) for row in rows)
    return of_text("\n".join(f"x{i}[n+1] = {text or 0}" for i, text in enumerate(sums)))


def test_a_leslie_matrix_has_its_closed_forms():
    found = of_matrix([[0, 1, 5], [0.3, 0, 0], [0, 0.5, 0]])
    factor = found.growth_factor
    assert 0.3 / factor**2 + 5 * 0.15 / factor**3 == approx(1)  # Euler and Lotka's equation
    shares = np.array([1, 0.3 / factor, 0.15 / factor**2])
    assert found.stable_distribution == approx(shares / shares.sum())
    assert found.reproductive_values == approx([1, factor / 0.3, 5 / factor])
    assert (found.settles, found.notes) == (True, ())


@pytest.mark.parametrize(
    ("rows", "factor", "shares", "values", "settles", "words"),
    [
        # Breeding at one age, and at even ages only.
        ([[0, 0, 6], [1 / 2, 0, 0], [0, 1 / 3, 0]], 1, [6, 3, 1], [1, 2, 6], False, "every 3"),
        ([[0, 8], [0.5, 0]], 2, [4, 1], [1, 4], False, "do not settle"),
        # A stage past breeding, and one that outlasts the breeders.
        ([[1, 4, 0], [0.5, 0, 0], [0, 1, 1]], 2, [4, 1, 1], [1, 2, 0], True, "with only x₂"),
        ([[0.5, 0], [0.2, 0.9]], 0.9, [0, 1], [1, 2], True, "share of x₀ falls to 0"),
        # Repeated dominant roots: apart, in a chain, from one source, and into one sink.
        ([[2, 0], [0, 2]], 2, None, None, False, "the start decides"),
        ([[2, 0], [1, 2]], 2, [0, 1], [1, 0], True, "only slowly"),
        ([[1, 0, 0], [1, 1, 0], [1, 0, 1]], 1, None, [1, 0, 0], False, "the start decides"),
        ([[1, 0, 0], [0, 1, 0], [1, 1, 1]], 1, [0, 0, 1], None, True, "no one set"),
        ([[1, 0, 0], [1, 0, 1], [0, 1, 0]], 1, [0, 1, 1], [1, 0, 0], False, "need not settle"),
        ([[0, 0.1, 0], [0.9, 0, 0], [0, 0, 0.3]], 0.3, None, None, False, "the start decides"),
        ([[0, 0, 0], [0.5, 0, 0], [0, 0.5, 0]], 0, None, None, False, "after 3 steps"),
        ([[0]], 0, None, None, False, "after one step"),
    ],
)
def test_degenerate_matrices(rows, factor, shares, values, settles, words):
    found = of_matrix(rows)
    assert (found.growth_factor, found.settles) == (approx(factor), settles)
    assert found.stable_distribution == (
        shares and approx(np.divide(shares, sum(shares)), abs=0, rel=1e-9)
    )
    assert found.reproductive_values == (values and approx(values, abs=0, rel=1e-9))
    assert words in " ".join(found.notes)


def test_a_constant_term_leaves_only_what_holds():
    text = "J[n+1] = f A[n] + 10; A[n+1] = 0.5 J[n] + 0.5 A[n]; f = {}"
    for fecundity, factor in ((0, 0.5), (1, 1)):
        found = of_text(text.format(fecundity))
        assert (found.growth_factor, found.stable_distribution) == (factor, None)
        assert "constant term is left out" in found.notes[0]
    found = of_text(text.format(6))
    assert found.stable_distribution == approx([0.75, 0.25])
    assert "constant term far behind" in found.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "x' = 2 x",
        "x[n+1] = -0.5 x[n]",
        "x[n+1] = x[n] (1 - x[n])",
        "x[n+1] = 2 x[n] + floor(x[n])",
        "x[n+1] = mod(2 x[n], 1)",
        "x[n+1] = max(2 x[n] - 1, 0)",
        "x[n+1] = (2 + sin(t)) x[n]",
        "x[n+1] = x[n]/a; a = 0",
        "x[n+1] = 1e300 y[n]; y[n+1] = 1e-300 x[n] + y[n]",
    ],
)
def test_other_systems_have_none(text):
    assert of_text(text) is None


def test_rounding_makes_no_entry_negative_or_positive():
    found = of_text("x[n+1] = (1 - a - b) x[n] + y[n]; y[n+1] = x[n]; a = 0.7, b = 0.3")
    assert (found.growth_factor, found.settles) == (1, False)


def test_tiny_shares_are_as_exact_as_large_ones():
    matrix = np.diag(np.full(19, 0.01), -1)
    matrix[0, [0, -1]] = 2, 1e6
    found = of_matrix(matrix)
    assert np.diff(np.log(found.stable_distribution)) == approx(np.log(0.005))
    assert found.reproductive_values[-1] == approx(5e5)


_ENTRY = st.sampled_from([0, 0, 0, 0, 0.25, 0.5, 1, 2])


@given(st.integers(1, 4).flatmap(lambda n: st.lists(_ENTRY, min_size=n * n, max_size=n * n)))
def test_what_is_said_is_what_high_powers_of_the_matrix_do(entries):
    matrix = np.reshape(entries, (-1, round(len(entries) ** 0.5))).astype(float)
    found, power = of_matrix(matrix), matrix
    for _ in range(24):
        power = power @ power
        power /= power.max() or 1
    late = power @ (1 + np.sqrt(np.arange(len(matrix)) + 2))
    if not found.growth_factor:
        assert not late.any()
        return
    twelve_later = np.linalg.matrix_power(matrix, 12) @ late
    assert twelve_later.sum() / late.sum() == approx(found.growth_factor**12, rel=1e-4)
    if found.settles:
        assert late / late.sum() == approx(found.stable_distribution, abs=1e-4)
    if (values := found.reproductive_values) is not None:
        assert values @ matrix == approx(found.growth_factor * values)


def test_the_command_gives_it_as_text_and_as_json(capsys):
    flags = ["analyze", "stage-matrix", "--set", "f=6", "--set", "s1=1", "--set", "s2=1"]
    assert main([*flags, "--set", "p=0.5", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["stage_structure"] == {
        "growth_factor": approx(2),
        "stable_distribution": approx([6 / 11, 3 / 11, 2 / 11]),
        "reproductive_values": approx([1, 2, 4]),
        "settles": True,
        "notes": [],
    }
    assert main([*flags, "--set", "p=0.5"]) == 0
    assert "reproductive values: J 1, S 2, A 4" in capsys.readouterr().out
    assert main(["analyze", "ricker", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["stage_structure"] is None


def test_the_text_panel_has_it_with_its_notes_unless_it_is_hidden(samples):
    slides = read_lecture(samples / "lecture-3-stages.lecture").slides
    hidden, shown = (board_of(whole_frame(slide.scene)) for slide in slides)
    assert ([name for name, _ in hidden.facts], hidden.notes) == (["young per lifetime"], ())
    assert dict(shown.facts)["growth factor"] == "1.056"
    assert "stable stage distribution" not in dict(shown.facts)
    assert shown.notes[0].startswith("The shares do not settle")
