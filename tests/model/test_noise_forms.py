import re

import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.model.document import model_file_text, model_for, parse_model_file
from phaseapp.model.equations import parse_equations
from phaseapp.model.expr import names_in
from phaseapp.model.flows import flows_of
from phaseapp.model.foreign.xpp import parse_ode
from phaseapp.model.foreign.xpp_export import ode_text
from phaseapp.model.functions import evaluate
from phaseapp.model.noise import DRIFT_NOTE, coefficients, noises_in
from phaseapp.model.typeset import statement_latex
from phaseapp.scene.files.lecture_files import read_lecture
from phaseapp.scene.text.typesetting import equation_rows

VALUES = "\nr = 3, sigma = 5"


def parts(model, *state):
    """For each variable at a state: its drift, and the size of each noise."""
    rates = model.equations.noisy_rates
    known = model.parameters | dict(zip(model.variables, state, strict=True))
    return [
        [evaluate(e, known) for e in (drift, *coefficients(rate, noises_in(*rates)))]
        for drift, rate in zip(model.equations.rates, rates, strict=True)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "dX = r X dt + sigma X dW",
        "dX = X (r dt + sigma dW)",
        "dX = r*X*dt + sigma*X*dB",
        "dX = rXdt + σXdW",
        "dX(t) = r X(t) dt + sigma X(t) dW(t)",
        "dX_t = r X_t dt + σ X_t dW_t",
        "dX_t = rX_tdt + σX_tdB_t",
        "dX = (r X + sigma X noise) dt",
        "dX = r X dt + sigma X sqrt(dt) randn()",
        "dX = drift + diffusion; drift = r X dt; diffusion = sigma X dW",
        "dX = r X^2/X dt + sigma X dW_1(t)",
        "X' = r X + sigma X noise",
        "X' = r X + sigma*X*randn",
        "X' = r X + sigma X randn(1)",
        "X' = r X + sigma X randn/sqrt(dt)",
        "X' = r X + X σnoise(t)",
        "dX/dt = r X + sigma X dW/dt",
        "X' = growth X; growth = r + sigma noise",
        "X' = f(X); f(u) = (r + sigma noise) u",
        "(1/X) dX/dt = r + sigma noise",
        "-> X: (r + sigma noise) X",
        r"\mathrm{d}X_t = r X_t\,\mathrm{d}t + \sigma X_t\,\mathrm{d}W_t",
        r"$$dX_{t} = r X_{t}\, dt + \sigma X_{t}\, dW_{1,t}$$",
        r"{\displaystyle dX_{t}=rX_{t}\,dt+\sigma X_{t}\,dW_{t}}",
        r"\frac{dX}{dt} = r X + \sigma X \frac{dW}{dt}",
        r"dX_t = r X_t dt + \sigma X_t dW_t^{(1)}",
    ],
)
def test_the_forms_of_one_equation(text):
    model = phaseapp.parse(text + VALUES)
    assert (model.variables, model.parameters) == (("X",), {"r": 3, "sigma": 5})
    assert parts(model, 2) == [[6, 10]]
    assert DRIFT_NOTE in model.warnings
    assert not [q for q in model.derived if q.name in ("growth", "drift", "diffusion")]
    again = parse_ode(ode_text(model, model.default, {"X": (0, 1)}, 1), "")
    assert parts(again, 2) == [[6, 10]]


@pytest.mark.parametrize(
    ("first", "second", "sizes"),
    [
        ("dW", "dW", [[1], [2]]),
        ("dW", "randn", [[1], [2]]),
        ("dW1", "dW2", [[1, 0], [0, 2]]),
        ("dW_x", "dW_y", [[1, 0], [0, 2]]),
        ("dW_t^1", "dW_t^2", [[1, 0], [0, 2]]),
        ("dB", "dW", [[1, 0], [0, 2]]),
        ("dW1", "(dW1 + noise2)", [[1, 0], [2, 2]]),
    ],
)
def test_noises_are_the_same_if_their_names_are(first, second, sizes):
    model = phaseapp.parse(f"dx = y dt + {first}\ndy = -x dt + 2 {second}")
    assert [row[1:] for row in parts(model, 1, 1)] == sizes


def test_a_repeated_randn_is_asked_about():
    text = "x' = -x + randn()\ny' = -y + randn()"
    (reading,) = phaseapp.parse(text).equations.readings
    answered = [phaseapp.parse(answer.applied(text)).equations for answer in reading.answers]
    assert [len(noises_in(*e.noisy_rates)) for e in answered] == [1, 2]
    assert not any(e.readings for e in answered)


@pytest.mark.parametrize(
    ("noisy", "plain"),
    [
        ("dN = r N (1 - N/K) dt + s N dW", "N' = r N (1 - N/K)"),
        ("dx = v dt\nv' = -x + s noise", "x' = v\nv' = -x"),
        ("x'' + x = s noise", "x'' + x = 0"),
        ("dN = (b N - dN) dt + s N dW; d = 1", "N' = b N - d N; d = 1"),
        ("N[n+1] = N exp(r (1 - N) + s noise[n])", "N[n+1] = N exp(r (1 - N))"),
        ("N[n+1] = R N exp(s randn)", "N[n+1] = R N"),
        ("S -> I: (b + s noise) S I", "S -> I: b S I"),
    ],
)
def test_the_drift_is_the_model_without_noise(noisy, plain):
    noisy, plain = phaseapp.parse(noisy), phaseapp.parse(plain)
    assert noisy.has_noise
    assert noisy.equations.rates == plain.equations.rates
    assert flows_of(noisy.equations) == flows_of(plain.equations)


@pytest.mark.parametrize(
    "text",
    [
        "x' = -x + noise; noise = 2",
        "x' = noise; dnoise/dt = -noise",
        "x' = f(x); f(randn) = -randn",
        "x' = -x + noise_level",
        "W' = a - dW",
        "B' = a - dB",
        "x' = a - dt",
        "x[n+1] = x + dx; dx = r x dt; dt = 0.1",
        "x' = -x; dose = a dt",
    ],
)
def test_the_users_own_names_come_first(text):
    model = phaseapp.parse(text)
    assert model.equations.rates == parse_equations(text, reads_noise=False).rates
    assert not model.has_noise


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = -x + noise^2", "line 1: noise must enter a flow linearly"),
        ("a = exp(noise)\nx' = a x", "line 2: noise must enter a flow linearly"),
        ("x' = noise1 noise2", "linearly"),
        ("dx = x dt + dW^2", "linearly"),
        ("dx = -x + s dW", "each term needs one factor dt or dW"),
        ("dx = -y dt + s dW\ndy = x", "line 2: each term needs"),
        ("dV = -W dt + s dW\ndW = V dt", "W is a name of yours"),
        ("dx = -x dt + (s dW", "never closed"),
        (r"dx = -x dt + x \circ dW", "Stratonovich"),
        ("x[n+1] = x + s dW", "a map has no dW"),
        ("x[n+1] = noise[n-1]", "no past"),
        ("x' = randn(0, 2)", "takes no arguments"),
        ("x' = -x; x(0) = randn", "a start can use only"),
    ],
)
def test_bad_noise_is_refused_with_its_cause(text, words):
    with pytest.raises(phaseapp.ModelError, match=words):
        phaseapp.parse(text)


def test_langevins_xi_is_offered_as_noise():
    text = "X' = r X + sigma X xi(t)" + VALUES
    (reading,) = phaseapp.parse(text).equations.readings
    assert parts(phaseapp.parse(reading.answers[-1].applied(text)), 2) == [[6, 10]]


@pytest.mark.parametrize("noise", ["dW", "sqrt(dt)*randn"])
def test_a_typed_step_is_said_to_be_unused(noise):
    model = phaseapp.parse(f"dX = r*X*dt + sigma*X*{noise}\ndt = 0.01" + VALUES)
    assert parts(model, 2) == [[6, 10]]
    assert "dt is not used" in model.equations.readings[0].text


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("term", ["noise", "exp(randn)", "dW", "noise(t - 1)"])
def test_earlier_formats_keep_noise_as_a_slider(tmp_path, version, term):
    name, text = re.search("noise|randn|dW", term)[0], f'equations = "x\' = -x + {term}"'
    model = parse_model_file(f"format = {version}\n{text}", "")
    assert (model.has_noise, model.parameters) == (False, {name: 1})
    path = tmp_path / "old.lecture"
    path.write_text(
        f"format = {version}\n[models.m]\nformat = {version}\n{text}\n"
        f'[[scenes]]\nmodel = "m"\nspan = 1\nwindow.x = [0, 1]\nparameters.{name} = 0.5'
    )
    scene = read_lecture(path).slides[0].scene
    assert (scene.model.has_noise, scene.values) == (False, {name: 0.5})


def test_a_name_that_is_set_or_described_is_a_parameter():
    text = "x' = -x + noise"
    assert model_for(phaseapp.parse(text), ["noise"]).parameters == {"noise": 1}
    described = parse_model_file(f'equations = "{text}"\nparameters.noise.range = [0, 2]', "")
    assert described.parameters == {"noise": 1}
    assert parse_model_file(f'equations = "{text}"', "").has_noise


def test_noise_is_saved_and_typeset(samples):
    model = phaseapp.load(samples / "model-3-noise.toml")
    saved = parse_model_file(model_file_text(model.document), "")
    assert parts(saved, 2, 1) == [[0, 0.2, 0], [pytest.approx(0.1), 0, 0.1]]
    head, body = statement_latex(model.equations.written[1])
    assert (head, body) == ("dP", r"(e a N P - q P) \,dt + s P \,dW_{2}")
    assert len(equation_rows(model, 40)) == 2


def test_xppauts_wiener():
    text = "wiener u,v\npar noise1=3\nx'=-x+noise1*u\ny'=y*v\nkick=2*u\naux k=kick\n"
    model = parse_ode(text, "")
    assert parts(model, 1, 2) == [[-1, 3, 0], [0, 0, 2]]
    assert ["is left out" in model.warnings[0], "Stratonovich" in model.warnings[1]] == [True] * 2
    assert "Stratonovich" not in str(parse_ode(text + "@ meth=euler", "").warnings)
    assert "meth=euler" in ode_text(model, model.default, {"x": (0, 1), "y": (0, 1)}, 1)


PIECES = "dt dW dW1 dW_t dB_t noise randn () (t) [n] x x_t a 2 + - * / ^ ^2 sqrt(dt) /dt d _ exp"
HEADS = ["dx =", "dx_t =", "d x(t) =", "x' =", "x[n+1] =", "x' = a; a =", "dx = a; a =", "x -> y:"]


@examples(300)
@given(
    st.sampled_from(HEADS),
    st.lists(st.sampled_from(PIECES.split()), min_size=1, max_size=6),
    st.sampled_from(["", " "]),
)
def test_any_jumble_is_refused_or_has_a_drift_without_noise(head, pieces, gap):
    try:
        equations = parse_equations(f"{head} {gap.join(pieces)}")
    except phaseapp.ModelError:
        return
    assert names_in(*equations.rates) <= {*equations.variables, *equations.parameters, "t"}
    assert "#" not in str([*equations.parameters, *map(statement_latex, equations.written)])
    assert "#dt" not in names_in(*equations.noisy_rates)
