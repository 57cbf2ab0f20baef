"""The global arguments as steps of the algebra."""

from collections.abc import Callable, Iterator

from ...analysis.algebra.arguments.proving import known_answer, why_no_arguments
from ...analysis.algebra.arguments.region import Region
from ...analysis.algebra.arguments.results import Trapping, all_hold
from ...analysis.algebra.checking import value_of
from ...model.expr import TIME, Expr, names_in, substitute, symbol
from ...model.names import listed, pretty
from ...model.typeset import figure, name_latex, place_text, to_latex
from ..frames.frame import Frame
from .algebra import Line, Step, values_for
from .proofs import (
    answer_of,
    conditions_text,
    conserved_of,
    dulac_of,
    is_proved_center,
    lyapunov_of,
    no_cycle_text,
    question_of,
    region_of,
)

_PROVES_NOTHING = "That proves nothing either way."
_MOST_NAMED = 4  # equilibria inside a region


def _letter(frame: Frame, wanted: str) -> str:
    """The first of some letters that the model does not use."""
    model = frame.scene.model
    return next((x for x in wanted if x not in (*model.variables, *model.parameters)), r"\Phi")


def _conserved(frame: Frame) -> Iterator[Line]:
    formulas, name = conserved_of(frame.scene), _letter(frame, "HCQ")
    for k, formula in enumerate(formulas, 1):
        yield Line(f"{name}{f'_{k}' * (len(formulas) > 1)} = {to_latex(formula)}")
    if formulas:
        yield Line(text="Each run stays on one level, wherever this is defined.", verdict="true")
    for point in frame.findings.equilibria or ():
        if is_proved_center(frame, point):
            text = f"It has an extreme at {place_text(point.state)}. So the orbits near that point"
            yield Line(text=f"{text} are closed, and it is a center.", point=point)


def _inside(frame: Frame, region: Region, found: Trapping) -> Iterator[str]:
    """What follows by Poincaré and Bendixson in a region of the plane that no run leaves."""
    scene, points = frame.scene, frame.findings.equilibria
    if not found.is_bounded:
        yield "It is not known to be bounded, so Poincaré–Bendixson does not apply."
    elif found.has_no_equilibrium:
        yield "It is bounded and holds no equilibrium. By Poincaré–Bendixson, it holds a cycle."
    elif points is not None and not frame.findings.curves:
        inside = [
            p for p in points if region.holds(scene.model.variables, p.state.tolist(), scene.values)
        ]
        names = listed([f"{p.label} at {place_text(p.state)}" for p in inside[:_MOST_NAMED]])
        more = " and more" * (len(inside) > _MOST_NAMED)
        yield f"It is bounded. Equilibria found in it: {names or 'none'}{more}."
        if all(p.eigenvalues and min(x.real for x in p.eigenvalues) > 0 for p in inside):
            yield "If there is no other, then by Poincaré–Bendixson it holds a cycle."
        else:
            yield (
                "If they are finitely many, each run tends to one of them, a cycle, or a loop "
                "through them (Poincaré–Bendixson)."
            )


def _region(frame: Frame) -> Iterator[Line]:
    scene = frame.scene
    region, found = region_of(scene), answer_of(scene, "region").trapping or Trapping(None)
    assert region
    if region.outlines:
        yield Line(text=f"The {'ring' if region.outlines[1:] else 'polygon'} in the plane.")
    else:
        sides = (rf"{to_latex(x.args[0])} \geq {to_latex(x.args[1])}" for x in region.bounds)
        yield Line(r",\;\; ".join(sides))
    if found.leaks_at:
        yield Line(text=f"Runs leave it, as at {place_text(found.leaks_at)}.", verdict="false")
    elif not found.invariant:
        yield Line(text="Undecided: no leak was found, but nor was a proof that there is none.")
    else:
        yield Line(text="No run leaves: the flow nowhere points out.", verdict="true")
        if frame.system.n == 2:
            yield from (Line(text=text) for text in _inside(frame, region, found))


def _since(conditions: str) -> str:
    return f", since {conditions}" if conditions else ""


def _dulac(frame: Frame) -> Iterator[Line]:
    scene, values = frame.scene, values_for(frame.scene)
    if not (found := dulac_of(scene)) or not (question := question_of(scene, "dulac")):
        return
    name, (x, y) = _letter(frame, "BDG"), map(name_latex, question.variables)
    terms = (rf"\frac{{\partial ({name} {{{v}}}')}}{{\partial {v}}}" for v in (x, y))
    yield Line(f"{name} = {to_latex(found.multiplier)}")
    yield Line(" + ".join(terms))
    yield Line(rf"\quad = {to_latex(found.divergence)}")
    if found.claims and all_hold(found.claims, values):
        sign = "negative" if found.claims[0].sign(values) > 0 else "positive"
        given = _since(conditions_text(scene, found.claims))
        text = f"This is never {sign}{given}. So {no_cycle_text(scene, found)}."
        yield Line(text=text, verdict="true")
    else:
        yield Line(text=f"This is not shown to keep one sign at these values. {_PROVES_NOTHING}")


def _starred(formula: Expr) -> str:
    latex = to_latex(formula)
    for name in names_in(formula):
        if name.endswith("*"):
            latex = latex.replace(name_latex(name), f"{{{name_latex(name[:-1])}}}^*")
    return latex


def _lyapunov(frame: Frame) -> Iterator[Line]:
    scene, values = frame.scene, values_for(frame.scene)
    if not (found := lyapunov_of(scene)):
        return
    name, used = _letter(frame, "VLW"), names_in(found.function, found.change)
    yield Line(f"{name} = {_starred(found.function)}")
    stars = [f"{{{name_latex(k)}}}^* = {to_latex(x)}" for k, x in found.rest if f"{k}*" in used]
    yield from [Line(r",\;\; ".join(stars))] if stars else ()
    yield Line(rf"\frac{{d{name}}}{{dt}} = {_starred(found.change)}")
    if found.claims is None:
        text = "It is not shown to be least at an equilibrium, and to fall everywhere else."
        yield Line(text=f"{text} {_PROVES_NOTHING}")
        return
    place = place_text(value_of(x, values) for _, x in found.rest)
    if len(found.rest) < frame.system.n:
        place = f"({', '.join(pretty(k) for k, _ in found.rest)}) = {place}"
    given = _since(conditions_text(scene, found.claims))
    yield Line(text=f"It is least at {place}, and never rises{given}.", verdict="true")
    runs = "every run" + f" with {listed([*map(pretty, found.positive)])} positive" * bool(
        found.positive
    )
    level = " and ".join(
        f"{pretty(k)} = {figure(value_of(x, values))}" for k, x in found.rest if k in found.level
    )
    if len(found.level) == len(found.rest):
        yield Line(text=f"It falls everywhere else, so {runs} settles there.", verdict="true")
    elif all_hold(found.lasalle, values):
        text = f"It is level only where {level}, and no other run stays there (LaSalle)."
        yield Line(text=f"{text} So {runs} settles.", verdict="true")
    else:
        yield Line(text=f"It is level where {level}. Whether all runs settle is undecided.")


def _scaling(frame: Frame) -> Iterator[Line]:
    if not (found := answer_of(frame.scene, "scaling").scaling):
        return
    values, time = values_for(frame.scene), found.time[0]
    changed = [(k, x) for k, x in (*found.variables, found.time) if x is not symbol(k)]
    if not changed and all(x is symbol(k) for k, x in found.groups):
        yield Line(text="No scaling by positive parameters removes one from these equations.")
        return
    yield from [
        Line(r",\;\; ".join(f"{name_latex(k)} = {to_latex(x)}" for k, x in changed))
    ] * bool(changed)
    for name, formula in found.groups:
        meaning = "" if formula is symbol(name) else f" = {to_latex(formula)}"
        yield Line(name_latex(name) + meaning, f"= {figure(value_of(formula, values), 3)}")
    for (name, _), rate in zip(
        found.variables, substitute(found.rates, {TIME: symbol(time)}), strict=True
    ):
        head = rf"\frac{{d{name_latex(name)}}}{{d{name_latex(time)}}}"
        body = to_latex(rate).replace("(t - ", f"({name_latex(time)} - ")
        yield Line(
            f"{f'{name_latex(name)}(t+1)' if frame.scene.model.kind == 'map' else head} = {body}"
        )


# Each step's title, its lines, and what is said if it has none.
_STEPS: dict[str, tuple[str, Callable[[Frame], Iterator[Line]], str]] = {
    "conserved": ("Conserved quantity", _conserved, "None was found. There may still be one."),
    "region": ("Trapping region", _region, "Give a region, to see whether any run leaves it."),
    "dulac": ("Dulac's criterion", _dulac, f"No multiplier was found. {_PROVES_NOTHING}"),
    "lyapunov": ("Lyapunov function", _lyapunov, f"None was found. {_PROVES_NOTHING}"),
    "scaling": ("Dimensionless form", _scaling, "None was found."),
}


def argument_step(frame: Frame, key: str) -> Step | None:
    """One argument as a step, or None if it does not apply to the model."""
    title, lines_of, otherwise = _STEPS[key]
    if not (question := question_of(frame.scene, key)):
        is_offered = key == "region" and not why_no_arguments(frame.scene.model)
        return Step(key, title, (Line(text=otherwise),), is_blank=True) if is_offered else None
    if not (answer := known_answer(question)):
        return Step(key, title, (Line(text="Deciding…" if key == "region" else "Deriving…"),))
    lines = tuple(lines_of(frame))
    late = () if answer.is_finished else (Line(text="The search took too long, and was stopped."),)
    return Step(key, title, (*lines, *late) or (Line(text=otherwise),), is_blank=not lines)
