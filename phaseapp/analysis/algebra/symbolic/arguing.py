"""The global arguments, as the algebra process seeks them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy

from ....compute.job import report
from ..arguments.results import Answer, Question
from .conserved import conserved_quantities
from .converting import Symbols
from .dulac import dulac_candidates
from .effort import within_effort
from .lyapunov import lyapunov_candidates
from .scaling import scaling_of
from .trapping import trapping_of

_EFFORT = 6.0  # seconds of processor time, for each question


def _ever_fuller(question: Question) -> Iterator[Answer]:
    """The answer so far, each time that something is added to it."""
    symbols, found = Symbols(question.task), Answer()
    if question.region:
        yield Answer(trapping=trapping_of(symbols, question.region))
    elif question.step == "scaling":
        yield Answer(scaling=scaling_of(symbols))
    elif question.step == "conserved":
        for formula in conserved_quantities(symbols):
            yield (found := Answer(conserved=(*found.conserved, formula)))
    elif question.step == "dulac":
        for dulac in dulac_candidates(symbols, question.own):
            yield (found := Answer(dulac=(*found.dulac, dulac)))
    else:
        for lyapunov in lyapunov_candidates(symbols, question.own):
            yield (found := Answer(lyapunov=(*found.lyapunov, lyapunov)))


def answer_to(question: Question) -> Answer:
    """What is found within the time limit. It is not yet checked against the numbers."""
    so_far = [Answer()]
    sympy.core.random.seed(0)  # factoring tries random points, and some take far longer

    def seek() -> None:
        with suppress(Exception):  # SymPy gives up with errors of many kinds
            for answer in _ever_fuller(question):
                so_far[0] = answer

    is_finished = within_effort(seek, _EFFORT)
    return so_far[0]._replace(is_finished=is_finished)


def answer_all(questions: Sequence[Question]) -> None:
    """Reports each answer, after the number of its question."""
    for k, question in enumerate(questions):
        report(k / len(questions), (k, answer_to(question)))
