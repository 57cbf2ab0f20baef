"""The bar under the main view: the chooser of views, the open view's settings, and time."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ...scene.state.part import is_showable
from ..state.clock import SPEEDS, Clock
from ..state.display import Display
from ..state.session import Session
from .axis_controls import ViewSettings
from .controls import Chooser, IconButton, NumberBox, button, holder, label, row
from .forms import ask_intervention
from .view_chooser import ViewChooser

_SPACING = 6  # pixels


class Transport(QWidget):
    """The bar with the chooser of views and the controls of time.

    Where it is narrow, it leaves out what the views' own menus also have.
    """

    def __init__(
        self, session: Session, display: Display, clock: Clock, chooser: ViewChooser
    ) -> None:
        super().__init__()
        self._session, self._clock, self._chooser = session, clock, chooser
        self._fitted: object = None
        self.settings = ViewSettings(session)
        self.rewind = IconButton(display, "rewind", "Back to time 0 (Home)", clock.rewind)
        self.play = IconButton(display, "play", "Play or pause (Space)", clock.toggle_play)
        self.speed = Chooser("Speed of playing ([ and ])")
        self.speed.chosen.connect(clock.set_speed)
        self.span = NumberBox(session, display, "The time span", 4.2)
        self.span.entered.connect(self._set_span)
        self._span = holder(row(label("up to", "muted", False), self.span))
        self.intervene = button(
            "Intervene…",
            "Vaccinate, cull or change a parameter at the time cursor (I)",
            lambda: ask_intervention(session, clock, self),
        )
        time = self.speed, self.rewind, self.play, self._span, self.intervene
        self._row = row(chooser, self.settings, None, *time, spacing=_SPACING)
        self._row.setContentsMargins(4, 2, 4, 2)
        self.setLayout(self._row)
        self.setAutoFillBackground(True)
        for signal in (session.changed, clock.switched):
            signal.connect(self._follow)
        for signal in (clock.moved, display.rearranged):
            signal.connect(self._fit)
        self._follow()

    def _follow(self) -> None:
        scene, clock = self._session.scene, self._clock
        self.play.show_icon("pause" if clock.is_playing else "play")
        self.speed.offer(
            {speed: f"{speed:g}×".replace("0.25", "¼").replace("0.5", "½") for speed in SPEEDS},
            clock.speed,
        )
        self.span.show_value(scene.span)
        self._chooser.follow()
        self.settings.follow()
        self._fit()

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def _fit(self) -> None:
        """Shows the optional parts that are of use now and have room, the most useful first."""
        clock, scene = self._clock, self._session.scene
        has_run, has_speed = (
            clock.is_playing or clock.time > 0,
            clock.is_playing or clock.speed != 1,
        )
        state = self.width(), self.font(), has_run, has_speed, scene.model, tuple(scene.views)
        if state == self._fitted:
            return
        self._fitted = state
        optional: list[tuple[list[QWidget], bool]] = [
            (self.settings.labels, True),
            ([self._span], True),
            ([self.intervene], True),
            ([self.rewind], has_run),
            ([self.speed], has_speed),
        ]

        def width(parts: list[QWidget]) -> int:
            return sum(part.sizeHint().width() + _SPACING for part in parts)

        self._row.invalidate()
        room = (
            self.width() - 2 * _SPACING - width([self._chooser, self.play, *self.settings.choosers])
        )
        for parts, is_wanted in optional:
            is_shown = is_wanted and width(parts) <= room
            room -= width(parts) * is_shown
            for part in parts:
                part.setVisible(is_shown)

    def _set_span(self, span: float) -> None:
        if is_showable(0, span):
            self._session.change(replace(self._session.scene, span=span))
        else:
            self._session.said.emit("The time span must be above 0.", True)
