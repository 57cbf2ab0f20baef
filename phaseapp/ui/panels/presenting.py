"""The controls of the presentation: the presenter's bar, the pen's tools, and the blank screen."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QToolButton, QWidget

from ..state.display import Display, Tool
from ..state.lecturing import Lecturing
from ..state.session import Session
from .controls import IconButton, column, label, row, tool_button
from .sliders import Sliders

TOOLS: dict[Tool, tuple[str, str]] = {
    "pen": ("Pen", "Draw on any view (Q)"),
    "eraser": ("Eraser", "Rub out what was drawn or written"),
    "text": ("Label", "Click, and type a label for that point"),
    "predict": ("Predict", "Sketch a trajectory; the true one is then played over it (Y)"),
}


class PresenterBar(QWidget):
    """The bar at the foot of a presentation: steps, pinned sliders, the pen and the drawer."""

    def __init__(
        self, session: Session, display: Display, lecturing: Lecturing, sliders: Sliders
    ) -> None:
        super().__init__()
        self._session, self._display = session, display
        self.previous = IconButton(display, "previous", "Back (Left)", partial(lecturing.step, -1))
        self.next = IconButton(display, "next", "On (Right)", partial(lecturing.step, 1))
        self.number, self.steps = label(role="outcome", wraps=False), label("", "muted", False)
        self.pen = tool_button(
            "Pen", TOOLS["pen"][1], lambda: display.toggle_tool(display.tool or "pen")
        )
        self.restore = tool_button(
            "Restore", "Back to the scene as prepared (J)", lecturing.restore
        )
        self.drawer = tool_button("More", "Every parameter, layer and model", display.toggle_drawer)
        for switch in (self.pen, self.drawer):
            switch.setCheckable(True)
        for text in (self.number, self.steps):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        place = column(self.number, self.steps, spacing=0)
        buttons = column(row(self.restore), row(self.pen, self.drawer, spacing=2), spacing=0)
        layout = row(self.previous, place, self.next, sliders, buttons, margin=4, spacing=2)
        for part in (self.previous, self.next, self.restore, self.pen, self.drawer):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # or it would take the remote's keys
        layout.setStretchFactor(sliders, 1)
        self.setLayout(layout)
        self.setAutoFillBackground(True)
        for signal in (session.changed, display.rearranged, display.tool_changed):
            signal.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        work, display = self._session.work, self._display
        self.setVisible(display.is_presenting)
        if not display.is_presenting:
            return
        self.pen.setChecked(bool(display.tool))
        self.drawer.setChecked(display.has_drawer)
        for part in (self.previous, self.next, self.number, self.steps, self.restore):
            part.setVisible(work.has_steps)
        if work.has_steps:
            number, own = work.lecture.scene_at(work.position)
            steps = [step for step in work.lecture.steps if step[0] in own]
            is_last = work.step == work.lecture.steps[-1]
            dots = "".join("●" if k <= work.step else "○" for k in steps) * (len(steps) > 1)
            self.number.setText(f"{number} / {len(work.lecture.scenes)}")
            self.steps.setText("end" if is_last else dots)
            self.previous.setEnabled(work.step > (0, False))
            self.next.setEnabled(not is_last)
            self.restore.setEnabled(work.scene != work.slide.scene)


class Switches(QWidget):
    """Buttons in two columns, for the commands that the presentation has no menu for."""

    def offer(self, actions: Sequence[QAction]) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for k, action in enumerate(actions):
            switch = QToolButton()
            switch.setDefaultAction(action)
            switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            switch.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(switch, *divmod(k, 2))


class PenTools(QFrame):
    """The buttons of the pen's tools, which float over the views while a tool is on."""

    def __init__(self, display: Display, parent: QWidget) -> None:
        super().__init__(parent)
        self._display = display
        self.setObjectName("popup")
        self.buttons: dict[Tool, QToolButton] = {
            tool: tool_button(text, about, partial(display.toggle_tool, tool))
            for tool, (text, about) in TOOLS.items()
        }
        done = IconButton(
            display, "close", "Put the pen away (Esc)", partial(display.toggle_tool, "")
        )
        self.setLayout(row(*self.buttons.values(), done, margin=2, spacing=2))
        display.tool_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        for tool, switch in self.buttons.items():
            switch.setCheckable(True)
            switch.setChecked(tool == self._display.tool)
        self.setVisible(bool(self._display.tool))


class BlankScreen(QWidget):
    """A black cover for the window. Any key or click takes it away, and does nothing else."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setCursor(Qt.CursorShape.BlankCursor)
        self.setAccessibleName("Blank screen")
        self.hide()

    def cover(self) -> None:
        self.setGeometry(self.window().rect())
        self.show()
        self.raise_()
        self.setFocus()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress):
            self.hide()
            self.window().setFocus()
        elif event.type() != QEvent.Type.ShortcutOverride:
            return super().event(event)
        event.accept()
        return True

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.black)
