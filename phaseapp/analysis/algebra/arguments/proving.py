"""The arguments for a model: asked of SymPy in another process, checked, and remembered.

Only a region's verdict depends on the values of the parameters. The other arguments depend on
their signs, and come with claims that the present values decide, so they follow a slider at once.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module

from ....compute.blocking import run_jobs
from ....compute.cache import ByteCache
from ....compute.job import Job, JobError
from ....model.expr import ZERO, Expr, names_in, substitute, symbol
from ....model.model import Model, Values
from ....solve.arrays import quietly
from ..asking import SYMPY
from ..checking import value_of
from ..deriving import Subject, obstacle_of, task_of
from ..results import Formulas
from .checking import checked
from .region import Region
from .results import Answer, Answers, Dulac, Lyapunov, Question, all_hold, is_condition

_KEPT_BYTES = 2**21
_SECONDS = 600  # the worker limits its own processor time; this is for a process that fails to
_known: ByteCache[Question, Answer] = ByteCache(_KEPT_BYTES)
_task_of = lru_cache(maxsize=16)(task_of)


@lru_cache(maxsize=64)
def why_no_arguments(model: Model) -> str:
    """Why the model can have no argument but scaling, or "" if it can."""
    if model.kind != "flow":
        return "the equations are not ordinary differential equations"
    return obstacle_of(model)


def question_for(
    step: str,
    subject: Subject,
    values: Values,
    own: Expr | None = None,
    region: Region | None = None,
) -> Question | None:
    """The question for a step, or None if that argument does not apply to the model."""
    model = subject.model
    if model.resets or (step != "scaling" and why_no_arguments(model)):
        return None
    signs = tuple((name, (x > 0) - (x < 0)) for name, x in values.items())
    question = _question(step, subject, signs, own)
    if step == "region":
        present = tuple({**dict(question.values), **values}.items())
        return region and question._replace(
            rates=model.equations.rates, values=present, region=region
        )
    n = len(question.variables)
    return question if {"dulac": n == 2, "conserved": n > 1}.get(step, True) else None


@lru_cache(maxsize=64)
def _question(
    step: str, subject: Subject, signs: tuple[tuple[str, int], ...], own: Expr | None
) -> Question:
    model, task = subject.model, _task_of(subject)
    rates = dict(zip(model.variables, model.equations.rates, strict=True))
    positive = task.positive.difference(dict(signs)) | {name for name, sign in signs if sign > 0}
    usual = {**task.values, **{name: abs(task.values[name]) * (s or 1) for name, s in signs}}
    zeros = {symbol(name): ZERO for name, sign in signs if not sign and step != "scaling"}
    following = subject.following if step in ("dulac", "lyapunov") else ()
    free = tuple(name for name in rates if name not in dict(following))
    formulas = [*(rates[name] for name in free), own or ZERO]
    formulas = substitute(substitute(formulas, {symbol(k): x for k, x in following}), zeros)
    return Question(
        step, model.kind, free, (*formulas[:-1],), (*usual.items(),), positive, own and formulas[-1]
    )


@dataclass(frozen=True)
class _ArguingJob(Job[None]):
    questions: tuple[Question, ...]

    host = SYMPY
    time_limit = _SECONDS

    def run(self) -> None:
        import_module("..symbolic.arguing", __package__).answer_all(self.questions)


def known_answer(question: Question | None) -> Answer | None:
    return _known.get(question) if question else None


def remember_answers(answers: Answers) -> None:
    """Keeps results for `known_answer`, also those that another process found."""
    for question, answer in answers.items():
        _known.put(question, answer)


@quietly
def answers_to(questions: Iterable[Question]) -> dict[Question, Answer]:
    """The answer to each question. It is sought anew, unless a finished one is known."""
    answers = {q: known_answer(q) or Answer(is_finished=False) for q in questions}
    if missing := tuple(q for q, answer in answers.items() if not answer.is_finished):

        def take(_: float, found: tuple[int, Answer]) -> None:
            answers[missing[found[0]]] = checked(missing[found[0]], found[1])

        with suppress(JobError):  # what did not come stays unfinished, and is said to be
            run_jobs([_ArguingJob(missing)], take)
    remember_answers(answers)
    return answers


def conserved_at(question: Question, answer: Answer, values: Values) -> Formulas:
    """The conserved quantities, less any that divides by 0 at these values."""

    def has_value(formula: Expr) -> bool:
        usual = {name: x for name, x in question.values if name in names_in(formula)}
        states = ({k: x * share for k, x in usual.items()} for share in (0.013, 0.71, 53.0))
        return any(math.isfinite(value_of(formula, {**at, **values})) for at in states)

    return tuple(filter(has_value, answer.conserved))


def proved_dulac(candidates: Sequence[Dulac], values: Values) -> Dulac | None:
    """The multiplier that holds at these values in the widest region, on the fewest conditions."""

    def rank(found: Dulac) -> tuple[int, int]:
        factors = (factor for claim in found.claims or () for factor in claim.factors)
        sizes = {size for factor in factors for size in factor.coefficients}
        return len(found.positive), sum(map(is_condition, sizes))

    return min((x for x in candidates if all_hold(x.claims, values)), key=rank, default=None)


def proved_lyapunov(candidates: Sequence[Lyapunov], values: Values) -> Lyapunov | None:
    """The first that holds at these values, and if possible one with LaSalle's condition."""
    holding = [
        found
        for found in candidates
        if all_hold(found.claims, values)
        and all(math.isfinite(value_of(x, values)) for _, x in found.rest)
    ]
    return min(holding, key=lambda found: not all_hold(found.lasalle, values), default=None)
