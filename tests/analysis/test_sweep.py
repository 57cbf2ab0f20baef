import math

import pytest

import phaseapp

POLAR = "x' = x g - y; y' = y g + x; s = x^2 + y^2; g = "


@pytest.mark.parametrize(
    ("text", "ends", "reach", "wanted"),
    [
        ("x' = a - x^2", (-1, 1), (-2, 2), [("fold", 0)]),
        ("x' = a x - x^2", (-1, 1), (-2, 2), [("transcritical", 0)]),
        ("x' = a x - x^3", (-1, 1), (-2, 2), [("pitchfork", 0)]),
        (
            "x' = a x + x^3 - x^5",
            (-1, 1),
            (-2, 2),
            [("fold", -0.25), ("fold", -0.25), ("pitchfork", 0)],
        ),
        ("x' = a x - sin(x)", (0.5, 2), (-3, 3), [("pitchfork", 1)]),
        (
            "x' = a + x - x^3",
            (-1, 1),
            (-2, 2),
            [("fold", -((4 / 27) ** 0.5)), ("fold", (4 / 27) ** 0.5)],
        ),
        ("x' = a - x^3", (-1, 1), (-2, 2), []),
        ("x' = 0.01 - (x - 1)^2 - (a - 0.3)^2", (-1, 1), (-2, 2), [("fold", 0.2), ("fold", 0.4)]),
        ("x' = 0.001 + a x - x^3", (-1, 1), (-2, 2), [("fold", 3 * 0.0005 ** (2 / 3))]),
        ("x' = a - x^2; y' = y", (-1, 1), (-2, 2), [("fold", 0)]),
        ("x' = y; y' = x + a y", (-1, 1), (-2, 2), []),
        ("x' = y; y' = -x + a y", (-1, 1), (-2, 2), []),
        ("x' = y; y' = -x - a y", (0.5, 3), (-2, 2), []),
        ("x' = x(a - y); y' = y(x - 1)", (0.5, 2), (0, 4), []),
        ("x' = y; y' = a x - x^3", (-1, 1), (-2, 2), [("pitchfork", 0)]),
        ("x' = y; y' = a - x^2", (-1, 1), (-2, 2), [("fold", 0)]),
        (POLAR + "a - s", (-1, 1), (-2, 2), [("supercritical Hopf", 0)]),
        (
            POLAR + "a + s - s^2",
            (-1, 1),
            (-2, 2),
            [("fold of cycles", -0.25), ("subcritical Hopf", 0)],
        ),
        (POLAR + "a - (s - 1)^2 - 0.3", (0, 1), (-2, 2), [("fold of cycles", 0.3)]),
        (
            POLAR + "a(1 - a) - s",
            (-1, 2),
            (-2, 2),
            [("supercritical Hopf", 0), ("supercritical Hopf", 1)],
        ),
        (
            "x' = 1 - (a + 1) x + x^2 y; y' = a x - x^2 y",
            (1, 3),
            (0, 6),
            [("supercritical Hopf", 2)],
        ),
        (
            "x' = y; y' = a y + x - x^2 + x y",
            (-1.2, -0.6),
            (-1, 2),
            [("supercritical Hopf", -1), ("homoclinic loop", -0.864546)],
        ),
        (
            "x' = x g - y(a - y); y' = y g + x(a - y); g = 1 - x^2 - y^2",
            (0.5, 2),
            (-2, 2),
            [("fold", 1), ("infinite period", 1)],
        ),
        (
            "x' = 10(y - x); y' = x(a - z) - y; z' = x y - 8z/3",
            (0.2, 30),
            (-40, 40),
            [
                ("pitchfork", 1),
                *[("homoclinic loop", 13.926557)] * 2,
                *[("subcritical Hopf", 470 / 19)] * 2,
            ],
        ),
        ("x' = x(1 - x(t - a))", (0.5, 2.5), (0, 5), [("supercritical Hopf", math.pi / 2)]),
        (
            "x[n+1] = a x[n](1 - x[n])",
            (0.5, 3.5),
            (0, 1),
            [("transcritical", 1), ("period doubling", 3), ("period doubling", 1 + 6**0.5)],
        ),
        (
            "x[n+1] = x[n] exp(a(1 - x[n]))",
            (1, 2.6),
            (0.01, 4),
            [("period doubling", 2), ("period doubling", 2.526468)],
        ),
        ("x[n+1] = a + x[n]^2", (-1, 1), (-2, 2), [("period doubling", -0.75), ("fold", 0.25)]),
        (
            "x[n+1] = a x[n](1 - y[n]); y[n+1] = x[n]",
            (1.5, 2.1),
            (0.1, 1),
            [("supercritical Neimark–Sacker", 2)],
        ),
    ],
)
def test_bifurcations(text, ends, reach, wanted):
    model = phaseapp.parse(f"{text}; a = {ends[0]}")
    diagram = phaseapp.sweep(model, "a", *ends, window=dict.fromkeys(model.variables, reach))
    found = sorted(diagram.bifurcations, key=lambda mark: (round(mark.value, 3), mark.label))
    assert [mark.label for mark in found] == [label for label, _ in wanted]
    for mark, (_, value) in zip(found, wanted, strict=True):
        assert mark.value == pytest.approx(value, abs=1e-4 * (ends[1] - ends[0]))


def test_the_branch_of_cycles_has_the_true_amplitude():
    model = phaseapp.parse(POLAR + "a - s; a = 0")
    diagram = phaseapp.sweep(model, "a", -1, 1, window={"x": (-2, 2), "y": (-2, 2)})
    (branch,) = [branch for branch in diagram.branches if branch.kind == "cycle"]
    assert branch.high[:, 0] == pytest.approx(abs(branch.values) ** 0.5, abs=2e-3)


def test_a_curve_of_equilibria_gets_a_sentence():
    diagram = phaseapp.sweep(phaseapp.load("sir"), "beta", 0.05, 1)
    assert not diagram.bifurcations
    assert not diagram.branches
    assert "whole curves" in diagram.warnings[0]


@pytest.mark.exhaustive
@pytest.mark.parametrize("key", ["holling-ii", "sirs", "harvested-logistic", "competition", "seir"])
def test_marks_do_not_depend_on_the_range(key):
    model = phaseapp.load(key)
    for name, info in model.parameter_info.items():
        low, high = info.range
        whole, part = (
            phaseapp.sweep(model, name, low, end) for end in (high, (low + 2 * high) / 3)
        )
        wanted = [mark for mark in whole.bifurcations if mark.value < part.high]
        assert [m.type for m in part.bifurcations] == [m.type for m in wanted]
        assert [m.value for m in part.bifurcations] == pytest.approx(
            [m.value for m in wanted], rel=1e-3
        )
