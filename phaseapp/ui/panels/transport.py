"""The bar above the timeline: playing, the time span, and what it shows."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from ...model.model import Quantity, Variable
from ...model.names import pretty
from ...scene.state.part import is_showable
from ...scene.views.bifurcations import BifurcationView
from ..state.clock import SPEEDS, Clock
from ..state.display import Display
from ..state.session import Session
from .controls import Chooser, IconButton, NumberBox, button, label, literal, menu_button, row
from .forms import ask_intervention


class Transport(QWidget):
    def __init__(self, session: Session, display: Display, clock: Clock) -> None:
        super().__init__()
        self._session, self._clock = session, clock
        rewind = IconButton(display, "rewind", "Back to time 0 (Home)", clock.rewind)
        self.play = IconButton(display, "play", "Play or pause (Space)", clock.toggle_play)
        self.speed = Chooser("Speed of playing ([ and ])")
        self.speed.chosen.connect(clock.set_speed)
        self.span = NumberBox(session, display, "The time span")
        self.span.entered.connect(self._set_span)
        self.series = QMenu(self)
        shows = menu_button("Curves", "What the timeline shows", self.series, self._offer_series)
        self.intervene = button(
            "Intervene…",
            "Vaccinate, cull or change a parameter at the time cursor (I)",
            lambda: ask_intervention(session, clock, self),
        )
        self.close_diagram = IconButton(
            display,
            "close",
            "Close the bifurcation diagram (B)",
            lambda: session.change(session.scene.without_view(BifurcationView.name)),
        )
        parts = (
            rewind,
            self.play,
            self.speed,
            label("up to", "muted", False),
            self.span,
            shows,
            self.intervene,
        )
        self.setLayout(row(*parts, None, self.close_diagram, margin=4))
        self.setAutoFillBackground(True)
        session.changed.connect(self._follow)
        clock.switched.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scene, clock = self._session.scene, self._clock
        self.play.show_icon("pause" if clock.is_playing else "play")
        self.speed.offer(
            {speed: f"{speed:g}×".replace("0.25", "¼").replace("0.5", "½") for speed in SPEEDS},
            clock.speed,
        )
        self.span.show_value(scene.span)
        self.close_diagram.setVisible(BifurcationView.of(scene) is not None)

    def _set_span(self, span: float) -> None:
        if is_showable(0, span):
            self._session.change(replace(self._session.scene, span=span))
        else:
            self._session.said.emit("The time span must be above 0.", True)

    def _offer_series(self) -> None:
        scene, model = self._session.scene, self._session.scene.model
        items: list[Variable | Quantity] = [*model.variable_info.values(), *model.derived]
        for item in items:
            action = self.series.addAction(literal(f"{item.label} {pretty(item.name)}".strip()))
            action.setCheckable(True)
            action.setChecked(item.name in scene.timeline.series)
            action.triggered.connect(partial(self._switch, item.name))
        shown = [item.name for item in items if item.name in scene.timeline.series]
        self.series.addSeparator()
        for name in shown[1:]:
            self.series.addAction(
                f"Move {pretty(name)} to the other axis", partial(self._move, name)
            )

    def _move(self, name: str) -> None:
        scene = self._session.scene
        self._session.change(scene.with_timeline(other_axis=scene.timeline.other_axis ^ {name}))

    def _switch(self, name: str, _: bool = False) -> None:
        scene = self._session.scene
        self._session.change(scene.with_timeline(series=scene.timeline.series ^ {name}))
