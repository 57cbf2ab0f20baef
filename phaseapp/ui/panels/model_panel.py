"""The left panel: the model, its equations, its sliders, and the selected start."""

from functools import partial
from textwrap import shorten
from typing import Any

from PySide6.QtWidgets import QSizePolicy, QWidget

from ...jobs.commands import answered_scene
from ...model.assumptions import Answer
from ...model.model import Model
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.data import data_assumptions
from ...scene.state.trajectories import MOST_CHANCE_RUNS, Chance
from ...scene.text.summary import Summary
from ...solve.fixed_step import Method
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.parameters import ParameterControl
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from ..views.small_views import EquationsView
from .assumption_list import AssumptionList
from .axis_controls import SliceControls
from .controls import (
    Chooser,
    NumberBox,
    button,
    column,
    holder,
    label,
    literal,
    row,
    scrolling,
    set_role,
    tip,
)
from .editor import Editor
from .picker import Picker
from .presenting import Switches
from .sliders import Sliders
from .start_numbers import StartNumbers


class ModelPanel(QWidget):
    """The left panel, which holds the picker, the editor, the sliders and the selected start."""

    def __init__(
        self,
        session: Session,
        display: Display,
        parameters: ParameterControl,
        frames: FramePipeline,
        sweeps: SweepScheduler,
    ) -> None:
        super().__init__()
        self._session = session
        self.editor = Editor(session, display)
        self.title = button("", "Choose a model (M)", self.pick)
        set_role(self.title, "picker")
        self.title.setAccessibleName("Model")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.presets = Chooser("Preset")
        self.presets.setPlaceholderText("Presets")
        self.presets.chosen.connect(session.choose_preset)
        self.edit = button("Edit", "Change the equations (Ctrl+E)", self.editor.edit)
        self.sliders, self._about = (
            Sliders(session, display, parameters, sweeps),
            label(role="muted"),
        )
        self.slice, self.chance = (
            SliceControls(session, display, frames),
            ChanceControls(session, display),
        )
        self.start = StartNumbers(session, display)
        self._method = Chooser("Method of the fixed step")
        self._method.chosen.connect(self._set_method)
        choices = row(self.presets, self.edit)
        choices.setStretchFactor(self.presets, 1)
        self._head = holder(column(self.title, choices, margin=10))
        self.switches = Switches()
        self._equations = EquationsView(display, frames)
        self.assumptions = AssumptionList()
        self.assumptions.answered.connect(self._answer)
        self._assumed_of: Model | None = None
        self._assumed = holder(column(self.assumptions))
        parts = (
            self._equations,
            self._assumed,
            self.switches,
            self.chance,
            self.sliders,
            self._method,
            self.start,
            self.slice,
            self._about,
        )
        body = column(*parts, None, margin=10, spacing=10)
        body.setContentsMargins(10, 2, 10, 10)
        layout = column(self._head, self.editor, scrolling(body), spacing=0)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.picker = Picker(session, display, self)
        self.picker.new_wanted.connect(lambda: self.editor.new())
        session.changed.connect(self._follow)
        frames.frame_shown.connect(self._show_assumptions)
        self.editor.toggled.connect(self._follow)
        display.rearranged.connect(lambda: self._become_drawer(display.is_presenting))
        self._become_drawer(False)
        self._follow()

    def _become_drawer(self, is_drawer: bool) -> None:
        """Makes the panel the presentation's drawer, or the window's panel again.

        While presenting there are no menus, and the text panel has the equations.
        """
        self.switches.setVisible(is_drawer)
        for part in (self._equations, self._assumed, self._about):
            part.setVisible(not is_drawer)

    def _show_assumptions(self, frame: Frame, summary: Summary | None) -> None:
        if summary:
            self._assumed_of = frame.scene.model
            self.assumptions.show_assumptions(
                [*data_assumptions(frame.scene), *summary.assumptions]
            )

    def _answer(self, answer: Answer) -> None:
        """Applies an answer to an assumption.

        One that holds places in the text fits only the model that it was made for.
        """
        if answer.option:
            self._session.compute_change(partial(answered_scene, answer=answer))
        elif self._assumed_of is self._session.scene.model:
            self.editor.answer(answer)

    def pick(self) -> None:
        anchor = self.title if self.title.isVisible() else self.window()
        corner = anchor.rect().bottomLeft() if anchor is self.title else anchor.rect().topLeft()
        self.picker.open_at(anchor.mapToGlobal(corner), self.window())

    def _follow(self) -> None:
        scene, model = self._session.scene, self._session.scene.model
        self._head.setVisible(not self.editor.is_open)
        self.title.setText(literal(model.title) + "  ▾")
        self.title.setToolTip(tip(f"{model.title}\nChoose a model (M)"))
        self.presets.offer(
            {name: shorten(name, 36, placeholder="…") for name in model.presets},
            scene.preset if scene.is_preset else None,
        )
        self.presets.setEnabled(bool(model.presets))
        self._about.setText(model.description)
        self._method.setVisible(scene.trajectories.fixed_step is not None)
        methods = {
            "euler": "Fixed step by Euler's method",
            "rk4": "Fixed step by Runge–Kutta (RK4)",
        }
        self._method.offer(
            methods, scene.trajectories.fixed_step and scene.trajectories.fixed_step.method
        )

    def _set_method(self, method: Method) -> None:
        scene = self._session.scene
        if step := scene.trajectories.fixed_step:
            self._session.change(scene.with_trajectories(fixed_step=step._replace(method=method)))


class ChanceControls(QWidget):
    """The fields for the number, the scale and the random seed of chance runs."""

    def __init__(self, session: Session, display: Display) -> None:
        super().__init__()
        self._session = session
        self.boxes = {
            "runs": NumberBox(session, display, "The number of chance runs"),
            "size": NumberBox(session, display, "Individuals for each unit of a variable"),
            "seed": NumberBox(session, display, "The seed of the random numbers"),
        }
        self._titles: dict[str, QWidget] = {}
        columns = []
        for (key, box), text in zip(self.boxes.items(), ("Runs", "Scale", "Seed"), strict=True):
            self._titles[key] = label(text, "muted", False)
            columns.append(column(self._titles[key], box, spacing=1))
            box.entered.connect(lambda value, key=key: self._set(key, value))
        self.setLayout(row(*columns, None))
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        chance = self._session.scene.trajectories.chance
        self.setVisible(chance is not None)
        for widget in (self._titles["size"], self.boxes["size"]):  # noise counts no individuals
            widget.setVisible(not self._session.scene.model.has_noise)
        for key, value in (chance or Chance())._asdict().items():
            self.boxes[key].show_value(value)

    def _set(self, key: str, value: float) -> None:
        scene, session = self._session.scene, self._session
        least, most = {"runs": (1, MOST_CHANCE_RUNS), "size": (1e-12, 1e12), "seed": (0, 999_999)}[
            key
        ]
        if not least <= value <= most:
            session.said.emit(
                f"{self.boxes[key].accessibleName()} must lie "
                f"between {figure(least)} and {figure(most)}.",
                True,
            )
        elif scene.trajectories.chance:
            changes: dict[str, Any] = {key: value if key == "size" else round(value)}
            session.change(
                scene.with_trajectories(chance=scene.trajectories.chance._replace(**changes))
            )
