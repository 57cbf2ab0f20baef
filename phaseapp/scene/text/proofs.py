"""The global arguments for a scene: what is asked, and what is established at its values."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ...analysis.algebra.arguments.proving import (
    conserved_at,
    known_answer,
    proved_dulac,
    proved_lyapunov,
    question_for,
    why_no_arguments,
)
from ...analysis.algebra.arguments.region import Region
from ...analysis.algebra.arguments.results import (
    Answer,
    Claim,
    Dulac,
    Lyapunov,
    Question,
    is_condition,
)
from ...analysis.algebra.checking import value_of
from ...analysis.algebra.results import PI, Formulas
from ...analysis.results import Equilibrium
from ...model.calculus import jacobian
from ...model.expr import Expr, names_in, number, substitute, symbol
from ...model.model import Model
from ...model.names import listed, pretty
from ...model.printing import to_text
from ...solve.periodicity import angles
from ...solve.tape import symbols
from ...solve.tolerances import SINGULAR
from ..frames.frame import Frame
from ..state.algebra import ARGUMENT_STEPS, own_formula, region_from
from ..state.plane import layers_of
from ..state.scene import Scene, system_of
from .algebra import subject_for, values_for

_UNBROKEN = 24  # characters: a shorter inequality is kept on one line


def region_of(scene: Scene) -> Region | None:
    """The user's region, or else the model's feasible one."""
    given = scene.algebra.region
    return region_from(scene.model, given) if given else _feasible_region(scene.model)


@lru_cache(maxsize=16)
def _feasible_region(model: Model) -> Region | None:
    """The model's feasible region, if it has one that could be typed as a region."""
    try:
        return region_from(model, " and ".join(model.document.get("feasible", ())))
    except ValueError:
        return None


def question_of(scene: Scene, step: str) -> Question | None:
    own = {"dulac": scene.algebra.multiplier, "lyapunov": scene.algebra.lyapunov}.get(step, "")
    region = region_of(scene) if step == "region" else None
    return question_for(
        step, subject_for(scene), scene.values, own_formula(scene.model, own), region
    )


def questions_of(scene: Scene, steps: Iterable[str]) -> tuple[Question, ...]:
    """The questions for those of the steps that are arguments, and that apply."""
    wanted = (step for step in ARGUMENT_STEPS if step in set(steps))
    return tuple(filter(None, (question_of(scene, step) for step in wanted)))


def shown_steps(scene: Scene) -> list[str]:
    """The steps that are presented or drawn."""
    return [*scene.algebra.steps, scene.algebra.picture, *["region"] * bool(scene.algebra.region)]


def _is_planar(scene: Scene) -> bool:
    """Whether it is a smooth flow in two free variables. This is quick enough for each frame."""
    return "separatrices" in layers_of(scene.model) and not why_no_arguments(scene.model)


def steps_for_results(frame: Frame) -> list[str]:
    """The arguments that would change what the results say of a planar flow."""
    found = frame.findings
    if found.cycles != () or not _is_planar(frame.scene):
        return []
    has_center = any(point.type == "center" for point in found.equilibria or ())
    return ["conserved" if has_center else "dulac"]


def answer_of(scene: Scene, step: str) -> Answer:
    """What is known so far, which may be nothing."""
    return known_answer(question_of(scene, step)) or Answer()


def conserved_of(scene: Scene) -> Formulas:
    question = question_of(scene, "conserved")
    answer = known_answer(question)
    return conserved_at(question, answer, values_for(scene)) if question and answer else ()


def dulac_of(scene: Scene) -> Dulac | None:
    """The multiplier to show: one that proves its case, or else the last that was tried."""
    tried = answer_of(scene, "dulac").dulac
    return proved_dulac(tried, values_for(scene)) or (tried[-1] if tried else None)


def lyapunov_of(scene: Scene) -> Lyapunov | None:
    """The function to show: one that proves its case, or else the user's own."""
    tried = answer_of(scene, "lyapunov").lyapunov
    own = next((found for found in tried if found.claims is None), None)
    return proved_lyapunov(tried, values_for(scene)) or own


def in_model_names(scene: Scene, formula: Expr) -> Expr:
    """A formula with numbers for the names that only the algebra has."""
    extra = {} if PI in scene.values or PI in scene.model.variables else {PI: np.pi}
    extra |= dict(subject_for(scene).totals)
    return substitute([formula], {symbol(name): number(x) for name, x in extra.items()})[0]


def where_text(positive: tuple[str, ...]) -> str:
    names = listed([*map(pretty, positive)])
    return f"while {names} {'are' if positive[1:] else 'is'} positive" if positive else "anywhere"


def conditions_text(scene: Scene, claims: Iterable[Claim]) -> str:
    """The signs of parameters on which a proof rests, such as "r, K > 0 and K − H < 0"."""
    values, names, sums = values_for(scene), set[str](), dict[Expr, None]()
    for size in (x for claim in claims for factor in claim.factors for x in factor.coefficients):
        names |= names_in(size)
        if is_condition(size):
            sums[size] = None
    names |= {k for k in names_in(*scene.model.equations.rates) if values.get(k) == 0}
    groups = {
        relation: ", ".join(
            pretty(k) for k, x in values.items() if k in names and np.sign(x) == sign
        )
        for relation, sign in ((">", 1), ("<", -1), ("=", 0))
    }
    parts = [f"{group} {relation} 0" for relation, group in groups.items() if group]
    for size in sums:
        (shown,) = substitute([size], {symbol(k): symbol(pretty(k)) for k in names_in(size)})
        text = to_text(shown).replace("*", " ").replace("-", "−")
        text += " > 0" if value_of(size, values) > 0 else " < 0"
        parts.append(text.replace(" ", "\N{NO-BREAK SPACE}") if len(text) < _UNBROKEN else text)
    return listed(parts)


def no_cycle_text(scene: Scene, found: Dulac) -> str:
    """What Dulac's argument shows. It says nothing of a cycle that goes all round an angle."""
    text = f"no cycle is possible {where_text(found.positive)}"
    return f"apart from rotations, {text}" if angles(system_of(scene)) else text


def no_cycle_lines(frame: Frame) -> tuple[str, ...]:
    """For the results: that no cycle is possible, where and why. Empty unless that is proved."""
    scene = frame.scene
    tried = answer_of(scene, "dulac").dulac if _is_planar(scene) else ()
    if not (tried and (found := proved_dulac(tried, values_for(scene)))):
        return ()
    given = conditions_text(scene, found.claims or ())
    why = "by Dulac's criterion" + (f", since {given}" if given else "")
    return no_cycle_text(frame.scene, found), why


def is_proved_center(frame: Frame, point: Equilibrium) -> bool:
    """Whether a conserved quantity has a strict extreme at a center, so that orbits must close."""
    if point.type != "center" or frame.system.n != 2 or not _is_planar(frame.scene):
        return False
    state, scale = symbols(*frame.scene.model.variables), frame.system.scale
    for formula in conserved_of(frame.scene):
        own = in_model_names(frame.scene, formula)
        level, *bends = frame.system.table(
            [own, *jacobian(jacobian([own], state), state)], [point.state]
        )[0]
        hessian = np.reshape(bends, (2, 2)) * np.outer(scale, scale)
        if (
            np.isfinite([level, *bends]).all()
            and np.linalg.det(hessian) > SINGULAR * (hessian**2).sum()
        ):
            return True
    return False
