import pytest

import phaseapp
from phaseapp.analysis.algebra.epidemics import epidemic_assumptions, infected_in, is_epidemic
from phaseapp.model.catalog import built_in_entries

LASER = "n' = G n N - k n; N' = p - G n N - f N"
FORCE = "(" + " + ".join(f"I{k}" for k in range(1, 5)) + ")"
AGE_GROUPS = "; ".join(
    f"S{k}' = -b S{k} {FORCE}; E{k}' = b S{k} {FORCE} - s E{k}; I{k}' = s E{k} - g I{k}; "
    f"R{k}' = g I{k}"
    for k in range(1, 5)
)
# The equations, the compartments that their names say are infected, and those that are guessed.
MODELS = {
    "two sexes": (
        "Sm' = -a Sm If + g Im; Im' = a Sm If - g Im; Sf' = -b Sf Im + h If; If' = b Sf Im - h If",
        "Im If",
        "",
    ),
    "a vector that breeds": (
        "S_h' = -a S_h I_v; I_h' = a S_h I_v - g I_h; R_h' = g I_h; "
        "S_v' = r (S_v + E_v + I_v) - b S_v I_h - m S_v; E_v' = b S_v I_h - (s + m) E_v; "
        "I_v' = s E_v - m I_v",
        "I_h E_v I_v",
        "",
    ),
    "letters last": (
        "HS' = -a HS MI; HI' = a HS MI - g HI; MS' = m - b MS HI - m MS; MI' = b MS HI - m MI",
        "HI MI",
        "",
    ),
    "shares": ("Ih' = a Iv (1 - Ih) - g Ih; Iv' = b Ih (1 - Iv) - m Iv", "Ih Iv", ""),
    "age groups": (AGE_GROUPS, "E1 I1 E2 I2 E3 I3 E4 I4", ""),
    "a named total": (
        "N = S + E + I + R; S' = L - b S I/N - m S; E' = b S I/N - s E; I' = s E - g I; "
        "R' = g I - m R",
        "E I",
        "",
    ),
    "water": ("S' = -b S B/(K + B); I' = b S B/(K + B) - g I; B' = c I - d B", "I B", ""),
    "a leaky vaccine": (
        "S' = m - b S I - (v + m) S; V' = v S - c V I - m V; I' = b S I + c V I - g I",
        "I",
        "",
    ),
    "sick prey": (
        "S' = r S (1 - S/K) - b S I; I' = b S I - a I P - d I; P' = c I P - m P",
        "I",
        "",
    ),
    "within a host": ("T' = r T (1 - T/K) - b T V; I' = b T V - d I; V' = p I - c V", "I V", ""),
    "words": ("healthy' = -b healthy sick; sick' = b healthy sick - g sick", "sick", ""),
    "SIS": ("I' = b I (N - I) - g I", "I", ""),
    "a second strain": ("S' = m - b S I - c S J; I' = b S I - g I; J' = c S J - h J", "I", "J"),
    "a host with another letter": ("H' = r H (1 - H) - b H I; I' = b H I - g I", "", "I"),
    "no names": ("x' = -k x y; y' = k x y - l y", "", "y"),
    "a laser": (LASER, "", "n"),
    "a laser's intensity": ("I' = G I N - k I; N' = p - G I N - f N", "", "I"),
    "a rumour": ("I' = -b I S; S' = b I S - a S (S + R); R' = a S (S + R)", "", "S"),
    "a chemostat": ("S' = D (c - S) - m S X/(K + S)/Y; X' = m S X/(K + S) - D X", "", ""),
    "predators": ("x' = x - x y; y' = x y - y", "", ""),
    "insulin": ("G' = p - (a + s I) G; I' = b G^2/(c + G^2) - k I", "", ""),
    "a circuit": ("V' = I/C; I' = -(V + R I)/L", "", ""),
    "neurons": ("E' = -E + tanh(a E - b I); I' = -I + tanh(c E - d I)", "", ""),
    "iodine decays": ("I' = -k I", "", ""),
    "an inhibitor": ("S' = -a S E; E' = -k E I + c C; I' = -k E I + c C; C' = k E I - c C", "", ""),
}


@pytest.mark.parametrize("name", MODELS)
def test_who_is_infected(name):
    text, said, guessed = MODELS[name]
    assert infected_in(phaseapp.parse(text)) == (tuple(said.split()), tuple(guessed.split()))


def test_built_in_models_leave_nothing_to_guess():
    for entry in built_in_entries():
        model = phaseapp.load(entry.key)
        assert is_epidemic(model) == (entry.theme == "Epidemics")
        assert not epidemic_assumptions(model)


def test_either_answer_settles_the_guess():
    (guess,) = epidemic_assumptions(phaseapp.parse(LASER))
    assert (guess.kind, guess.about) == ("infected", "n")
    yes, no = (phaseapp.parse(answer.applied(LASER)) for answer in guess.answers)
    assert (infected_in(yes), infected_in(no)) == ((("n",), ()), ((), ()))


@pytest.mark.exhaustive
def test_an_r0_from_form_alone_carries_the_assumption():
    model = phaseapp.parse(LASER)
    guessed, told = phaseapp.derive(model), phaseapp.derive(model, infected=["n"])
    assert guessed.R0 == told.R0 == "G*p/(k*f)"
    assert [item.about for item in guessed.assumptions if item.kind == "infected"] == ["n"]
    assert "infected" not in {item.kind for item in told.assumptions}
