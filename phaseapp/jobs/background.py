"""The background jobs that give one result: slider ticks, a fit, the algebra, a thumbnail."""

from dataclasses import dataclass
from typing import NamedTuple

from ..analysis.algebra.arguments.proving import answers_to
from ..analysis.algebra.arguments.results import Answers, Question
from ..analysis.algebra.deriving import working_of
from ..analysis.algebra.results import Working
from ..analysis.bifurcations.diagram import Diagram
from ..analysis.fitting.problem import Problem
from ..analysis.framing import span_for
from ..compute.job import Job, report
from ..model.errors import ModelError
from ..scene.files.fit_records import record_of
from ..scene.frames.building import with_rates_in_view
from ..scene.frames.cache import FrameCache
from ..scene.frames.findings import analysis_steps
from ..scene.frames.frame import Frame, quick_frame
from ..scene.frames.scaled import scaled_scene
from ..scene.state.data import bad_count, problem_of, with_point
from ..scene.state.earlier_fits import EarlierFit
from ..scene.state.scene import Scene
from ..scene.text.algebra import local_steps, subject_for
from ..scene.text.arguments import argument_step
from ..scene.text.proofs import questions_of
from ..scene.text.typesetting import Formula, formula_of
from ..scene.views.bifurcations import Sweep
from ..solve.arrays import Floats, floats
from .hosts import BACKGROUND


@dataclass(frozen=True)
class TicksJob(Job[Diagram]):
    """Finds the bifurcations that are marked on a parameter's slider."""

    sweep: Sweep

    host = BACKGROUND
    is_cached = True

    def run(self) -> Diagram:
        return self.sweep.marks()


class Fitted(NamedTuple):
    """The result of a fit: the problem, its estimates, and notes on the search."""

    problem: Problem
    estimates: Floats
    notes: list[str]
    record: EarlierFit | None  # None if it has no AIC to be compared by


@dataclass(frozen=True)
class FitJob(Job[Fitted]):
    """Fits a scene's free parameters and starts to its data."""

    scene: Scene

    host = BACKGROUND

    def run(self) -> Fitted:
        from ..analysis.fitting.search import Search  # SciPy's optimizers are slow to import

        scene, (problem, _) = self.scene, problem_of(self.scene)
        if error := bad_count(scene):
            raise error
        search = Search(problem, span_for(scene.model, scene.values, scene.preset or None))
        for share, _ in search.steps():
            report(share)
        # An estimate on its bound is exactly 0.
        point = floats([estimate.value for estimate in search.fit.estimates.values()])
        fitted, aic = with_rates_in_view(with_point(scene, problem, point)), search.fit.aic
        return Fitted(problem, point, search.notes, None if aic is None else record_of(fitted, aic))


class Derived(NamedTuple):
    """A model's algebra, with its formulas typeset."""

    working: Working
    formulas: dict[str, Formula | None]  # typeset, by their LaTeX


@dataclass(frozen=True)
class AlgebraJob(Job[Derived]):
    """Derives the formulas of a frame's model, checks them, and typesets them if they are shown."""

    frame: Frame
    is_shown: bool

    host = BACKGROUND

    def run(self) -> Derived:
        working = working_of(subject_for(self.frame.scene))
        steps = local_steps(self.frame) or () if self.is_shown else ()
        lines = (line for step in steps for line in step.lines)
        return Derived(working, {line.latex: formula_of(line.latex) for line in lines})


class Argued(NamedTuple):
    answers: Answers
    formulas: dict[str, Formula | None]  # typeset, by their LaTeX


@dataclass(frozen=True)
class ArgumentsJob(Job[Argued]):
    """Seeks some global arguments, checks them, and typesets them if they are shown."""

    frame: Frame
    questions: tuple[Question, ...]
    is_shown: bool

    host = BACKGROUND

    def run(self) -> Argued:
        answers = answers_to(self.questions)
        steps = (argument_step(self.frame, q.step) for q in self.questions if self.is_shown)
        lines = (line for step in steps if step for line in step.lines)
        return Argued(answers, {line.latex: formula_of(line.latex) for line in lines})


@dataclass(frozen=True)
class ScaledSceneJob(Job[Scene]):
    """Makes the scene of a model's dimensionless form."""

    scene: Scene

    host = BACKGROUND

    def run(self) -> Scene:
        for answer in answers_to(questions_of(self.scene, ["scaling"])).values():
            if answer.scaling:
                return scaled_scene(self.scene, answer.scaling)
        raise ModelError("No dimensionless form of this model was found.")


@dataclass(frozen=True)
class ThumbnailJob(Job[Frame]):
    """Works out enough of a scene for a very small picture of it."""

    scene: Scene

    host = BACKGROUND

    def run(self) -> Frame:
        cache = FrameCache()
        steps = analysis_steps(self.scene, cache, "none")
        found = next(step.findings for step in steps if step.is_whole)
        return quick_frame(self.scene, 0.0, cache).having(found)
