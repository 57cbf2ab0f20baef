"""The right panel: what has been found, in words and figures."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...analysis.results import Equilibrium
from ...figure.derived_curves import curves_height, draw_curves
from ...figure.details import draw_spectrum, spectrum_height
from ...jobs.commands import showing_choice
from ...scene.frames.frame import Frame
from ...scene.state.plane import Choice, layers_of
from ...scene.text.summary import MOST_WARNINGS, Entry, Summary, other_warnings, place_of
from ...solve.arrays import floats
from ..jobs.frames import FramePipeline
from ..state.clock import Clock
from ..state.display import Display
from ..state.session import Session
from ..views.small_views import Inset
from ..views.trace_input import TraceInput
from .assumption_list import FOOTNOTE, MARK
from .cards import Cards, Facts
from .controls import ClickableLabel, column, label, scrolling, show_text

_LOOKING = [Entry("", "", ("looking…",))]
_LONG_RUN = "In the long run"


def _marked(text: str, rests_on_assumption: bool) -> str:
    return f"{text} {MARK}" if text and rests_on_assumption else text


def _or_none(entries: list[Entry] | None, text: str) -> list[Entry]:
    return _LOOKING if entries is None else entries or [Entry("", "", (text,))]


class Inspector(QWidget):
    """The Results tab: readouts, equilibria, cycles and trajectories of the frame on show."""

    intervention_clicked = Signal(int)
    assumptions_clicked = Signal()

    def __init__(
        self, session: Session, display: Display, clock: Clock, frames: FramePipeline
    ) -> None:
        super().__init__()
        self._session, self._display, self._clock = session, display, clock
        self._frames = frames
        self.outcome, self.notes, self.basis = label(role="outcome"), label(role="problem"), label()
        self.totals = label(role="muted")
        self.footnote = ClickableLabel("footnote", wraps=True)
        self.footnote.clicked.connect(self.assumptions_clicked)
        self.readouts, self.facts = Facts(display), Facts(display)
        self.equilibria, self.cycles, self.runs, self.interventions = (
            Cards(display) for _ in range(4)
        )
        self._stages_heading, self.stages = label(_LONG_RUN, "heading"), Cards(display)
        self.spectrum = Inset(display, frames, "Jacobian and eigenvalues", draw_spectrum)
        TraceInput(self.spectrum, session)
        self._curves = Inset(display, frames, "Derived quantities", draw_curves)
        self._headings = {
            name: label(name, "heading")
            for name in ("Equilibria", "Cycles", "Selected trajectory", "Trajectories")
        }
        first, second, third, fourth = self._headings.values()
        parts = (
            *(
                self.notes,
                self.footnote,
                self.outcome,
                self.totals,
                self.readouts,
                self._stages_heading,
                self.stages,
                first,
                self.equilibria,
                self.basis,
                self.spectrum,
            ),
            *(
                second,
                self.cycles,
                third,
                self.interventions,
                self.facts,
                fourth,
                self.runs,
                self._curves,
            ),
        )
        for part in parts:
            part.hide()
        self._area = scrolling(column(*parts, None, margin=10, spacing=4))
        self.setLayout(column(self._area))
        for cards in (self.equilibria, self.cycles, self.runs):
            cards.chosen.connect(self._choose)
        self.interventions.chosen.connect(
            lambda entry: self.intervention_clicked.emit(entry.target)
        )
        frames.frame_shown.connect(self._show)

    def _show(self, frame: Frame, summary: Summary | None) -> None:
        if summary is None:
            return
        scene, em, layers = frame.scene, self._display.look.em, layers_of(frame.scene.model)
        kinds = {item.kind for item in summary.assumptions}
        kinds = set() if self._display.is_presenting else kinds
        of_runs = bool(kinds & {"value", "form", "start"})
        of_portrait = bool(kinds & {"value", "form"} or ("start" in kinds and summary.totals))
        of_equilibria = of_portrait or bool(kinds and frame.findings.negative_equilibria)
        of_readouts = of_portrait or "infected" in kinds
        readouts = [(name, _marked(value, of_readouts)) for name, value in summary.readouts]
        has_mark = of_runs or of_equilibria or (of_readouts and readouts)
        show_text(self.footnote, FOOTNOTE if has_mark else "")
        show_text(self.outcome, _marked(summary.outcome, of_portrait))
        show_text(self.totals, _marked(summary.totals, of_portrait))
        # The editor, while it is open, shows the model's own warnings.
        skipped = (
            len(other_warnings(scene.model)[:MOST_WARNINGS]) if self._session.is_editing else 0
        )
        show_text(self.notes, "\n".join(summary.notes[skipped:]))
        self.readouts.show_facts(readouts)
        show_text(self._stages_heading, _marked(_LONG_RUN if summary.stages else "", of_portrait))
        self.stages.show_entries(summary.stages)
        self.stages.setVisible(bool(summary.stages))
        self.facts.show_facts([*summary.headlines, *summary.facts])
        self.equilibria.show_entries(
            _or_none(summary.equilibria, "none listed" if frame.findings.notes else "none found")
        )
        self.cycles.show_entries(_or_none(summary.cycles, frame.findings.why_no_cycles))
        self.runs.show_entries(_or_none(summary.runs, "click the picture to start one"))
        self.interventions.show_entries(summary.interventions)
        shown = ("equilibria" in layers, "cycles" in layers, bool(scene.trajectories.items), True)
        lists = (self.equilibria, self.cycles, self.interventions, self.runs)
        marks = (of_equilibria, of_portrait, of_runs, of_runs)
        for (name, heading), cards, is_shown, is_marked in zip(
            self._headings.items(), lists, shown, marks, strict=True
        ):
            heading.setText(_marked(name, is_marked))
            heading.setVisible(is_shown)
            cards.setVisible(is_shown)
        point = frame.chosen if isinstance(frame.chosen, Equilibrium) else None
        show_text(
            self.basis, f"At {point.name or place_of(scene, point)}: {point.basis}" if point else ""
        )
        for inset, height in (
            (self.spectrum, spectrum_height(frame) if point else 0),
            (self._curves, curves_height(frame)),
        ):
            inset.setFixedHeight(round(height * em))
            inset.setVisible(height > 0)

    def _choose(self, entry: Entry) -> None:
        scene, session = self._session.scene, self._session
        frame = self._frames.frame
        if frame is None or frame.scene.model is not scene.model:
            return
        if isinstance(choice := entry.target, Choice):
            place = floats(choice.place)
            if choice.kind == "equilibrium" and scene.is_beyond_view(place):
                session.compute_change(partial(showing_choice, choice=choice))
                return
            session.change(scene.with_plane(chosen=None if entry.is_chosen else choice))
            if choice.kind == "cycle":
                self._clock.play(not entry.is_chosen)
        elif choice is not None and choice < len(scene.trajectories.items):
            session.change(scene.selecting(choice))
