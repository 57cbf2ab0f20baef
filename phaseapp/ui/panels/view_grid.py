"""The views, placed as the scene says, with dividers that can be dragged."""

from collections.abc import Mapping
from itertools import accumulate

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...scene.views.layout import Split, arrangement, places, with_divider
from ..state.display import Display
from ..state.session import Session
from .controls import IconButton

_HALF_GAP = 3  # pixels


class Divider(QWidget):
    """The handle between two views. A drag moves it, and a double click resets it."""

    def __init__(self, session: Session, display: Display, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._display = session, display
        self._split, self._k, self._whole = Split(True, (), ()), 0, QRect()
        self._gesture = object()
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setAccessibleName("Divider")

    def place(self, split: Split, k: int, whole: QRect) -> None:
        """Puts the divider after part k of a split that fills the rectangle `whole`."""
        self._split, self._k, self._whole = split, k, whole
        share = [*accumulate(split.shares)][k]
        if split.is_row:
            x = whole.x() + round(share * whole.width())
            self.setGeometry(x - _HALF_GAP, whole.y(), 2 * _HALF_GAP, whole.height())
        else:
            y = whole.y() + round(share * whole.height())
            self.setGeometry(whole.x(), y - _HALF_GAP, whole.width(), 2 * _HALF_GAP)
        self.setCursor(Qt.CursorShape.SplitHCursor if split.is_row else Qt.CursorShape.SplitVCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._gesture = object()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons():
            place, whole = self.mapToParent(event.position()) - self._whole.topLeft(), self._whole
            share = place.x() / whole.width() if self._split.is_row else place.y() / whole.height()
            scene = with_divider(self._session.scene, self._split, self._k, share)
            self._session.change(scene, self._gesture)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        scene = self._session.scene
        others = {
            key: own for key, own in scene.presentation.dividers.items() if key != self._split.key
        }
        self._session.change(scene.with_presentation(dividers=others))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._display.look.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.rule if self.underMouse() else theme.paper))


class ViewGrid(QWidget):
    """The widget that places the views and their dividers as the scene's layout says."""

    def __init__(
        self, session: Session, display: Display, views: Mapping[str, QWidget], bar: QWidget
    ) -> None:
        """Takes over the views, and a bar that lies under the main view except while presenting."""
        super().__init__()
        self._session, self._display, self._views, self._bar = session, display, views, bar
        self.dividers: list[Divider] = []
        self._pointed = ""  # the view that the mouse is in
        self._arranged: object = None
        for widget in (*views.values(), bar):
            widget.setParent(self)
            widget.installEventFilter(self)
        self.corner = IconButton(display, "enlarge", "", self.toggle_only_view)
        self.corner.setParent(self)
        self.corner.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(240, 300)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Views")
        for signal in (session.changed, display.rearranged):
            signal.connect(self._arrange)

    @property
    def _layout(self) -> Split | str:
        return arrangement(self._session.scene, self._display.is_presenting)

    def toggle_only_view(self) -> None:
        """Gives all the room to the view under the mouse, or else to the main one."""
        scene = self._session.scene
        only = (
            "" if isinstance(self._layout, str) else self._pointed or scene.presentation.main_view
        )
        self._session.change(scene.with_presentation(only_view=only))

    def resizeEvent(self, event: object) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(self._display.look.theme.paper))

    def _arrange(self) -> None:
        layout, has_bar = self._layout, not self._display.is_presenting
        bar = self._bar.sizeHint().height() if has_bar else 0
        if (arranged := (layout, bar, self.size())) == self._arranged:
            return
        self._arranged, width, height = arranged, self.width(), self.height() - bar
        shown, splits = {}, []
        for part, (left, top, right, bottom) in places(layout, (0, 0, width, height)):
            rect = QRect(
                QPoint(round(left), round(top)), QPoint(round(right) - 1, round(bottom) - 1)
            )
            rect.translate(0, bar if top else 0)
            if isinstance(part, Split):
                splits += [(part, k, rect) for k in range(len(part.parts) - 1)]
            else:
                inner = left > 0, top > 0 and not bar, right < width - 1, bottom < height - 1
                gaps = [_HALF_GAP * is_inner for is_inner in inner]
                shown[part] = rect.adjusted(gaps[0], gaps[1], -gaps[2], -gaps[3])
        for name, view in self._views.items():
            view.setGeometry(shown.get(name, view.geometry()))
            view.setVisible(name in shown)
        self._bar.setVisible(has_bar)
        under = round(height * (1 if isinstance(layout, str) else layout.shares[0]))
        self._bar.setGeometry(0, under, width, bar)
        while len(self.dividers) < len(splits):
            self.dividers.append(Divider(self._session, self._display, self))
        for k, divider in enumerate(self.dividers):
            if k < len(splits):
                divider.place(*splits[k])
            divider.setVisible(k < len(splits))
        self._bar.raise_()
        self._point_at(self._pointed if self._pointed in shown else "")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Enter:
            self._point_at(next((k for k, view in self._views.items() if view is watched), ""))
        return False

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at("")

    def _point_at(self, name: str) -> None:
        self._pointed, is_alone = name, isinstance(self._layout, str)
        self.corner.setVisible(bool(name))
        if name:
            self.corner.show_icon("shrink" if is_alone else "enlarge")
            self.corner.explain("Show all views (O)" if is_alone else "Show only this view (O)")
            self.corner.adjustSize()
            place = self._views[name].geometry().topRight()
            self.corner.move(place + QPoint(-self.corner.width(), 2))
            self.corner.raise_()
