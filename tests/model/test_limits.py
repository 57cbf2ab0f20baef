import pytest

import phaseapp
from phaseapp.model import parser, tokens
from phaseapp.model.catalog import READERS
from phaseapp.model.foreign import formulas


def repeated(term, count):
    return "+".join([term] * count)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".txt", "x' = " + repeated("x", 175_000)),
        (".txt", "x' = " + repeated("x" * 30, 4000)),
        (".txt", "\n".join(f"x{k}' = " + repeated("2 x0", 1100) for k in range(50))),
        (".ode", "\n".join(f"x{k}'=" + repeated("x0", 2100) for k in range(50))),
    ],
    ids=["a sum", "runs of letters", "many equations", "XPPAUT"],
)
def test_too_many_operations_are_refused_unparsed(monkeypatch, suffix, text):
    monkeypatch.delattr(parser._Parser, "expression")
    monkeypatch.delattr(formulas._Parser, "expression")
    with pytest.raises(phaseapp.ModelError, match="100,000 operations"):
        READERS[suffix](text, "")


@pytest.mark.parametrize(
    "text",
    [
        "dx/dt = -x(t) + 2x (1e-3 - x)",
        "x[n+1] = if x[n] > 1 and not x > 2 then (x) else -x",
        r"\frac{dx}{dt} = \frac{x}{2} + sin^2(x) + sin x + |x| + e^x",
        "x' = max(x, -1, +2) x(t - 1)",
    ],
)
def test_the_early_count_is_never_too_high(monkeypatch, text):
    (rate,) = phaseapp.parse(text).equations.rates
    monkeypatch.setattr(tokens, "MAX_OPERATIONS", rate.size)
    assert len(tokens.statements(text)) == 1
