import pytest

import phaseapp
from phaseapp.analysis.framing import guess


@pytest.mark.parametrize(
    ("text", "name", "low", "high", "span"),
    [
        ("N' = N(1 - N/4e6)", "N", (0, 0), (5e6, 8e6), (5, 30)),
        ("N' = N(1 - N/100) - 30", "N", (0, 0), (100, 200), (1, 30)),
        (
            "S' = -0.002 S I; I' = 0.002 S I - I/2; S(0) = 760; I(0) = 3",
            "I",
            (0, 0),
            (240, 400),
            (12, 40),
        ),
        (
            "x[n+1] = 1 - 1.4 x[n]^2 + y[n]; y[n+1] = 0.3 x[n]",
            "x",
            (-2, -1.3),
            (1.3, 2),
            (500, 2000),
        ),
        ("x' = y; y' = (1 - x^2) y - x", "x", (-4, -2.1), (2.1, 4), (20, 60)),
        ("x' = 10(y - x); y' = x(28 - z) - y; z' = x y - 8z/3", "z", (-30, 0), (42, 80), (15, 50)),
    ],
)
def test_a_first_window_and_span_show_the_action(text, name, low, high, span):
    model = phaseapp.parse(text)
    found = guess(model, model.parameters)
    for value, (least, most) in zip(
        (*found.ranges[name], found.span), (low, high, span), strict=True
    ):
        assert least <= value <= most
