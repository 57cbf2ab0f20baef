"""Scripts as courses write them are read rightly, or refused by their line."""

import json
import re
from pathlib import Path

import pytest
from script_programs import our_rates

import phaseapp

# Each has a heading: its language, its name, and what must come of it. The rates are those at its
# start, 2.5 after its first time, as Python, R and Octave give them, or as worked out.
_, *PARTS = re.split(
    r"^==== (.*)\n", Path(__file__).with_name("course_scripts.txt").read_text("utf-8"), flags=re.M
)
SCRIPTS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))


def guesses(model):
    return [reading.text for reading in model.equations.readings]


@pytest.mark.parametrize("heading", SCRIPTS, ids=lambda heading: heading.split(" | ")[1])
def test_a_course_script(heading):
    text = SCRIPTS[heading]
    expected = dict(part.split(" ", 1) for part in heading.split(" | ")[2:])
    rates = our_rates(text)
    if "refused" in expected:
        assert rates.line == int(expected["refused"])
        return
    if "rates" in expected:
        assert rates == pytest.approx([float(rate) for rate in expected["rates"].split()], rel=1e-8)
    found = guesses(phaseapp.parse(text))
    assert found[0].startswith(expected["assumes"]) if "assumes" in expected else not found


def test_a_name_with_no_value_is_left_for_the_parser_to_ask_about():
    model = phaseapp.parse("def f(t, N):\n    return r*N - rN")
    assert (model.equations.unvalued, model.parameters) == (("r",), {"r": 1, "rN": 1})
    assert guesses(model) == ["rN was given no value, and is 1."]


def test_confirming_a_guess_settles_it():
    model = phaseapp.parse("def f(t, x):\n return -x\ndef g(t, x):\n return x")
    (guess,) = model.equations.readings
    settled = phaseapp.parse(guess.answers[0].applied(model.document["equations"]))
    assert (guess.text, guesses(settled)) == ("the model is f, and not g.", [])


def test_a_second_value_in_mathematica_is_an_assumption():
    text = "a = 1;\nNDSolve[{x'[t] == a x[t], x[0] == 1}, x, {t, 0, 1}]\na = 2;"
    assert guesses(phaseapp.parse(text)) == ["a is as on line 1, and not as on line 3."]


def test_a_reading_that_differs_from_xppauts_is_an_assumption(tmp_path):
    (tmp_path / "a.ode").write_text("x'=a\npar a=1/2\n")
    model = phaseapp.load(tmp_path / "a.ode")
    assert guesses(model) == [*model.warnings] == ["line 2: a is read as 1/2; XPPAUT would take 1"]


def notebook(*cells, picture=""):
    code = [
        {"cell_type": "code", "source": cell.splitlines(True), "outputs": [picture]}
        for cell in cells
    ]
    return json.dumps({"cells": [{"cell_type": "markdown", "source": "r = 9"}, *code]})


def test_a_notebook_is_read_from_its_code_cells(tmp_path):
    cells = "%matplotlib inline\nr = 2", "%%bash\nr=7", "odeint(lambda n, t: r*n, 3, [0, 5])"
    (tmp_path / "a.ipynb").write_text(notebook(*cells, picture="A" * 10**6))
    model = phaseapp.load(tmp_path / "a.ipynb")
    assert (model.parameters, model.default.span) == ({"r": 2}, 5)
    assert our_rates(notebook(*cells)) == [6]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (notebook("a = 1", "\nr = input()", "odeint(lambda n, t: r, 3, t)"), "cell 2 .*line 2"),
        (notebook(), "no code"),
        ('{"cells": [1]}', "damaged"),
        ('{"cells": [', "damaged"),
    ],
)
def test_a_bad_notebook_is_refused(text, words):
    with pytest.raises(phaseapp.ModelError, match=words):
        phaseapp.parse(text)


def test_only_the_chunks_that_r_markdown_runs_are_read():
    chunks = "```{r}\nr <- 2\n```\nIt's r = 5.\n```{r, eval=FALSE}\nr <- 7\n```\n"
    assert our_rates(chunks + "```{r}\node(3, 0:9, function(t, n, p) list(r*n))\n```") == [6]


@pytest.mark.parametrize(
    ("name", "suffix", "text"),
    [
        ("SBML", ".xml", '<?xml version="1.0"?>\n<sbml level="3"></sbml>'),
        ("Stella", ".stmx", '<xmile version="1.0"></xmile>'),
        ("Stella", ".txt", "Hares(t) = Hares(t - dt) + (births) * dt\nINIT Hares = 50"),
        ("Vensim", ".mdl", "Hares = INTEG(births, 50)\n ~ hares ~ |"),
    ],
)
def test_another_format_is_refused_by_its_name(name, suffix, text, tmp_path):
    (path := tmp_path / f"a{suffix}").write_text(text)
    with pytest.raises(phaseapp.ModelError, match=f"{name} model"):
        phaseapp.load(path)
    with pytest.raises(phaseapp.ModelError, match=f"{name} model"):
        phaseapp.parse(text)


def test_pow_is_a_power_and_still_a_name():
    assert our_rates("x' = pow(x + 1, 2)^2 + pow(2,3); x(0) = 2") == [89]
    assert our_rates("x' = pow (x + 1); pow = 3; x(0) = 2") == [9]
