import math

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.model.catalog import built_in_entries
from phaseapp.model.document import build_model
from phaseapp.model.foreign.pplane import parse_pplane
from phaseapp.model.foreign.xpp import parse_ode
from phaseapp.model.foreign.xpp_export import ode_text


def end(text, until):
    model = parse_ode(text, "")
    return phaseapp.simulate(model, [model.state({}, model.parameters)], until)[0].y[-1]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64),
        ("-2^2", -4),
        ("2*3>4", 0),
        ("3<1+5", 5),
        ("-1<0", 0),
        ("1<2&3<4", 1),
        ("1 2", 12),
        ("heav(0)+sign(0)", 1),
        ("mod(-1,3)", 2),
        ("mod(1,-3)", 1),
        ("mod(-1,-3)", -4),
        ("flr(-1.5)", -2),
        ("LOG(10)", math.log(10)),
        ("2*if(0)then(1)else(3)+1", 7),
        ("0/0", 0),
        ("not(0)", 1),
        ("[1.7]*3", 3),
    ],
)
def test_formulas_follow_xppaut(formula, value):
    assert end(f"x'={formula}", 1) == pytest.approx([value])


@pytest.mark.parametrize(
    ("text", "until", "state"),
    [
        ("pizza A=2 b=3,\nX'=a*B\ni x=1\nd\ny'=1", 1, [7]),
        ("p = 2\nd = 3\ni'=p*d", 1, [6]),
        ("x'=f(2,3)\\\n+1\nf(t,x)=t*x+g(t)\ng(u)=u", 1, [9]),
        ("x'=2*x\nx(0)=1\n@ meth=discrete", 3, [8]),
        ("x(t+1)=x+t\ny'=x", 3, [3, 1]),
        ("x'=-delay(x,1)\nx(0)=1\n@ delay=1", 3, [-1 / 6]),
        ("x'=-delay(x,1)\ninit x=1\n@ delay=1", 2, [0]),
        ("x'=delay(x,1)\nx(0)=2*exp(t)\n@ delay=1", 1, [4 - 2 / math.e]),
        ("x'=1\ny'=0\nglobal 1 x-1 {x=0;y=y+1+x}", 2.5, [0.5, 2]),
        ("par a=1\nx'=a\nglobal 1 x-1 {a=-2}", 2, [-1]),
        ("x'=0\nglobal 0 t {x=4}", 1, [4]),
        ("x[1..3]'=[j]\ninit x[1..3]=1", 1, [2, 3, 4]),
        ("u0=1\n%[1..2]\nu[j]'=u[j-1]\n%", 2, [2, 2]),
        ("x_1'=1\nx1'=2\nfloor'=flr(3.5)", 1, [1, 2, 3]),
        ("x'=t\n@ t0=10", 2, [22]),
    ],
)
def test_statements(text, until, state):
    assert end(text, until) == pytest.approx(state, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("par a=1/2\nx'=a", 0.5),
        ("x'=0\nx(0)= -2", -2),
        ("x'=a\na=b\nb=3*t", 1.5),
        ("# a \\\nx'=1", 1),
        ("x'=0\ny'=0\ny(0)=1,x(0)=2", 2),
        ("x'=-delay(x,2)\nx(0)=1", 0),
        ("x'=1\n@ meth=dopri5", 1),
    ],
)
def test_what_the_author_wrote_is_read_with_a_warning(text, value):
    assert end(text, 1)[0] == pytest.approx(value, abs=1e-7)
    assert "XPPAUT would" in parse_ode(text, "").warnings[0]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("volt y=1", "volt"),
        ("y'=int{exp(-t)#x}", "int"),
        ("y'=normal(0,1)", "normal"),
        ("0=x-y", "0="),
        ("table h h.tab", "table"),
        ("markov z 2", "markov"),
        ("y'=sum(0,3)of(i')", "sum"),
        ("@ dll_lib=a.so", "dll_lib"),
        ("#include other.ode", "include"),
        ("y'=delay(x,x)", "delay"),
        ("par X=1", "already defined"),
        ("y'=xx", "xx"),
        ("y[1..999999]'=1", "limit"),
        ("a=a+1", "circular"),
    ],
)
def test_refusals_have_a_name_and_a_line(line, name):
    with pytest.raises(phaseapp.ModelError, match=f"line 2: .*{name}"):
        parse_ode(f"x'=1\n{line}\n", "")


def test_sets_and_options():
    model = parse_ode(
        "par a=1\nx'=a\ny'=1\nset big {a=5,x=2,total=9}\n@ xp=y,yp=x,xlo=1,xhi=2,total=7", ""
    )
    assert (model.default.axes, model.default.window, model.default.span) == (
        ("y", "x"),
        {"y": (1, 2)},
        7,
    )
    big = model.setup("big")
    assert (big.parameters, big.starts, big.span) == ({"a": 5}, ({"x": 2},), 9)


@pytest.mark.parametrize("name", ["hares-old.pps", "hares-new.pps", "hares.ode"])
def test_the_same_hares_in_each_format(samples, name):
    portrait = phaseapp.analyze(phaseapp.load(samples / name))
    assert portrait.window == {"x": (0, 10), "y": (0, 8)}
    assert portrait.equilibria[1].state == pytest.approx([4, 2.5])


AWKWARD = "S' = -s S + 2^-k^2 + (S < s + 1) - mod(S, -k) + asinh(S)"
AWKWARD += "; s' = a_long_name_here - ceil(k) s; k = 0.5; a_long_name_here = 2"


@pytest.mark.parametrize(
    "source", [AWKWARD, *(entry.key for entry in built_in_entries())], ids=lambda text: text[:20]
)
def test_an_exported_model_runs_the_same(source):
    model = phaseapp.parse(source) if source == AWKWARD else phaseapp.load(source)
    again = parse_ode(ode_text(model, model.default, dict.fromkeys(model.variables, (0, 1)), 5), "")
    start = model.state(model.default.starts[0] if model.default.starts else {}, model.parameters)
    assert (again.state({}, again.parameters), again.warnings) == (start, ())
    np.testing.assert_allclose(
        *(phaseapp.simulate(m, [start], 5)[0].y[-1] for m in (model, again)), rtol=1e-5
    )


PIECES = [
    "x'=",
    "par ",
    "init ",
    "aux ",
    "global 1 ",
    "set s ",
    "@ ",
    "x",
    "a",
    "t",
    "1",
    "=",
    "(",
    ")",
    "{",
    "}",
    "[1..2]",
    "[j]",
]
PIECES += [
    "\n",
    "\n",
    " ",
    ",",
    "-",
    "^",
    "\\",
    "#",
    "%",
    '"',
    "delay(x,1)",
    "f(u)=",
    "x(0)=",
    "if",
    "total=",
    "xp=",
    "meth=d",
    "H.xvar = 'x'",
]


@pytest.mark.parametrize("read", [parse_ode, parse_pplane])
@given(
    text=st.text() | st.lists(st.sampled_from(PIECES)).map(lambda parts: "x'=1\n" + "".join(parts))
)
@examples(1000)
def test_any_text_gives_a_model_or_a_sentence(read, text):
    try:
        assert read(text, "").variables
    except phaseapp.ModelError as error:
        assert str(error)


def test_every_preset_is_exported_under_a_name_of_its_own():
    titles = ["рост", "增长", "élevé", "α > 1", "α < 1", "Preset 1", "a\\\nb é"]
    presets = {title: {"parameters": {"r": k}} for k, title in enumerate(titles)}
    model = build_model({"equations": "x' = r x; r = 1", "presets": presets})
    text = ode_text(model, model.default, {"x": (0, 1)}, 5)
    again = {name: setup.parameters["r"] for name, setup in parse_ode(text, "").setups.items()}
    names = ["preset_1", "preset_2", "eleve", "alpha_1", "alpha_1_2", "Preset_1_2", "a_b_e"]
    assert again == {name: k for k, name in enumerate(names)}
    assert "# рост is called preset_1 here" in text
