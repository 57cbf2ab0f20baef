"""A slider for each parameter, with ticks where the behavior changes."""

from PySide6.QtCore import QEvent, QPoint, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QBoxLayout, QSlider, QToolTip, QWidget

from ...analysis.bifurcations.diagram import Bifurcation
from ...figure.canvas import Box, Canvas
from ...model.typeset import figure
from ...scene.state.what_if import with_several
from ...scene.views.bifurcations import BifurcationView
from ..state.display import Display
from ..state.parameters import STEP, ParameterControl, SliderState, slider_state
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from .controls import (
    RESET_KEY,
    ClickableLabel,
    ElidedLabel,
    IconButton,
    NumberBox,
    column,
    key_name,
    row,
    tip,
)
from .model_forms import ask_slider

_STEPS = 1000
_BUILT_AT_ONCE, _MOST_ROWS = 8, 300


class Slider(QSlider):
    """A parameter's slider.

    It jumps to a click, and is marked when the arrow keys would turn it.
    """

    def __init__(self, display: Display, parameters: ParameterControl) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._display, self._parameters = display, parameters
        self._gesture = object()
        self.state: SliderState | None = None
        self.marks: tuple[Bifurcation, ...] = ()
        self.setRange(0, _STEPS)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.valueChanged.connect(lambda steps: self._turn(steps / _STEPS, None))
        display.restyled.connect(self.updateGeometry)

    def show_state(self, shown: SliderState, marks: tuple[Bifurcation, ...]) -> None:
        self.state, self.marks = shown, marks
        self.blockSignals(True)
        self.setValue(round(shown.share * _STEPS))
        self.blockSignals(False)
        self.update()

    def sizeHint(self) -> QSize:
        em = self._display.look.em
        return QSize(6 * em, round(1.5 * em))

    def minimumSizeHint(self) -> QSize:
        return QSize(3 * self._display.look.em, self.sizeHint().height())

    def place(self, share: float) -> float:
        margin = 0.7 * self._display.look.em
        return margin + share * (self.width() - 2 * margin)

    def _turn(self, share: float, gesture: object) -> None:
        if self.state:
            self._parameters.turn(self.state.name, self.state.at(share), gesture)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._gesture = object()
        self.window().setFocus()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._turn(
                (event.position().x() - self.place(0)) / max(self.place(1) - self.place(0), 1),
                self._gesture,
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.state and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._parameters.choose(self.state.name)
        event.ignore()

    def event(self, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.ToolTip
            and isinstance(event, QHelpEvent)
            and (shown := self.state)
        ):
            near = [
                m for m in self.marks if abs(self.place(shown.share_of(m.value)) - event.x()) < 6
            ]
            lines = dict.fromkeys(f"{m.label} at {shown.symbol} = {figure(m.value)}" for m in near)
            usual = f"{shown.symbol} from {figure(shown.low)} to {figure(shown.high)} {shown.unit}"
            QToolTip.showText(event.globalPos(), tip("\n".join(lines) or usual), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (shown := self.state):
            return
        with QPainter(self) as painter:
            canvas = Canvas(painter, Box(0, 0, self.width(), self.height()), self._display.look)
            theme, y, x, point = (
                canvas.theme,
                self.height() / 2,
                self.place(shown.share),
                canvas.point,
            )
            groove = Box(self.place(0), y - 2 * point, self.place(1), y + 2 * point)
            canvas.plate(groove, theme.rule, radius=0.15)
            canvas.plate(groove._replace(right=x), theme.accent, 0.75, 0.15)
            for mark in self.marks:
                at = self.place(shown.share_of(mark.value))
                canvas.plate(
                    Box(at - 1.1 * point, y - 8 * point, at + 1.1 * point, y + 8 * point),
                    theme.cycle,
                    radius=0,
                )
            is_current = self._parameters.current == shown.name or self.hasFocus()
            canvas.disc(x, y, 6.8, theme.accent if is_current else theme.paper, theme.accent, 2)


class ParameterRow(QWidget):
    """A slider with its name and value. Its buttons show while it is chosen or under the mouse."""

    menu_wanted = Signal(QPoint)

    def __init__(
        self,
        session: Session,
        display: Display,
        parameters: ParameterControl,
        sweeps: SweepScheduler,
        is_slim: bool,
    ) -> None:
        super().__init__()
        self._session, self._parameters, self._sweeps = session, parameters, sweeps
        self.name = ""
        self._symbol, self._meaning = ClickableLabel("symbol", False), ElidedLabel("muted")
        for part in () if is_slim else (self._symbol, self._meaning):
            part.clicked.connect(self._describe)
        self.slider = Slider(display, parameters)
        self.box = NumberBox(session, display, "", 4.2 if is_slim else 5.2)
        self.box.entered.connect(lambda value: parameters.turn(self.name, value))
        self.box.on_list = self._compare
        self.fork = IconButton(display, "fork", "", self._vary)
        self.play = IconButton(display, "play", "", lambda: parameters.toggle_play(self.name))
        self.pin = IconButton(display, "pin", "", self._pin)
        self.reset = IconButton(display, "reset", "", self._reset)
        self.more = IconButton(display, "more", "", self._ask_for_menu)
        for switch in (self.fork, self.play, self.pin):
            switch.setCheckable(True)
        self._has_switches, self._is_hovered = not is_slim, False
        switches = () if is_slim else (self.reset, self.fork, self.play, self.pin, self.more)
        upper = row(self._symbol, self._meaning, *switches, spacing=0)
        upper.insertSpacing(1, 6)
        upper.setStretchFactor(self._meaning, 1)
        lower = row(self.slider, self.box, *[self.play] * is_slim, spacing=2)
        self.setLayout(column(upper, lower, spacing=0))
        display.restyled.connect(self._keep_height)
        self._keep_height()

    def _keep_height(self) -> None:
        """Makes room for the buttons while they are hidden too, so that no row ever moves."""
        if self._has_switches:
            self._symbol.setMinimumHeight(self.more.sizeHint().height())

    def _show_buttons(self) -> None:
        if self._has_switches and (shown := self.slider.state):
            is_active = self._is_hovered or self._parameters.current == self.name
            self.reset.setVisible(is_active and shown.value != shown.usual)
            for part in (self.play, self.more):
                part.setVisible(is_active)
            for part in (self.fork, self.pin):
                part.setVisible(is_active and self.name != STEP)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Enter, QEvent.Type.Leave):
            self._is_hovered = event.type() == QEvent.Type.Enter
            self._show_buttons()
        return super().event(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._ask_for_menu(event.globalPos())

    def _ask_for_menu(self, place: QPoint | None = None) -> None:
        self._parameters.choose(self.name)
        self.menu_wanted.emit(place or self.more.mapToGlobal(self.more.rect().bottomLeft()))

    def follow(self, name: str) -> None:
        scene, parameters = self._session.scene, self._parameters
        shown, is_parameter = slider_state(scene, name), name != STEP
        if not self.slider.state or shown[:4] != self.slider.state[:4]:
            self._introduce(shown)
        diagram = self._sweeps.marks(name) if is_parameter else None
        self.name = name
        self.slider.show_state(shown, diagram.bifurcations if diagram else ())
        self.box.show_value(shown.value)
        self._show_buttons()
        self.fork.setChecked(bool((view := BifurcationView.of(scene)) and view.parameter == name))
        self.pin.setChecked(name in scene.presentation.pinned)
        self.play.setChecked(parameters.playing == name)
        self.play.show_icon("pause" if parameters.playing == name else "play")

    def _introduce(self, shown: SliderState) -> None:
        symbol, unit = shown.symbol, f" ({shown.unit})" if shown.unit else ""
        self._symbol.setText(symbol)
        self._meaning.show_text(shown.meaning or "describe…" * self._has_switches)
        for part in (self._symbol, self._meaning):
            part.setToolTip(
                tip(f"{shown.meaning}{unit}\nClick to set its meaning, unit and range".strip())
            )
        self.slider.setAccessibleName(f"{symbol} {shown.meaning}")
        self.box.explain(f"The value of {symbol}{unit}")
        self.fork.explain(f"Bifurcation diagram along {symbol} (B)")
        self.play.explain(f"Play {symbol} back and forth (A)")
        self.pin.explain(f"Keep {symbol} on screen when presenting (P)")
        self.reset.explain(f"Reset {symbol} ({key_name(RESET_KEY)})")
        self.more.explain(f"More for {symbol}")

    def _describe(self) -> None:
        if self.name != STEP:
            ask_slider(self._session, self, self.name)

    def _compare(self, values: list[float]) -> None:
        if self.name != STEP:
            self._session.change(with_several(self._session.scene, self.name, values))

    def _vary(self) -> None:
        self._parameters.choose(self.name)
        self._session.change(BifurcationView.toggled(self._session.scene, [self.name]))

    def _pin(self) -> None:
        self._session.change(self._session.scene.toggling_pin(self.name))

    def _reset(self) -> None:
        self._parameters.turn(self.name, slider_state(self._session.scene, self.name).usual)


class Sliders(QWidget):
    """The sliders: all of them in a column, or the pinned ones in a strip."""

    menu_wanted = Signal(QPoint)  # for the chosen slider

    def __init__(
        self,
        session: Session,
        display: Display,
        parameters: ParameterControl,
        sweeps: SweepScheduler,
        is_strip: bool = False,
    ) -> None:
        super().__init__()
        self._session, self._display, self._parameters = session, display, parameters
        self._sweeps = sweeps
        self._is_strip = is_strip
        self._rows: list[ParameterRow] = []
        self._layout: QBoxLayout = row(spacing=20) if is_strip else column(spacing=4)
        self._layout.setContentsMargins(14 * is_strip, 0, 14 * is_strip, 0)
        self.setLayout(self._layout)
        for signal in (session.changed, parameters.switched, sweeps.ticked):
            signal.connect(self._follow)
        sweeps.sliders.append(self._names_on_screen)

    def _names_on_screen(self) -> list[str]:
        return [row.name for row in self._rows if not row.visibleRegion().isEmpty()]

    def paintEvent(self, event: object) -> None:
        self._sweeps.find_ticks()  # a slider may have been scrolled into view

    def row_of(self, name: str) -> ParameterRow:
        return next(row for row in self._rows if row.name == name)

    def showEvent(self, event: object) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        names = self._parameters.names(self._is_strip)[:_MOST_ROWS]
        for _ in range(min(len(names) - len(self._rows), _BUILT_AT_ONCE)):
            self._rows.append(
                ParameterRow(
                    self._session, self._display, self._parameters, self._sweeps, self._is_strip
                )
            )
            self._rows[-1].menu_wanted.connect(self.menu_wanted)
            self._layout.addWidget(self._rows[-1], int(self._is_strip))
        if len(self._rows) < len(names):
            QTimer.singleShot(0, self, self._follow)
        for k, item in enumerate(self._rows):
            if k < len(names):
                item.follow(names[k])
            item.setVisible(k < len(names))
