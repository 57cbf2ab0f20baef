"""The tab with the algebra. Each step can be copied, or put in the presentation."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication, QHideEvent, QImage, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from ...analysis.algebra.deriving import known_working
from ...figure.working import PlacedLine, draw_lines, placed_lines
from ...model.model import Model
from ...model.names import pretty
from ...model.noise import DRIFT_NOTE
from ...scene.frames.frame import Frame
from ...scene.state.algebra import ALGEBRA_STEPS, PICTURED_STEPS
from ...scene.state.plane import Choice
from ...scene.state.scene import Scene
from ...scene.text.algebra import Step, noisy_equations, subject_for
from ...scene.text.steps import steps_of
from ...scene.text.summary import sentence
from ..jobs.frames import FramePipeline
from ..jobs.painting import PaintRequest
from ..state.deriving import Deriving
from ..state.display import Display
from ..state.session import Session
from ..views.small_views import ImageView
from .controls import button, column, emptied, holder, label, row, scrolling, show_text, tool_button

_MOST_COMPARTMENTS = 12
# Under a step: the text of each button, and the id of its command.
_BUTTONS = {
    "region": {
        "Draw": "region.draw",
        "Draw a ring": "region.ring",
        "Type…": "region.type",
        "Remove": "region.remove",
    },
    "dulac": {"Your own…": "dulac.own"},
    "lyapunov": {"Your own…": "lyapunov.own"},
    "scaling": {"Open this model": "scaling.open"},
}
Painted = dict[str, tuple[Step, list[PlacedLine], QImage]]


class _Lines(ImageView):
    """The typeset lines of one step. A click on an equilibrium's line chooses it."""

    def __init__(self, key: str, session: Session, display: Display, frames: FramePipeline) -> None:
        super().__init__(key, display, frames, is_on_panel=True)
        self._session = session
        self.placed: list[PlacedLine] = []

    def refresh(self) -> None:
        self.frames.repaint()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for placed in self.placed:
            if (point := placed.line.point) and placed.box.holds(
                event.position().x(), event.position().y()
            ):
                self._session.change(self._session.scene.with_plane(chosen=Choice.of(point)))


class _Section(QWidget):
    command_wanted = Signal(str)

    def __init__(self, key: str, session: Session, display: Display, frames: FramePipeline) -> None:
        super().__init__()
        self.step: Step | None = None
        self.title, self.lines = label(role="heading"), _Lines(key, session, display, frames)
        self.on_wall = QCheckBox("presented")
        self.on_wall.setToolTip("Show this step while presenting. Shift+R reveals the next one.")
        self.on_wall.clicked.connect(lambda: session.change(session.scene.toggling_step(key)))
        self.copy = tool_button(
            "Copy", "Copy this step as LaTeX", lambda: _copy(session, [self.step])
        )
        head = row(self.title, self.on_wall, self.copy)
        head.setStretchFactor(self.title, 1)
        self.in_plane = QCheckBox("in the plane")
        self.in_plane.setToolTip("Draw this step's picture in the plane")
        self.in_plane.clicked.connect(
            lambda is_on: session.change(session.scene.with_algebra(picture=key if is_on else ""))
        )
        self.buttons = {
            name: tool_button(text, "", partial(self.command_wanted.emit, name))
            for text, name in _BUTTONS.get(key, {}).items()
        }
        buttons = row(*self.buttons.values(), None)
        self.setLayout(column(head, self.lines, self.in_plane, buttons, spacing=3))
        self.hide()

    def offer_controls(self, step: Step, scene: Scene) -> None:
        """Shows those of its controls that can do something for the scene."""
        is_own = bool(scene.algebra.region)
        has_picture = step.key in PICTURED_STEPS and scene.plane_kind == "plane"
        is_always_drawn = step.key == "region" and is_own
        self.in_plane.setVisible(has_picture and not (step.is_blank or is_always_drawn))
        self.in_plane.setChecked(scene.algebra.picture == step.key)
        is_planar = len(scene.model.variables) == 2
        applies = {"region.draw": is_planar, "region.ring": is_planar, "region.remove": is_own}
        for name, tool in self.buttons.items():
            tool.setVisible(applies.get(name, True))


def _copy(session: Session, steps: list[Step | None]) -> None:
    steps = [noisy_equations(session.scene.model), *steps]
    QGuiApplication.clipboard().setText("\n\n".join(step.latex for step in steps if step))
    session.say("Copied as LaTeX.")


class WorkingPanel(QWidget):
    """The Algebra tab. The frame pipeline paints it, as it does a view."""

    command_wanted = Signal(str)  # with its id

    def __init__(
        self, session: Session, display: Display, frames: FramePipeline, deriving: Deriving
    ) -> None:
        super().__init__()
        self._session, self._display, self._deriving = session, display, deriving
        self._painted: tuple[object, Painted] = None, {}
        self._built_for: Model | None = None
        self.status, self.notes = label("Deriving…", "muted"), label(role="muted")
        self.sections = {key: _Section(key, session, display, frames) for key in ALGEBRA_STEPS}
        for section in self.sections.values():
            section.command_wanted.connect(self.command_wanted)
        self.ticks: dict[str, QCheckBox] = {}
        self._grid = QGridLayout()
        self._infected = holder(
            column(label("The infected compartments, for R₀", "muted"), self._grid)
        )
        self.copy_all = button(
            "Copy all as LaTeX",
            "",
            lambda: _copy(session, [s.step for s in self.sections.values()]),
        )
        self.ask_r0 = button(
            "R₀…",
            "If this is an epidemic, say who is infected",
            lambda: session.change(session.scene.with_algebra(infected=())),
        )
        above = (self.status, *self.sections.values(), self.notes, self._infected)
        self._area = scrolling(
            column(*above, row(self.copy_all, self.ask_r0, None), None, margin=10, spacing=6)
        )
        self.setLayout(column(self._area))
        frames.views.append(self)
        self._frames = frames

    def showEvent(self, event: QShowEvent) -> None:
        self._deriving.is_panel_open = True
        self._deriving.begin()
        self._frames.repaint()

    def hideEvent(self, event: QHideEvent) -> None:
        self._deriving.is_panel_open = False

    def request(self) -> PaintRequest | None:
        if not self.isVisible():
            return None
        look, width = self._display.look, max(self.width() - 30, 60)  # the margins and scroll bar
        yielding = self._session.jobs.yield_to_gui
        return PaintRequest(width, 0, self.devicePixelRatioF(), look, look.theme.panel, yielding)

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        return False

    def paint_frame(self, request: PaintRequest, frame: Frame) -> Painted | None:
        if (steps := steps_of(frame)) is None:
            return None
        before, painted = self._painted[1] if self._painted[0] == request else {}, {}
        for step in steps:
            known = before.get(step.key)
            if not known or known[0] != step or step.key == "equilibria":
                placed = placed_lines(step, request.width, request.look.em)
                sized = request._replace(height=round(placed[-1].box.bottom) + 4)
                known = (
                    step,
                    placed,
                    sized.paint(partial(draw_lines, lines=placed, chosen=frame.chosen)),
                )
            painted[step.key] = known
        self._painted = request, painted
        return painted

    def show_picture(self, painted: Painted | None, frame: Frame) -> None:
        self.status.setVisible(painted is None)
        for key, section in self.sections.items():
            section.step = None
            if painted and key in painted:
                section.step, section.lines.placed, image = painted[key]
                section.title.setText(section.step.title)
                section.on_wall.setChecked(key in frame.scene.algebra.steps)
                section.lines.show_image(image)
                section.offer_controls(section.step, frame.scene)
            section.setVisible(section.step is not None)
        subject = subject_for(frame.scene)
        working = known_working(subject)
        notes = [
            *[DRIFT_NOTE] * frame.scene.model.has_noise,
            *(working.warnings if working else ()),
        ]
        show_text(self.notes, " ".join(map(sentence, notes)))
        is_epidemic = bool(subject.infected) or frame.scene.algebra.infected is not None
        self._infected.setVisible(is_epidemic)
        self.ask_r0.setVisible(not is_epidemic)
        self._show_infected(subject.model, subject.infected)

    def _show_infected(self, model: Model, infected: tuple[str, ...]) -> None:
        if model is not self._built_for:
            emptied(self._grid)
            self._built_for = model
            self.ticks = {
                name: QCheckBox(pretty(name)) for name in model.variables[:_MOST_COMPARTMENTS]
            }
            for k, tick in enumerate(self.ticks.values()):
                self._grid.addWidget(tick, *divmod(k, 4))
                tick.clicked.connect(self._set_infected)
            self._grid.setColumnStretch(4, 1)
        for name, tick in self.ticks.items():
            tick.setChecked(name in infected)

    def _set_infected(self) -> None:
        if (scene := self._session.scene).model is self._built_for:
            names = tuple(name for name, tick in self.ticks.items() if tick.isChecked())
            self._session.change(scene.with_algebra(infected=names))
