"""A label is a claim: it is nearest to its own thing, and covers no other."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phaseapp
from phaseapp.analysis.results import Equilibrium
from phaseapp.figure.canvas import PLAIN
from phaseapp.figure.colors import color_numbers
from phaseapp.figure.labels import Labels
from phaseapp.figure.overlays.eigenvectors import Eigenvector
from phaseapp.figure.page import Figure, Page, text_size
from phaseapp.figure.raster import blank_image, on_image
from phaseapp.figure.series import series_of
from phaseapp.figure.theme import THEMES, Look
from phaseapp.model.catalog import built_in_entries
from phaseapp.model.model import Threshold
from phaseapp.scene.files.lecture_files import lecture_path, read_lecture, shipped_lectures
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.state.plane import Choice
from phaseapp.scene.state.what_if import with_several
from phaseapp.solve.arrays import quietly

pytestmark = pytest.mark.usefixtures("qapp")
SIZES = (1280, 720), (1920, 1080)


def drawn(figure, size):
    with on_image(blank_image(*size, 1, "#fff"), Look(THEMES["light"], text_size(*size))) as canvas:
        return figure.draw(canvas)


def distance(box, points):
    beyond = np.maximum(np.maximum(np.subtract(box[:2], points), np.subtract(points, box[2:])), 0)
    return np.hypot(*beyond.T).min(initial=np.inf)


def points_on(curve, room):
    """Worked out here, and more finely than the placer does."""
    parts = [np.empty((0, 2))]
    for line in curve.lines:
        longest = np.nan_to_num(np.hypot(*np.diff(line[:, :2], axis=0).T)).max(initial=1)
        shares = np.linspace(0, 1, 2 + int(min(longest, 1500, 3e5 / len(line))))[:, None, None]
        parts.append((line[:-1, :2] * shares + line[1:, :2] * (1 - shares)).reshape(-1, 2))
    points = np.vstack(parts)
    return points[room.holds(*points.T)]


def faults(labels):
    """What is wrong with the labels of one picture, in words."""
    obstacles, em = labels.obstacles, labels.canvas.em
    curves = {key: points_on(curve, labels.box) for key, curve in obstacles.curves.items()}
    for a, b in combinations(labels.placed, 2):
        if a.box.meets(b.box):
            yield f"{a.text!r} covers {b.text!r}"
    for box, text, _, spot, curve, has_leader in labels.placed:
        if any(map(box.meets, obstacles.boxes)):
            yield f"{text!r} covers a symbol"
        if spot is None:
            continue
        others = [points for key, points in curves.items() if key != curve]
        if any(distance(box.grown(-0.15 * em), points) == 0 for points in others):
            yield f"{text!r} covers another curve"
        if curve is not None and np.hypot(*(curves[curve] - spot).T).min() > 0.3 * em:
            yield f"{text!r} points beside its curve"
        rivals = [[p] for p in obstacles.points if np.hypot(*np.subtract(p, spot)) > 0.1 * em]
        rivals += others if curve is not None else []
        own = 0.3 * em if has_leader else distance(box, [spot])
        if any(distance(box, rival) <= own for rival in rivals):
            yield f"{text!r} is nearer to something else"


def unnamed(figure, views):
    """The curves and stable equilibria that are in view and have no label."""
    for name in {"plane", "timeline"} & set(views):
        labels = views[name]
        named = [label.about for label in labels.placed]
        curves = labels.obstacles.curves
        is_alone = sum(isinstance(key, str) for key in curves) == 1  # its axis names it
        for key, curve in curves.items():
            is_due = not (isinstance(key, str) and is_alone) and getattr(key, "label", True)
            if is_due and len(curve.samples) and key not in named:
                yield f"{name}: {key} has no label"
    scene, points = figure.page.scene, figure.frame.findings.equilibria or ()
    if "plane" in views and "equilibria" in scene.plane.layers and len(points) <= 7:
        named = [label.about for label in views["plane"].placed]
        for point in points:
            is_due = point.stability == "stable" and not scene.is_beyond_view(point.state)
            if is_due and point not in named:
                yield f"{point.name} {point.label} has no label"


def problems(figure):
    found = []
    for size in SIZES:
        views = drawn(figure, size)
        found += [(size, name, fault) for name, labels in views.items() for fault in faults(labels)]
        found += [(size, fault) for fault in unnamed(figure, views)]
    return found


def pages_of(source):
    if source in shipped_lectures():
        slides = read_lecture(shipped_lectures()[source]).slides
        return {slide.name: Page(slide.scene, "all", True) for slide in slides}
    model = phaseapp.load(source)
    return {preset: Page(first_scene(model, preset=preset)) for preset in model.presets}


@pytest.mark.parametrize(
    "source", [*(entry.key for entry in built_in_entries()), *shipped_lectures()]
)
@pytest.mark.quick_only_for("limited-growth", "sir", "harvested-logistic")
@quietly
def test_each_label_of_each_preset_and_lecture_step_is_right(source):
    for name, page in pages_of(source).items():
        assert problems(Figure.of(page)) == [], name


_PLACE = st.tuples(st.floats(0, 400), st.floats(0, 300))


@settings(max_examples=40)
@given(st.lists(_PLACE, max_size=6), st.lists(st.tuples(_PLACE, _PLACE), max_size=4))
def test_no_label_misleads_in_any_crowd(points, segments):
    with on_image(blank_image(400, 300, 1, "#fff"), Look(THEMES["light"], 14)) as canvas:
        labels = Labels(canvas, canvas.box.grown(1))
        for point in points:
            labels.avoid(*point)
        for k, ends in enumerate(segments):
            labels.add_curve(k, [np.array(ends)])
        for k, ends in enumerate(segments):
            labels.put_along(k, np.linspace(*ends, 7), [("a curve", "#000", PLAIN)])
        for point in points:
            labels.put(*point, [("a point", "#000", PLAIN)], point, leads=3)
    # Over a curve is the last place that a point's label takes, but it does take it.
    assert set(faults(labels)) <= {"'a point' covers another curve"}
    for label in labels.placed:
        assert labels.at(label.box.left + 1, label.box.top + 1) is label


@quietly
def test_close_thresholds_are_labelled_on_their_outer_sides():
    figure = Figure.of(Page(first_scene(phaseapp.load("limited-growth"))))
    labels = drawn(figure, SIZES[0])["timeline"]
    found = {label.text: label for label in labels.placed if isinstance(label.about, Threshold)}
    prey, predators = found["prey limit"], found["predator limit"]  # at 4 and at 4.4
    assert predators.box.bottom < predators.spot[1] < prey.spot[1] < prey.box.top


@pytest.mark.parametrize("rates", ["-x + 4y; y' = -2y", "-x + 9y; y' = -1.5y", "x + y; y' = -y"])
@quietly
def test_each_eigenvalue_stands_at_its_own_eigenvector(rates):
    scene = first_scene(phaseapp.parse(f"x' = {rates}; x(0) = -1; y(0) = -1"))
    scene = scene.with_plane(chosen=Choice("equilibrium", (0, 0)))
    figure = Figure.of(Page(scene, "plane"))
    assert isinstance(figure.frame.chosen, Equilibrium)
    assert problems(figure) == []
    placed = drawn(figure, SIZES[0])["plane"].placed
    (center,) = (label.spot for label in placed if label.about is figure.frame.chosen)
    is_level = {
        label.text: abs(label.spot[1] - center[1]) < 1e-3
        for label in placed
        if isinstance(label.about, Eigenvector)
    }
    # In a triangular matrix, the x-axis belongs to the first entry of the diagonal.
    assert len(is_level) == 2
    assert [text for text in is_level if is_level[text]] == [
        "λ = 1" if rates[0] == "x" else "λ = −1"
    ]


@quietly
def test_an_eigenvalue_does_not_stand_between_the_eigenvectors():
    scene = first_scene(phaseapp.parse("x' = 0.225x + y; y' = 0.64x + 0.225y"))
    figure = Figure.of(Page(scene.with_plane(chosen=Choice("equilibrium", (0, 0))), "plane"))
    placed = drawn(figure, SIZES[0])["plane"].placed
    (center,) = (label.spot for label in placed if label.about is figure.frame.chosen)
    boxes = [label.box for label in placed if isinstance(label.about, Eigenvector)]
    assert [box.left < center[0] < box.right for box in boxes] == [False, False]


@quietly
def test_curves_that_end_together_are_all_named():
    rates = "S' = -S I/2000; E' = S I/2000 - E/4; I' = E/4 - I/9 - I/50; R' = I/9 + H/12"
    text = f"{rates}; H' = I/50 - H/12 - H/60; D' = H/60; S(0) = 999; I(0) = 1"
    scene = first_scene(phaseapp.parse(f"{text}; E(0) = 0; R(0) = 0; H(0) = 0; D(0) = 0"))
    figure = Figure.of(Page(scene.with_timeline(series=frozenset("SEIRHD")), "timeline"))
    assert problems(figure) == []
    assert {*"SEIRHD"} <= {label.text for label in drawn(figure, SIZES[0])["timeline"].placed}


# Machado, Oliveira and Fernandes (2009), for linear RGB: protanopia and deuteranopia.
_EYES = (
    np.eye(3),
    [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
)
_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(color, eye):
    parts = np.array([*bytes.fromhex(color[1:])]) / 255
    linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(_XYZ @ np.clip(eye @ linear, 0, 1) / _XYZ.sum(axis=1))
    return np.array([116 * y, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_the_color_blind_can_tell_six_curves_apart(theme):
    for a, b in combinations(theme.series, 2):
        assert min(np.linalg.norm(lab(a, eye) - lab(b, eye)) for eye in _EYES) > 18, (a, b)


@quietly
def test_curves_of_one_color_differ_in_their_dashes():
    scene = first_scene(phaseapp.parse("; ".join(f"x{k}' = -x{k}/{k}" for k in range(1, 9))))
    left, right = series_of(whole_frame(scene.with_timeline(series=scene.model.variables)), {})
    assert len({(s.color(THEMES["light"]), s.dash) for s in (*left, *right)}) == 8


def test_a_label_has_one_color_in_all_models():
    numbers = {}
    for entry in built_in_entries():
        model = phaseapp.load(entry.key)
        labels = [item.label for item in (*model.variable_info.values(), *model.derived)]
        for label, number in zip(labels, color_numbers(model), strict=True):
            numbers.setdefault(label, set()).add(number)
    for label in ("Susceptible", "Infectious", "Prey", "Predators", "Species 1", "Species 2"):
        assert len(numbers[label]) == 1, label
    assert numbers["Recovered"] == numbers["Immune"]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("S' = -S I; E' = S I - E; I' = E - I; R' = I", (0, 3, 1, 2)),
        ("I' = S I - I; S' = -S I", (1, 0)),
        ("predator' = predator (prey - 1); prey' = prey (1 - predator)", (1, 0)),
        ("V' = -I; I' = V", (0, 1)),  # a circuit
        ("R' = 1 - R; E' = R - E", (0, 1)),
    ],
)
def test_typed_compartments_take_their_usual_colors(text, numbers):
    assert color_numbers(phaseapp.parse(text))[: len(numbers)] == numbers


@quietly
def test_no_slider_moves_a_curve_to_the_other_axis():
    slides = read_lecture(lecture_path("lecture-epidemics")).slides
    scene = next(slide.scene for slide in slides if slide.name == "Herd immunity")
    scene = scene.with_timeline(series=frozenset({"S", "I", "R", "R_e"}))
    for p in (0, 0.3, 0.6, 0.7, 0.95, 1):
        right = series_of(whole_frame(scene.with_value("p", p)), {})[1]
        assert [series.name for series in right] == ["R_e"], p


@pytest.mark.parametrize(("layer", "count"), [("trajectories", 3), ("field", 0)])
def test_several_values_are_labelled_only_while_their_curves_show(layer, count):
    scene = with_several(first_scene(phaseapp.load("sir")), "beta", [0.2, 0.5])
    labels = drawn(Figure.of(Page(scene.with_plane(layers=frozenset({layer})))), SIZES[1])["plane"]
    assert sum("β =" in label.text for label in labels.placed) == count
