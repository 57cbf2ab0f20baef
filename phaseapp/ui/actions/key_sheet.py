"""What the keys and the mouse do. The keys are read from the commands, so the two cannot differ."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from ..panels.controls import column, label, row, scrolling
from ..state.display import Display
from .commands import Listed, name_and_key

_MOUSE = [
    ("Click", "Start a trajectory"),
    ("Click ●", "Choose an equilibrium or cycle"),
    ("Shift+click", "Start a trajectory there too"),
    ("Click legend", "Hide or show that curve"),
    ("Drag ◆", "Move a start"),
    ("Drag", "Pan; on the timeline, scrub"),
    ("Wheel", "Zoom; on the timeline, the span"),
    ("Right click", "The menu of a view, start or slider"),
]
_PRESENTING = [
    ("Left, Right", "Step through the lecture"),
    ("Up, Down", "Turn the marked slider"),
    ("Shift+Up", "Mark another slider"),
    ("B or .", "Blank the screen"),
    ("Esc", "Leave"),
]


def _keys_by_group(listed: Sequence[Listed]) -> dict[str, list[tuple[str, str]]]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for group, _, action in listed:
        name, key = name_and_key(action)
        if key:
            groups.setdefault(group, []).append((key, name.removesuffix("…")))
    return groups


class KeySheet(QDialog):
    """The dialog that lists every key and mouse gesture."""

    def __init__(self, window: QWidget, display: Display, listed: Sequence[Listed]) -> None:
        super().__init__(window)
        self.setWindowTitle("Keys and mouse")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups = [
            ("Mouse", _MOUSE),
            ("While presenting", _PRESENTING),
            *_keys_by_group(listed).items(),
        ]
        em = min(display.look.em, max(13, window.height() // 60))
        self.setStyleSheet(f"QLabel {{ font-size: {em}px; }}")
        grids = [QGridLayout() for _ in range(max(1, min(4, window.width() // (23 * em))))]
        for title, lines in sorted(groups, key=lambda group: (group[0] != "Mouse", -len(group[1]))):
            grid = min(grids, key=QGridLayout.rowCount)
            grid.setVerticalSpacing(1)
            grid.setColumnStretch(1, 1)
            grid.addWidget(label(title, "heading"), grid.rowCount(), 0, 1, 2)
            for key, text in lines:
                grid.addWidget(
                    label(key, "outcome", False),
                    place := grid.rowCount(),
                    0,
                    Qt.AlignmentFlag.AlignTop,
                )
                grid.addWidget(label(text), place, 1)
        columns = row(*(column(grid, None) for grid in grids), margin=em, spacing=em)
        for k in range(len(grids)):
            columns.setStretch(k, 1)
        self.setLayout(column(scrolling(columns)))
        self.resize(min(window.width() - 2 * em, 100 * em), min(window.height() - 2 * em, 52 * em))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() == "?":
            self.close()
        super().keyPressEvent(event)
