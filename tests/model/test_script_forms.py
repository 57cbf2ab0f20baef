"""Each listed form means here what it means in its language."""

import math
import shutil
from random import Random

import pytest
from script_programs import forms, our_rates, plain_programs, program, their_rates

import phaseapp


def needing(language, command):
    missing = pytest.mark.skipif(not shutil.which(command), reason=f"{command} is not installed")
    return pytest.param(language, marks=missing)


LANGUAGES = ["Python", needing("R", "Rscript"), needing("MATLAB", "octave")]


def is_compared(text, theirs):
    """Whether a text that ran was also read. If so, it must give the same rates."""
    ours = our_rates(text)
    if isinstance(ours, phaseapp.ModelError):
        assert ours.line, text
        return False
    if any(map(math.isnan, ours)):  # from an infinity or a complex number on the way
        return False
    assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-12), text
    return True


@pytest.mark.exhaustive
@pytest.mark.parametrize("language", LANGUAGES)
def test_every_listed_form_agrees_with_the_interpreter(language, tmp_path):
    listed = [form for kind in forms(language) for form in kind]
    uses = [(form, text) for form in listed for text in plain_programs(language, form)]
    results = zip(uses, their_rates(language, [text for _, text in uses], tmp_path), strict=True)
    tried = {form for (form, text), theirs in results if theirs and is_compared(text, theirs)}
    assert [form for form in listed if form not in tried] == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("count", [40, pytest.param(300, marks=pytest.mark.exhaustive)])
def test_a_random_program_agrees_with_the_interpreter_or_is_refused(language, count, tmp_path):
    random = Random(count)
    texts = [program(language, random) for _ in range(count)]
    results = zip(texts, their_rates(language, texts, tmp_path), strict=True)
    assert sum(is_compared(text, theirs) for text, theirs in results if theirs) > count / 4


# Worked out from Julia's rules, with x = 2, u = [2, -7] and t = 2.5.
@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2x^2", 8), ("2^2x", 16), ("1/2x", 0.25), ("-x^2", -4), ("2^3^2", 512), ("2(x + 1)^2", 18),
        ("u[2] % 3", -1), ("mod(u[2], 3)", 2), ("7 % -3", 1), ("2*7 % 4", 2),
        ("1 < x < 2", 0), ("3 > x > 1", 1), ("1 <= t < 3 ? 4 : 5", 4),
        ("x > 3 ? 1 : x > 1 ? 2 : 3", 2),
        ("x > 1 || x > 5 && x > 6", 1), ("(x > 1) & (t > 3)", 0), ("(x > 1) | (t > 3)", 1),
        ("!(x > 1) + 1", 1), ("ifelse(x != 2, 1, 3)", 3), ("(x == 2) + (x >= 2)", 2),
        ("max(1, x, 0)", 2), ("min(1, x)", 1), ("maximum(u)", 2), ("minimum(u)", -7),
        ("sum(max.(u, 0))", 2), ("sum(u .^ 2)", 53), ("sum(u .* u ./ 2 .+ 1 .- 2)", 24.5),
        ("dot(u, [1, 2])", -12), ("u' * u", 53), ("transpose(u) * u", 53), ("length(u)", 2),
        ("([1 2; 3 4] * u)[2]", -22), ("[1 2; 3 4][2, 1]", 3), ("sum([u; 1])", -4),
        ("sum(zeros(3)) + sum(zero(u)) + sum(copy(u)) + sum(vec(u'))", -10), ("float(x)", 2),
        ("Dict(:k => 4)[:k] + ComponentArray(k = 1).k + SVector(1, 2)[2]", 7),
        ("ℯ^x", math.e**2), ("π + pi + true + false", 2 * math.pi + 1), ("log2(8) + log10(100)", 5),
        ("log1p(x)", math.log(3)), ("sign(u[2]) + abs(u[2]) + floor(t) + ceil(t)", 11),
        ("ln(x) + heav(x) + pow(x, 2) + arctan(0)", math.log(2) + 5),
        ("erf(0.5) + 2erfc(0.5)", 1.4795001221869535), ("besselj(0, 1)", 0.7651976865579666),
    ],
)  # fmt: skip
def test_julia_follows_its_own_rules(formula, value):
    text = f"""function f!(du, u, p, t)
        x = u[1]
        du[1] = {formula}
        du[2] = 0
    end
    ODEProblem(f!, [2.0, -7.0], (0.0, 9.0))"""
    assert our_rates(text) == pytest.approx([value, 0])
