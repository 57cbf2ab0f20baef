import math

import numpy as np
import pytest
from scipy.optimize import fsolve

import phaseapp
from phaseapp.analysis.geometry import distances
from phaseapp.model.catalog import built_in_entries
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.views.outcome_map import OutcomeMapView

BAZYKIN = """x' = x - x y/(1 + a x) - 0.01 x^2
y' = -y + x y/(1 + a x) - d y^2
a = 0.3, d = 0.2"""
BAUTIN = """x' = a x - y + b x (x^2 + y^2) - x (x^2 + y^2)^2
y' = x + a y + b y (x^2 + y^2) - y (x^2 + y^2)^2
a = 0.1, b = 0.1"""
TAKENS = "x' = y\ny' = a + b x + x^2 - x y\na = 0.1, b = 0.1"


def encloses(rings, point):
    crossings = 0
    for ring in rings:
        a, b = ring[:-1], ring[1:]
        k = (a[:, 1] > point[1]) != (b[:, 1] > point[1])
        xs = a[k, 0] + (point[1] - a[k, 1]) / (b[k, 1] - a[k, 1]) * (b[k, 0] - a[k, 0])
        crossings += (xs > point[0]).sum()
    return crossings % 2 == 1


def region_at(found, *point):
    (region,) = [r for r in found.regions if encloses(r.outlines, point)]
    return region


def counts_at(found, *point):
    region = region_at(found, *point)
    return region.equilibria, region.cycles


def gap(found, kind, points):
    """In shares of the box."""
    lines = [found.box.share(curve.points) for curve in found.curves if curve.type == kind]
    return distances(found.box.share(np.array(points, float)), lines).max()


def special(found):
    return {point.type: point.at.tolist() for point in found.points}


@pytest.mark.exhaustive
def test_competition_has_four_outcomes_and_no_border_at_infinity():
    ranges = {"alpha12": (0.1, 2), "alpha21": (0.1, 2)}
    found = phaseapp.regions(phaseapp.load("competition"), ranges)
    assert [curve.type for curve in found.curves] == ["transcritical"] * 2
    assert gap(found, "transcritical", [(10 / 9, 0.1), (10 / 9, 2), (0.1, 0.9), (2, 0.9)]) < 1e-6
    assert not found.points
    assert not found.approximate_borders
    assert region_at(found, 0.3, 1.7).label == "Species 1 wins."
    assert counts_at(found, 1.7, 1.7) == (2, 0)
    assert len(found.regions) == 4


def test_a_declared_outcome_does_not_make_a_region(tmp_path):
    path = tmp_path / "wrong.toml"
    path.write_text(
        """equations = "N' = r N - b N^2 + 1"
outcomes = [{ text = "Boom.", when = "r > 1" }, { text = "Bust.", when = "r <= 1" }]"""
    )
    found = phaseapp.regions(phaseapp.load(str(path)), {"r": (0.1, 2), "b": (0.5, 2)})
    assert [region.label for region in found.regions] == ["one stable state"]


def test_enrichment():
    found = phaseapp.regions(phaseapp.load("holling-ii"), {"K": (0.2, 6), "q": (0.1, 0.8)})
    deaths = np.linspace(0.17, 0.7, 30)
    needed = deaths / (1 - deaths)
    assert gap(found, "transcritical", np.c_[needed, deaths]) < 1e-4
    assert gap(found, "hopf", np.c_[1 + 2 * needed, deaths]) < 1e-4
    assert counts_at(found, 5, 0.3) == (0, 1)


def test_the_budworms_cusp():
    found = phaseapp.regions(phaseapp.load("spruce-budworm"), {"K": (2, 20), "r": (0.1, 1)})
    x = np.linspace(1.1, 5, 40)
    assert gap(found, "fold", np.c_[2 * x**3 / (x**2 - 1), 2 * x**3 / (1 + x**2) ** 2]) < 1e-3
    assert special(found) == {"cusp": pytest.approx([27**0.5, 27**0.5 / 8], rel=1e-6)}
    assert region_at(found, 10, 0.47).label == "two stable states"


@pytest.mark.exhaustive
def test_a_hopf_curve_ends_at_its_double_zero():
    def conditions(z):
        x, y, a, d = z
        eaten, slope = x / (1 + a * x), 1 / (1 + a * x) ** 2
        matrix = [[1 - y * slope - 0.02 * x, -eaten], [y * slope, eaten - 1 - 2 * d * y]]
        rates = [x - eaten * y - 0.01 * x**2, eaten - 1 - d * y]
        return [*rates, np.trace(matrix), np.linalg.det(matrix)]

    found = phaseapp.regions(phaseapp.parse(BAZYKIN), {"a": (0.2, 0.7), "d": (0.03, 0.5)})
    expected = fsolve(conditions, [11, 5, 0.45, 0.175])[2:]
    assert special(found) == {"bogdanov-takens": pytest.approx(expected, rel=1e-6)}
    hopfs = np.vstack([curve.points for curve in found.curves if curve.type == "hopf"])
    assert hopfs[:, 0].max() < expected[0] + 1e-6


@pytest.mark.exhaustive
def test_a_homoclinic_border_is_located_from_the_regions():
    found = phaseapp.regions(phaseapp.parse(TAKENS), {"a": (-0.3, 0.3), "b": (-1, 0.5)})
    b = np.linspace(-0.9, -0.4, 6)
    lines = [found.box.share(line) for line in found.approximate_borders]
    assert distances(found.box.share(np.c_[-6 / 25 * b**2, b]), lines).max() < 0.03
    assert counts_at(found, -0.05, -0.8) == (0, 1)


@pytest.mark.exhaustive
def test_a_generalized_hopf_point_and_its_fold_of_cycles():
    found = phaseapp.regions(phaseapp.parse(BAUTIN), {"a": (-1, 1), "b": (-1.3, 2)})
    assert special(found) == {"generalized-hopf": pytest.approx([0, 0], abs=1e-4)}
    assert region_at(found, -0.2, 1.5).label == "one stable state or a cycle"
    assert counts_at(found, -0.7, 1.5) == (1, 0)


def test_mirrored_folds_that_meet_on_a_pitchfork_are_no_cusp():
    model = phaseapp.parse("x' = r x + b x^3 - x^5")
    found = phaseapp.regions(model, {"r": (-1, 1), "b": (-2, 2)})
    assert {curve.type for curve in found.curves} == {"fold", "pitchfork"}
    assert not found.points
    assert counts_at(found, -0.2, 1.5) == (3, 0)


@pytest.mark.exhaustive
def test_a_center_is_no_hopf_point():
    found = phaseapp.regions(phaseapp.load("linear"), {"a": (-3, 3), "b": (-3, 3)})
    assert {curve.type for curve in found.curves} == {"degenerate"}
    assert not found.points


@pytest.mark.exhaustive
def test_a_delay():
    found = phaseapp.regions(phaseapp.load("hutchinson"), {"r": (0.2, 0.5), "tau": (1, 6)})
    assert gap(found, "hopf", [(r, math.pi / 2 / r) for r in (0.27, 0.3, 0.49)]) < 1e-4
    assert counts_at(found, 0.4, 4.6) == (0, 1)


def test_a_map_doubles_twice():
    model = phaseapp.parse("x[n+1] = r x[n] (1 - x[n]/K)\nr = 2, K = 1")
    found = phaseapp.regions(model, {"r": (0.5, 3.53), "K": (1, 2)})
    assert gap(found, "period-doubling", [(3, 1.5), (1 + 6**0.5, 1.5)]) < 1e-6
    labels = [region_at(found, r, 1.5).label for r in (0.7, 2, 3.2, 3.5)]
    assert labels == ["extinction", "one stable state", "period 2", "period 4"]


def test_totals_are_held():
    text = (
        "S' = -b S I/N + m R; I' = b S I/N - g I; R' = g I - m R; N = 1000; S(0) = N - 1; R(0) = 0"
    )
    found = phaseapp.regions(phaseapp.parse(text), {"b": (0, 1), "g": (0, 1)})
    assert gap(found, "transcritical", [(0.1, 0.1), (0.9, 0.9)]) < 1e-6
    assert region_at(found, 0.2, 0.8).label == "no disease"
    assert region_at(found, 0.8, 0.2).label == "an endemic state"


def test_what_is_not_known_is_undecided():
    found = phaseapp.regions(phaseapp.parse("x' = a sin(t) - b x"), {"a": (1, 2), "b": (1, 2)})
    assert counts_at(found, 1.5, 1.5) == (None, None)
    assert "depend on time" in found.warnings[0]


@pytest.mark.parametrize(
    "vary", [{"K": (1, 2)}, {"K": (1, 2), "Q": (0, 1)}, {"K": (2, 1), "q": (0, 1)}]
)
def test_bad_ranges_are_refused(vary):
    with pytest.raises(phaseapp.ModelError):
        phaseapp.regions(phaseapp.load("holling-ii"), vary)


def test_a_cycle_round_a_focus_beyond_the_window_is_found():
    window = {"x": (0, 2), "y": (0, 1.2)}
    portrait = phaseapp.analyze(phaseapp.parse(TAKENS), {"a": -0.05, "b": -0.8}, window)
    assert "period 7.578" in str(portrait.warnings)


def test_a_cycle_on_which_a_species_has_died_out_is_listed_once():
    window = {"x": (0, 2), "y": (0, 2), "z": (0, 14)}
    portrait = phaseapp.analyze(phaseapp.load("food-chain"), {"d2": 0.025}, window)
    assert len(portrait.cycles) == 1


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "key", [e.key for e in built_in_entries() if len(phaseapp.load(e.key).parameters) > 1]
)
def test_at_random_points_a_built_in_map_agrees_with_analyze(key):
    model, random = phaseapp.load(key), np.random.default_rng(4)
    names = list(model.parameters)[:2]
    ranges = {name: model.parameter_info[name].range for name in names}
    if len(model.variables) > 2 and model.theme == "Predators and prey":
        ranges = {"b1": (1.9, 2.2), "a1": (4.8, 5)}  # chaos takes minutes to map
    if key == "nicholson-bailey":
        ranges = {"R": (1.2, 1.6), "q": (0.01, 0.03)}  # and so do its quasi-periodic swings
    found = phaseapp.regions(model, ranges)
    if model.depends_on_time:
        assert [region.label for region in found.regions] == ["undecided"]
        return
    edges = [found.box.share(ring) for region in found.regions for ring in region.outlines]
    places, compared = random.uniform(size=(14, 2)), 0
    for place in found.box.point(places[distances(places, edges) > 0.015]):
        region = region_at(found, *place)
        if region.is_undecided or "chaos" in region.attractors:
            continue
        portrait = phaseapp.analyze(model, dict(zip(found.parameters, place, strict=True)))
        points = portrait.equilibria + portrait.outside * ("window" not in str(found.warnings))
        if portrait.totals and model.theme == "Epidemics":
            points = portrait.equilibria_at_totals
        cycles = sum(cycle.stability == "stable" for cycle in portrait.cycles)
        cycles += str(portrait.warnings).count("a cycle (stable")
        assert (sum(p.stability == "stable" for p in points), cycles) == counts_at(found, *place), (
            place
        )
        compared += 1
    assert compared >= 5


def first_picture(model, ranges):
    scene = first_scene(model)
    return next(OutcomeMapView(tuple(ranges), *ranges.values()).work(scene).steps())[1]


def test_the_first_look_at_the_food_chain_has_its_three_regimes():
    found = first_picture(phaseapp.load("food-chain"), {"a1": (3, 6), "b1": (1.5, 4)})
    labels = [region_at(found, *place).label for place in ((5, 1.7), (3.5, 3), (5.7, 3.65))]
    assert labels == ["coexistence", "a cycle", "chaos"]
    assert "first look" in found.warnings[0]


@pytest.mark.exhaustive
def test_the_first_look_sees_weak_chaos_and_none_in_a_plane():
    found = first_picture(phaseapp.load("food-chain"), {"b1": (1.5, 4), "d2": (0.005, 0.03)})
    assert region_at(found, 3.27, 0.009).label == "chaos"  # its Lyapunov exponent is 0.007
    above = [(b1, d2) for b1 in np.linspace(1.6, 3.9, 9) for d2 in (0.022, 0.025, 0.028)]
    assert {region_at(found, *place).label for place in above} == {"a cycle without z"}


@pytest.mark.exhaustive
def test_the_first_look_at_lorenz_has_chaos_only_beyond_its_known_onset():
    text = "x' = s (y - x); y' = r x - y - x z; z' = x y - b z; r = 28; s = 10; b = 8/3"
    model = phaseapp.parse(f"{text}; x(0) = 1; y(0) = 1; z(0) = 1")
    found = first_picture(model, {"r": (2, 50), "s": (9, 11)})
    labels = [region_at(found, r, 10).label for r in (10, 17, 28, 45)]
    assert labels == ["two stable states", "two stable states", "chaos", "chaos"]
