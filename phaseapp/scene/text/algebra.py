"""The algebra of a scene as a lecturer would write it: steps, each a few lines of LaTeX."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...analysis.algebra.checking import matrix_of, value_of, values_of
from ...analysis.algebra.deriving import Subject, known_working, subject_of
from ...analysis.algebra.epidemics import epidemic_assumptions, is_epidemic
from ...analysis.algebra.results import PI, ClosedForm, Condition, Linearized, Matrix, Working
from ...analysis.readouts import all_readouts
from ...analysis.results import Equilibrium
from ...model.expr import ZERO, Expr, names_in, node
from ...model.model import Model, Values
from ...model.names import canonical, pretty
from ...model.noise import DRIFT_NOTE
from ...model.tolerant import tolerant_values
from ...model.typeset import figure, name_latex, place_text, statement_latex, to_latex
from ...solve.system import System
from ..frames.frame import Frame
from ..state.assumed import scene_assumptions
from ..state.plane import Choice
from ..state.scene import Scene, system_of
from ..state.totals import leading_start

_SAME_PLACE = 1e-5  # of the scale: rounding blurs a double root far less
_NEGLIGIBLE = 1e-12  # of the largest entry of a matrix
_LARGEST_MATRIX = 5
_FILLS_A_LINE = 17  # operations; a longer state or condition is parted into lines
_ASSUMED = " (assumed)"
Numbers = tuple[tuple[str, ...], ...]


class Line(NamedTuple):
    """One line of the algebra: a formula, and the words or numbers that follow it.

    The formula stays the same while the sliders move, and what follows does not.
    """

    latex: str = ""
    text: str = ""
    verdict: str = ""  # "true", "false" or "equal"
    numbers: Numbers = ()  # a matrix
    point: Equilibrium | None = None  # whose symbol it bears


class Step(NamedTuple):
    """One titled step of the algebra, such as the nullclines or the Jacobian."""

    key: str  # one of the scene's `ALGEBRA_STEPS`
    title: str
    lines: tuple[Line, ...]
    is_blank: bool = False  # it only says that nothing was found

    @property
    def latex(self) -> str:
        """The step's formulas as LaTeX, to paste into a document."""
        body = "\n".join(
            rf"\[ {line.latex} \]" if line.latex else f"% {line.text}" for line in self.lines
        )
        return f"% {self.title}\n" + body.replace(r"\lt", "<").replace(r"\gt", ">")


def noisy_equations(model: Model) -> Step | None:
    """The equations with their noise, to stand before a copy of the algebra, which has none."""
    if not model.has_noise:
        return None
    indexed = model.variables if model.kind == "map" else ()
    lines = (Line(" = ".join(statement_latex(item, indexed))) for item in model.equations.written)
    plain = (Line(line.latex.replace(r"\text{−}", "-")) for line in lines)
    return Step("", "The equations", (*plain, Line(text=DRIFT_NOTE)))


@lru_cache(maxsize=16)
def _subject(
    system: System, start: tuple[tuple[str, float | str], ...], infected: tuple[str, ...] | None
) -> Subject:
    return subject_of(system, dict(start), infected)


def subject_for(scene: Scene) -> Subject:
    return _subject(system_of(scene), tuple(leading_start(scene).items()), scene.algebra.infected)


def values_for(scene: Scene) -> dict[str, float]:
    return {**scene.values, **dict(subject_for(scene).totals)}


@lru_cache(maxsize=32)
def _declares_r0(model: Model) -> bool:
    return any(canonical(item.name) == "R0" for item in all_readouts(model))


def wants_r0(scene: Scene) -> bool:
    """Whether R₀ should be derived: the model is said to be an epidemic, and gives none itself."""
    if _declares_r0(scene.model):
        return False
    return bool(
        is_epidemic(scene.model) if scene.algebra.infected is None else scene.algebra.infected
    )


def _is_r0_assumed(scene: Scene) -> bool:
    return scene.algebra.infected is None and bool(epidemic_assumptions(scene.model))


def _assumed_total(scene: Scene) -> list[Line]:
    """A note, if a number in the formulas is the total of a start that was not given."""
    subject, variables = subject_for(scene), set(scene.model.variables)
    wholes = [formula for _, formula in subject.following]
    wholes += [] if subject.population is ZERO else [subject.population]
    is_number = any(names_in(formula) <= variables for formula in wholes)
    if is_number and any(item.kind == "start" for item in scene_assumptions(scene)):
        return [Line(text="The total is that of a start which was partly assumed.")]
    return []


def derived_r0(scene: Scene) -> list[tuple[str, str]]:
    """R₀ as a list of one readout, which is empty until it has been derived."""
    working = known_working(subject_for(scene)) if wants_r0(scene) else None
    if not (working and working.next_generation):
        return []
    return [
        (
            "R₀",
            figure(value_of(working.next_generation.radius, values_for(scene)))
            + _ASSUMED * _is_r0_assumed(scene),
        )
    ]


def _matrix(rows: Matrix) -> str:
    body = r" \\ ".join(r" \; & \; ".join(map(to_latex, row)) for row in rows).replace(
        r"\frac", r"\dfrac"
    )
    return body if len(rows) == 1 else rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def _matrix_lines(name: str, rows: Matrix, values: Values | None = None) -> list[Line]:
    if len(rows) > _LARGEST_MATRIX:
        return [Line(text=f"{name} has {len(rows)} rows, which is too many to show.")]
    if values is None:
        return [Line(f"{name} = {_matrix(rows)}")]
    found = matrix_of(rows, values)
    found[abs(found) < _NEGLIGIBLE * np.nanmax(abs(found), initial=0)] = 0
    texts = tuple(tuple(figure(entry, 3) for entry in row) for row in found.tolist())
    if len(rows) == 1:
        return [Line(f"{name} = {_matrix(rows)}", f"= {texts[0][0]}")]
    return [Line(f"{name} = {_matrix(rows)}", numbers=texts)]


def _nullclines(model: Model, working: Working) -> Iterator[Line]:
    for variable, rate, arms in working.nullclines:
        name = name_latex(variable)
        head = rf"\Delta {name}" if model.kind == "map" else rf"\frac{{d{name}}}{{dt}}"
        yield Line(f"{head} = {to_latex(rate)} = 0")
        sides = r" \quad\text{or}\quad ".join(f"{to_latex(a)} = {to_latex(b)}" for a, b in arms)
        yield Line(rf"\Rightarrow\; {sides}") if arms else Line(text="This is never 0.")


def _is_curve(model: Model, form: ClosedForm) -> bool:
    return bool(names_in(*form.state) & set(model.variables))


def _point_of(frame: Frame, form: ClosedForm) -> Equilibrium | None:
    if _is_curve(frame.scene.model, form):
        return None
    state, scale = values_of(form.state, values_for(frame.scene)), frame.system.scale
    points = frame.findings.equilibria or ()
    return next(
        (p for p in points if (abs(p.state - state) <= _SAME_PLACE * (scale + abs(state))).all()),
        None,
    )


def _state_latex(model: Model, state: Sequence[Expr]) -> list[str]:
    parts = [
        f"{{{name_latex(k)}}}^* = {to_latex(x)}"
        for k, x in zip(model.variables, state, strict=True)
        if x.name != k
    ]
    return parts if sum(x.size for x in state) > _FILLS_A_LINE else [r",\;\; ".join(parts)]


def _steps_latex(model: Model, form: ClosedForm) -> list[str]:
    """An equilibrium as lines of LaTeX, each of which builds on those before.

    The constants and the forces of infection come first, and then the variables.
    """
    forces, lines = dict(form.forces), []
    for name, formula in form.steps:
        left = f"{{{name_latex(name)}}}^*" if name in model.variables else name_latex(name)
        meaning = f" = {to_latex(forces[name])}" if name in forces else ""
        lines.append(f"{left}{meaning} = {to_latex(formula)}")
    return lines


def _equilibria(frame: Frame, working: Working) -> Iterator[Line]:
    model, tied = frame.scene.model, set[Equilibrium | None]()
    for form in working.equilibria:
        tied.add(point := _point_of(frame, form))
        if not point and any(c.larger.value < 0 and c.smaller is ZERO for c in form.exists):
            continue  # some population is negative there, whatever the parameters
        first, *rest = _steps_latex(model, form) if form.steps else _state_latex(model, form.state)
        if _is_curve(model, form):
            free = (
                pretty(k) for k, x in zip(model.variables, form.state, strict=True) if x.name == k
            )
            text = f"for any {', '.join(free)}"
        elif point:
            text = point.name or point.label
        else:
            text = "" if frame.findings.equilibria is None else "does not exist at these values"
        yield Line(first, "" if rest else text, point=point)
        yield from (Line(part, text if part is rest[-1] else "") for part in rest)
    for polynomial in working.polynomials:
        yield Line(rf"\text{{and where}}\;\; {to_latex(polynomial)} = 0")
    for point in frame.findings.equilibria or ():
        if point not in tied and len(tied) < 12:
            tied.add(point)
            yield Line(
                text=f"{point.name or point.label} at {place_text(point.state)}, by numbers",
                point=point,
            )
    yield from _assumed_total(frame.scene) if working.equilibria else ()


def _condition_lines(
    condition: Condition, values: Values, errors: Values, may_vanish: bool = False
) -> list[Line]:
    reason, larger, smaller = condition
    sides = [node(op, larger, smaller) for op in (">", "==")]
    holds, is_equal = tolerant_values(sides, {PI: np.pi, **values}, errors)
    verdict = "true" if holds > 0 else "equal" if is_equal > 0 else "false"
    if not names_in(larger, smaller):
        words = {"true": "always", "false": "never", "equal": "always on the border"}
        return [Line(reason, words[verdict] + ", where it exists" * may_vanish, verdict)]
    is_turned = larger.op == "number"
    left, sign, right = (smaller, r"\lt", larger) if is_turned else (larger, r"\gt", smaller)
    a, b = (figure(value_of(side, values), 3) for side in (left, right))
    relation = "=" if verdict == "equal" else ">" if (verdict == "true") != is_turned else "<"
    formula = rf"\Leftrightarrow\; {to_latex(left)} {sign} {to_latex(right)}"
    if larger.size + smaller.size > _FILLS_A_LINE // 2:
        return [Line(reason, f"{a} {relation} {b}", verdict), Line(formula)]
    return [Line(rf"{reason} \;{formula}", f"{a} {relation} {b}", verdict)]


def _linearization(linear: Linearized, values: Values) -> Iterator[Line]:
    yield from _matrix_lines("J", linear.jacobian, values)
    for name, formula in (("tr", linear.trace), ("det", linear.determinant)):
        if formula:
            (value,) = tolerant_values([formula], {PI: np.pi, **values})
            text = "" if formula.op == "number" else f"= {figure(value, 3)}"
            yield Line(rf"\mathrm{{{name}}}\, J = {to_latex(formula)}", text)


def _at_chosen(frame: Frame, working: Working) -> Iterator[Step]:
    scene, point = frame.scene, frame.chosen
    if scene.model.kind == "delay" or not (working.anywhere or working.equilibria):
        return
    forms = [form for form in working.equilibria if not _is_curve(scene.model, form)]
    form = next((form for form in forms if point and _point_of(frame, form) is point), None)
    values, errors, name = (
        values_for(scene),
        dict[str, float](),
        scene.plane.chosen.name if scene.plane.chosen else "",
    )
    if not point and scene.plane.chosen and scene.plane.chosen.kind == "equilibrium":
        form = _form_named(forms, scene.plane.chosen)  # so that its conditions can be seen to fail
    linear = form.linearized if form else None
    if isinstance(point, Equilibrium) and not (linear and linear.conditions is not None):
        values |= dict(zip(scene.model.variables, point.state.tolist(), strict=True))
        errors = dict(
            zip(scene.model.variables, (_NEGLIGIBLE * frame.system.scale).tolist(), strict=True)
        )
        linear = linear or working.anywhere
    if not (form or isinstance(point, Equilibrium)):
        yield Step(
            "linearization",
            "At an equilibrium",
            (Line(text="Choose one from the list of equilibria, or press E."),),
        )
        return
    where = name or (
        place_text(point.state) if isinstance(point, Equilibrium) else "the equilibrium"
    )
    too_long = (Line(text="The formulas are too long to show."),)
    yield Step(
        "linearization",
        f"At {where}",
        tuple(_linearization(linear, values)) if linear else too_long,
    )
    lines = [
        line for c in (form.exists if form else ()) for line in _condition_lines(c, values, errors)
    ]
    if any(line.verdict == "false" for line in lines):
        lines.append(Line(text="It does not exist at these values."))
    elif linear and linear.conditions is not None:
        lines += [
            line
            for c in linear.conditions
            for line in _condition_lines(c, values, errors, bool(form and form.exists))
        ]
    else:
        lines.append(Line(text="The conditions for stability are too long to show."))
    yield Step(
        "conditions",
        "It exists and is stable if" if form and form.exists else "It is stable if",
        tuple(lines),
    )


def _form_named(forms: list[ClosedForm], choice: Choice) -> ClosedForm | None:
    """The closed form of a chosen equilibrium that does not exist at the present values.

    Among the forms that can fail to exist, it is the only one with the same variables at 0.
    """
    pattern = [x == 0 for x in choice.place]
    alike = [form for form in forms if form.exists and [x is ZERO for x in form.state] == pattern]
    return alike[0] if len(alike) == 1 else None


def _reproduction(scene: Scene, working: Working) -> Iterator[Line]:
    if found := working.next_generation:
        names, is_assumed = ", ".join(map(pretty, found.infected)), _is_r0_assumed(scene)
        state = "With no disease" + ("" if found.is_at_rest else " and everybody still susceptible")
        yield Line(
            text=f"{'Assumed to be infected' if is_assumed else 'Infected'}: {names}. {state},"
        )
        yield from map(Line, _state_latex(scene.model, found.disease_free))
        yield from _matrix_lines("F", found.new_cases)
        yield from _matrix_lines("V", found.transitions)
        value = figure(value_of(found.radius, values_for(scene))) + _ASSUMED * is_assumed
        yield Line(rf"R_0 = \rho(F V^{{-1}}) = {to_latex(found.radius)}", f"= {value}")
        yield from _assumed_total(scene)


def local_steps(frame: Frame) -> tuple[Step, ...] | None:
    """The steps of a frame's algebra, or None until it has been derived."""
    scene = frame.scene
    if not (working := known_working(subject_for(scene))):
        return None
    jacobian = working.anywhere.jacobian if working.anywhere else working.jacobian
    steps = (
        Step("nullclines", "Nullclines", tuple(_nullclines(scene.model, working))),
        Step("equilibria", "Equilibria", tuple(_equilibria(frame, working))),
        Step("jacobian", "Jacobian", tuple(_matrix_lines("J", jacobian) if jacobian else ())),
        *_at_chosen(frame, working),
        Step("R0", "The threshold R₀", tuple(_reproduction(scene, working))),
    )
    return tuple(step for step in steps if step.lines)
