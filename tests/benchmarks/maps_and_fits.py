"""The rows for the outcome map, for fitting, and for reading tables."""

import time

import numpy as np
from common import milliseconds, row
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import phaseapp
from phaseapp.analysis.fitting.likelihood import Errors
from phaseapp.analysis.fitting.problem import Problem
from phaseapp.analysis.fitting.search import Search
from phaseapp.data.dataset import Observed
from phaseapp.data.reading import pasted_table
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.scene import system_of
from phaseapp.scene.views.outcome_map import OutcomeMapView

TRUTH = np.array([0.48, 0.025, 0.93, 0.0275, 35, 3.9])
FREE = ("alpha", "beta", "gamma", "delta", "x(0)", "y(0)")
YEARS = np.arange(21.0)


def maps():
    model = phaseapp.load("holling-ii")
    job = OutcomeMapView.first(scene := first_scene(model), ["K", "q"]).work(scene)
    sweep = milliseconds(lambda: phaseapp.sweep(model, "K", 0.5, 6), 5)
    for name, work, most in (
        ("coarse map", lambda: next(job.steps()), 1),
        ("finished map", lambda: list(job.steps()), 10),
    ):
        ours = milliseconds(work, 5)
        yield row(name, ours, sweep, "one sweep", f"at most {most} times", ours <= most * sweep)


def food_chain_map():
    scene = first_scene(phaseapp.load("food-chain"))
    job = OutcomeMapView.first(scene, ["a1", "b1"]).work(scene)
    ours = milliseconds(lambda: next(job.steps()), 5)
    yield row("coarse map of the food chain", ours, target="within 2 s", met=ours < 2000)


def pelts(point, rtol):
    a, b, c, d, *start = point

    def rates(_, state):
        x, y = state
        return [x * (a - b * y), y * (d * x - c)]

    return solve_ivp(rates, (0, 20), start, t_eval=YEARS, rtol=rtol, atol=rtol).y


def fits():
    counts = pelts(TRUTH, 1e-10) * np.exp(0.1 * np.random.default_rng(0).normal(size=(2, 21)))
    guess = TRUTH * [1.1, 0.9, 0.92, 1.08, 0.9, 1.1]
    scene = first_scene(phaseapp.load("lotka-volterra"))
    observed = {name: Observed(YEARS, values) for name, values in zip("xy", counts, strict=True)}
    problem = Problem(system_of(scene), scene.trajectory.start, FREE, observed)
    found = {}

    def ours():
        found["ours"] = Search(problem, scene.span).finished(guess)

    def scipys():
        found["scipy"] = least_squares(lambda p: (pelts(p, 1e-8) - counts).ravel(), guess).x

    def whole():
        found["whole"] = list(Search(problem, scene.span).steps())[-1][1]

    local, baseline, search = milliseconds(ours, 9), milliseconds(scipys, 3), milliseconds(whole, 3)
    gap = max(abs(found[name] / found["scipy"] - 1).max() for name in ("ours", "whole"))
    is_met = baseline >= 20 * local and gap < 1e-4
    yield row(
        "fit from a good guess",
        local,
        baseline,
        "least_squares, solve_ivp",
        "20 times",
        is_met,
        gap=gap,
    )
    yield row("fit from the sliders", search, target="about 1 s", met=search < 1500)


def outbreak():
    scene = first_scene(phaseapp.load("sir"), changes={"N": 100_000})
    days, start = np.arange(101.0), {"S": 99_950, "I": 50}
    truth = {"beta": 0.4, "gamma": 0.16, "N": 100_000}
    (run,) = phaseapp.simulate(scene.model, [*start.values()], 100, truth, every=1)
    random = np.random.default_rng(0)
    cases = random.poisson(random.gamma(8, -np.diff(run.y[:, 0]) / 8)).astype(float)
    observed = {"new(I)": Observed(days[1:], cases, days[:-1])}
    problem = Problem(system_of(scene), start, ("beta", "gamma"), observed, Errors("negbin"))
    ours = milliseconds(lambda: list(Search(problem, scene.span).steps()), 3)
    yield row("fit to 100 days of new cases", ours, target="about 1 s", met=ours < 1500)


def tables():
    def text(count):
        return "t,x,y\n" + "".join(f"{k},{k * 0.37:.2f},{k % 977}\n" for k in range(count))

    small, large = text(10_000), text(100_000)
    base, ours = (milliseconds(lambda t=t: pasted_table(t), 3) for t in (small, large))
    yield row(
        "ten times the rows", ours, base, "10,000 rows", "at most 12 times", ours <= 12 * base
    )


def algebra():
    began = time.perf_counter()
    phaseapp.derive(phaseapp.load("holling-ii"))
    yield row("the working of holling-ii", 1000 * (time.perf_counter() - began))


def rows():
    for measure in (maps, food_chain_map, fits, outbreak, tables, algebra):
        with np.errstate(all="ignore"):
            yield from measure()
