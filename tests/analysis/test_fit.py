import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import phaseapp
from phaseapp.analysis.fitting.search import Search
from phaseapp.cli import main
from phaseapp.data.reading import read_table
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.data import present_fit, problem_of, with_point, with_table

# Carlson (1913), as given by Pearl (1927).
YEAST = [9.6, 18.3, 29.0, 47.2, 71.1, 119.1, 174.6, 257.3, 350.7, 441.0, 513.3, 559.7, 594.8]
YEAST += [629.4, 640.8, 651.1, 655.9, 659.6, 661.8]


@pytest.fixture
def saved(tmp_path):
    def save(**columns):
        rows = [",".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
        (tmp_path / "data.csv").write_text("\n".join([",".join(columns), *rows]))
        return tmp_path / "data.csv"

    return save


def noisy(values, size=0.05, seed=0):
    return values * np.exp(size * np.random.default_rng(seed).normal(size=np.shape(values)))


def logistic(t, r, capacity, start):
    return capacity / (1 + (capacity / start - 1) * np.exp(-r * t))


@pytest.mark.parametrize("log", [False, True])
def test_carlsons_yeast_agrees_with_the_closed_form(saved, log):
    path, scale = saved(hours=range(19), yeast=YEAST), np.log if log else np.asarray
    fit = phaseapp.fit(phaseapp.load("logistic"), path, ["r", "K", "N(0)"], log=log)
    best, covariance = curve_fit(
        lambda *a: scale(logistic(*a)), np.arange(19.0), scale(YEAST), [0.5, 600, 9]
    )
    values, errors = zip(*fit.estimates.values(), strict=True)
    assert values == pytest.approx(best, rel=1e-5)
    assert errors == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-3)
    assert log or values == pytest.approx([0.5470, 663.0, 9.136], rel=1e-4)
    assert fit.readouts["return_time"].error == pytest.approx(errors[0] / values[0] ** 2, rel=1e-3)
    assert not fit.warnings


@pytest.mark.exhaustive
@pytest.mark.parametrize(("speed", "size"), [(1, 1), (0.01, 3e4), (40, 0.002)])
def test_cycles_are_found_from_the_default_sliders_in_any_units(saved, speed, size):
    a, b, c, d = truth = np.array([0.5, 0.025 / size, 0.9, 0.027 / size]) * speed
    times = np.arange(21) / speed
    run = solve_ivp(
        lambda _, s: [s[0] * (a - b * s[1]), s[1] * (d * s[0] - c)],
        (0, times[-1]), [35 * size, 4 * size], t_eval=times, rtol=1e-9,
    )  # fmt: skip
    x, y = noisy(run.y)
    free = "alpha,beta,gamma,delta,x(0),y(0)"
    fit = phaseapp.fit(phaseapp.load("lotka-volterra"), saved(t=times, x=x, y=y), free)
    assert [e.value for e in fit.estimates.values()][:4] == pytest.approx(truth, rel=0.12)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("key", "truth", "until"),
    [
        ("hutchinson", {"r": 0.9, "tau": 1.9, "K": 3000}, 40),
        ("logistic-map", {"r": 2.2, "K": 900}, 25),
    ],
)
def test_delays_and_maps(saved, key, truth, until):
    model = phaseapp.load(key)
    (run,) = phaseapp.simulate(model, [200], until, truth, every=1)
    path = saved(t=run.t, count=noisy(run.y[:, 0], 0.03))
    fit = phaseapp.fit(model, path, [*truth, f"{model.variables[0]}(0)"])
    assert {name: fit.estimates[name].value for name in truth} == pytest.approx(truth, rel=0.05)


def test_a_derived_quantity_can_be_fitted(saved):
    model = phaseapp.load("sir")
    (run,) = phaseapp.simulate(model, [995, 5], 60, {"beta": 0.6, "gamma": 0.15}, every=3)
    path = saved(day=run.t, recovered=noisy(1000 - run.y.sum(axis=1), 0.005))
    fit = phaseapp.fit(model, path, ["beta", "gamma"], start={"S": 995, "I": 5})
    assert fit.readouts["R0"].value == pytest.approx(4, rel=0.1)


def test_only_a_product_can_be_known(saved):
    model = phaseapp.parse("N' = a b N\nrate = a b\na = 1, b = 0.2\nN(0) = 2")
    fit = phaseapp.fit(
        model, saved(t=range(9), N=noisy(2 * np.exp(0.3 * np.arange(9)))), "a,b,N(0)"
    )
    assert "a and b" in fit.warnings[0]
    assert [e.error is None for e in fit.estimates.values()] == [True, True, False]
    assert fit.readouts["rate"].error < 0.02


def test_bounds_are_said(saved):
    falling = saved(t=range(9), N=noisy(50 * np.exp(-0.2 * np.arange(9))))
    fit = phaseapp.fit(phaseapp.parse("N' = r N; r = 1"), falling, "r,N(0)")
    assert fit.estimates["r"] == (0, None)
    assert "r on the bound of 0" in fit.warnings[0]
    rising = saved(t=range(9), N=2 * np.exp(0.3 * np.arange(9) + 0.01 * np.arange(9) ** 2))
    fit = phaseapp.fit(phaseapp.load("logistic"), rising, "r,K,N(0)")
    assert fit.estimates["K"].error is None
    assert "no upper bound on K" in fit.warnings[0]


def test_a_guess_that_blows_up_is_only_a_bad_guess(saved):
    path = saved(t=range(9), x=noisy(1 / (1 - 0.1 * np.arange(9)), 0.01))
    fit = phaseapp.fit(phaseapp.parse("x' = a x^2; a = 50; x(0) = 1"), path, "a")
    assert fit.estimates["a"].value == pytest.approx(0.1, rel=0.01)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("gamma", "first"), [(30, 0.05), (0.2, 40)])
def test_the_best_fit_is_found_far_along_a_flat_valley(saved, gamma, first):
    text = "S' = -b S I/N; I' = b S I/N - g I; b = 1, g = 1, N = 8e8; S(0) = N - 40, I(0) = 40"
    model, truth = phaseapp.parse(text), {"b": gamma + 0.35, "g": gamma}
    (run,) = phaseapp.simulate(model, [8e8 - 40, 40], 24, truth, every=1)
    counts = noisy(run.y[:, 1], 0.01)
    fit = phaseapp.fit(model, saved(day=run.t, I=counts), "b,g", {"b": first, "g": first})
    assert fit.rss <= ((counts - run.y[:, 1]) ** 2).sum()


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("angle", "period"), [("2 pi t + p", 2 * np.pi), ("2 pi (t - p)", 1), ("2 pi (t - p/365)", 365)]
)
@pytest.mark.parametrize("share", [0.45, 0.9])
def test_a_free_phase_is_found_in_any_season(saved, angle, period, share):
    model = phaseapp.parse(f"x' = r (1 + a cos({angle})) - x; r = 5, a = 0.1, p = 0; x(0) = 5")
    (run,) = phaseapp.simulate(model, [5], 4, {"a": 0.7, "p": share * period}, every=0.1)
    fit = phaseapp.fit(model, saved(t=run.t, x=noisy(run.y[:, 0], 0.005)), "r,a,p")
    assert fit.estimates["p"].value / period % 1 == pytest.approx(share, abs=0.01)
    assert abs(fit.estimates["p"].value) < period
    assert not fit.warnings


def test_a_search_that_stops_short_says_so(saved, monkeypatch):
    monkeypatch.setattr(Search, "_settled", lambda _, point: 1.2 * point)
    fit = phaseapp.fit(phaseapp.load("logistic"), saved(t=range(19), N=YEAST), "r,K,N(0)")
    assert "a better fit may exist" in fit.warnings[0]


SIR = "S' = -b S I/N; I' = b S I/N - g I; R' = g I; b = 0.3, g = 0.1, N = 1000; I(0) = 1, R(0) = 0"


@pytest.fixture
def outbreak(saved):
    (run,) = phaseapp.simulate(phaseapp.parse(SIR), [940, 60, 0], 40, {"b": 0.4}, every=4)
    return saved(day=run.t, I=run.y[:, 1])


@pytest.mark.parametrize(
    "text",
    [SIR, f"{SIR}, S(0) = N - 1", SIR.replace("/N", "/1000"), SIR.replace("; I(0) = 1,", ";")],
)
def test_a_free_start_keeps_the_population_whole(outbreak, text):
    fit = phaseapp.fit(phaseapp.parse(text), outbreak, "b,g,I(0)")
    assert [e.value for e in fit.estimates.values()] == pytest.approx([0.4, 0.1, 60], rel=1e-5)
    assert ("start", "I") not in [guess[:2] for guess in fit.assumptions]


def test_a_start_that_is_given_as_a_number_stays(outbreak):
    fit = phaseapp.fit(phaseapp.parse(SIR), outbreak, "b,g,I(0)", start={"S": 999})
    assert "though the population is 1000" in fit.warnings[0].replace(",000", "000")


def test_a_scene_leaves_the_size_of_the_population_alone(outbreak):
    scene = with_table(first_scene(phaseapp.load("sir")), read_table(outbreak))
    assert scene.fit.free == ("beta", "gamma", "I(0)")
    for point in ([0.3, 0.1, 20], [0.4, 0.1, 60]):
        scene = with_point(scene, problem_of(scene)[0], np.array(point))
    assert scene.model.state(scene.trajectory.start, scene.values) == pytest.approx((940, 60))
    assert present_fit(scene).rss < 1e-6


def test_the_command_lists_what_it_assumed_and_flags_settle_it(saved, capsys):
    days = [f"2020-01-{day:02}" for day in (1, 8, 15)]
    path = saved(date=days * 2, dose=[0, 0, 0, 5, 5, 5], N=[1, 2, 4, 1, 3, 9])
    (model := path.with_name("growth.txt")).write_text("N' = r N\nr = 1")
    command = ["fit", str(model), str(path), "--free", "r,N(0)", "--json"]
    assert main(command) == 0
    out, err = capsys.readouterr()
    listed = json.loads(out)["assumptions"]
    assert [(a["kind"], a["about"]) for a in listed][:2] == [("unit", "date"), ("column", "dose")]
    assert all(a["text"] in err for a in listed)
    assert "--level dose=5" in err
    assert main([*command, "--level", "dose=5", "--time-unit", "weeks"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["estimates"]["r"]["value"] == pytest.approx(np.log(3))
    assert not {a["kind"] for a in found["assumptions"]} & {"unit", "column"}
    assert main([*command, "--level", "dose=7"]) == 2
    assert "there are: 0, 5" in capsys.readouterr().err


def test_the_command(saved, capsys, tmp_path, qapp):
    path = str(saved(hours=range(19), other=range(19), yeast=YEAST))
    assert (
        main(["fit", "logistic", path, "--free", "r,K,N(0)", "--column", "N=yeast", "--json"]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["observations"], round(found["estimates"]["K"]["value"])) == (19, 663)
    for flags, words in (([], "--column N="), (["--column", "N=yest"], '"yeast"')):
        assert main(["fit", "logistic", path, "--free", "r", *flags]) == 2
        assert words in capsys.readouterr().err
    picture = tmp_path / "a.svg"
    assert (
        main(["render", "logistic", "--data", path, "--column", "N=yeast", "-o", str(picture)]) == 0
    )
    assert "Hours" in picture.read_text()
