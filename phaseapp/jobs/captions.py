"""Typesetting single formulas, and those of a lecture's text."""

from dataclasses import dataclass

from ..compute.job import Job
from ..scene.text.typesetting import Formula, caption_formulas, typeset_here
from .hosts import BACKGROUND, INTERACTIVE

FormulaKey = tuple[str, bool]  # its LaTeX, and whether it has a line of its own


@dataclass(frozen=True)
class FormulaJob(Job[Formula]):
    """Typesets one formula for a picture that is being painted."""

    latex: str

    host = INTERACTIVE
    is_needed_at_launch = True

    def run(self) -> Formula:
        return typeset_here(self.latex)


@dataclass(frozen=True)
class CaptionJob(Job[dict[FormulaKey, tuple[Formula, ...]]]):
    """Typesets the formulas in the text of the scene on show."""

    formulas: tuple[FormulaKey, ...]

    host = INTERACTIVE

    def run(self) -> dict[FormulaKey, tuple[Formula, ...]]:
        return {key: caption_formulas(*key) for key in self.formulas}


@dataclass(frozen=True)
class LaterCaptionsJob(CaptionJob):
    """Typesets the formulas of scenes that are not on show, at low priority."""

    host = BACKGROUND
