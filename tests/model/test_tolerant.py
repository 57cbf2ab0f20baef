import math
from fractions import Fraction

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.analysis.equilibria.naming import equilibrium_name
from phaseapp.analysis.readouts import outcome, readout_values, readouts
from phaseapp.model.document import build_model
from phaseapp.model.tolerant import tolerant_values
from phaseapp.solve.system import System

EQUATIONS = phaseapp.parse("x' = a + b + c + d; a = 1.1, b = 100, c = 110, d = 0.1").equations


def value_of(text, **changes):
    return tolerant_values([EQUATIONS.formula(text)], {**EQUATIONS.parameters, **changes})[0]


def system_of(document, scale, **changes):
    model = build_model(document)
    return System(model, model.values(changes), np.array(scale, float))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b > c", 0),
        ("a b <= c", 1),
        ("a b == c", 1),
        ("a b != c", 0),
        ("a b > c (1 - 1e-13)", 1),
        ("1 - a b/c", 0),
        ("sqrt(c - a b)", 0),
        ("ln(a b/c)", 0),
        ("sin(pi)", 0),
        ("sign(a b - c)", 0),
        ("heav(c - a b)", 1),
        ("ceil(a b)", 110),
        ("floor(0.3/d)", 3),
        ("mod(0.3, d)", 0),
        ("if(a b > c, 1, 2)", 2),
        ("max(a b - c, 0)", 0),
        ("(-a)^2", 1.1**2),
        ("1e-300 d", 1e-300 * 0.1),
        ("exp(-700)", math.exp(-700)),
        ("atan2(a b - c, -1)", math.pi),
        ("1e200*1e200 > 1", 1),
    ],
)
def test_rounding_decides_nothing(text, expected):
    assert value_of(text) == expected


def test_a_quotient_by_rounding_error_is_undefined():
    assert math.isnan(value_of("1/(a b - c)"))


DECIMALS = st.builds(lambda m, e: m * Fraction(10) ** e, st.integers(1, 999), st.integers(-9, 9))


@examples(150)
@given(DECIMALS, DECIMALS, DECIMALS, st.sampled_from([-1, 0, 1]))
def test_comparisons_are_those_of_exact_arithmetic_in_any_units(a, b, c, side):
    d = a * b / c * (1 + Fraction(side, 10**12))
    values = {"a": float(a), "b": float(b), "c": float(c), "d": float(d)}
    assert value_of("(d > a b/c) - (c d/a < b)", **values) == side


def test_named_terms_of_parameters_are_readouts():
    document = {
        "equations": "x' = R0 loss; loss = g x; R0 = b/g; T = 1/g; wave = sin(t); b = 3, g = 2",
        "readouts": {"T": {"formula": "7", "when": "b < 0"}},
    }
    system = system_of(document, [1])
    assert readout_values(system) == {"T": 7, "R0": 1.5}
    assert [(item.name, value) for item, value in readouts(system)] == [("R0", 1.5)]


def test_outcomes_and_readouts_at_a_threshold():
    document = {
        "equations": "x' = (a b - c) x; a = 1.1, b = 100, c = 110",
        "outcomes": [{"text": "grows", "when": "a b > c"}, {"text": "stays", "when": "a b == c"}],
        "readouts": {"rate": {"formula": "a b - c"}, "time": {"formula": "1", "when": "a b > c"}},
    }
    system = system_of(document, [1])
    assert outcome(system) == "stays"
    assert [(item.name, value) for item, value in readouts(system)] == [("rate", 0)]


@pytest.mark.parametrize(
    ("a", "state", "name"),
    [
        (0.3, 3e-16, "extinct"),
        (0.3, 1e-9, "extinct"),
        (0.3 + 1e-9, 1e-9, "alive"),
        (1.3, 1, "alive"),
    ],
)
def test_a_name_allows_for_how_well_the_state_is_known(a, state, name):
    document = {
        "equations": "x' = x (a - 0.3 - x); a = 1",
        "equilibria": [{"name": "alive", "when": "x > 0"}, {"name": "extinct", "when": "x == 0"}],
    }
    assert equilibrium_name(system_of(document, [1], a=a), np.array([state], float)) == name
