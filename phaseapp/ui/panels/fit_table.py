"""The table of the fits to a scene's data, with how far each one's AIC is above the best."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ...analysis.fitting.likelihood import ERROR_TITLES, decimals
from ...model.names import pretty_input
from ...scene.files.fit_records import returned_to
from ...scene.state.earlier_fits import EarlierFit, comparable
from ..state.fitting import Fitting
from ..state.session import Session
from .controls import column, label, show_text, tip

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_WIDEST_TITLE = 5  # in heights of a line, so that the free values keep some room


def _row(fit: EarlierFit, listed: list[EarlierFit], is_present: bool) -> QTreeWidgetItem:
    free = ", ".join(map(pretty_input, fit.free))
    if fit.errors == "poisson" and any(other.errors != fit.errors for other in listed):
        free += "; Poisson"
    item = QTreeWidgetItem([fit.title, free, decimals(fit.aic - listed[0].aic)])
    item.setTextAlignment(2, _RIGHT)
    lines = (
        f"{fit.title}: {free}",
        f"AIC {decimals(fit.aic)}, with {ERROR_TITLES[fit.errors]} errors",
        str(fit.model.get("equations", ""))[:600].strip(),
        "Click to return to this fit",
    )
    for k in range(item.columnCount()):
        item.setToolTip(k, tip("\n".join(lines)))
        font = item.font(k)
        font.setBold(is_present)
        item.setFont(k, font)
    return item


class FitTable(QWidget):
    """The table of fits to the scene's data.

    It lists only the fits that can be compared. A click on a row returns to that fit.
    """

    def __init__(self, session: Session, fitting: Fitting) -> None:
        super().__init__()
        self._session, self._fitting = session, fitting
        self._listed: list[EarlierFit] = []
        self._shown: object = None
        self.rows = rows = QTreeWidget()
        rows.setRootIsDecorated(False)
        rows.setAccessibleName("Fits to these data")
        rows.setHeaderLabels(["Model", "Free", "ΔAIC"])
        rows.headerItem().setTextAlignment(2, _RIGHT)
        rows.headerItem().setToolTip(2, "How far above the best AIC; under 2 is about as good")
        rows.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        rows.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        rows.setCursor(Qt.CursorShape.PointingHandCursor)
        rows.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        rows.header().setStretchLastSection(False)
        rows.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        rows.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        rows.header().setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)
        rows.itemClicked.connect(self._return_to)
        rows.itemActivated.connect(self._return_to)
        self.others = label(role="muted")
        self.setLayout(column(label("Fits to these data", "heading"), rows, self.others, spacing=3))
        self.hide()

    def show_fits(self, present_aic: float | None) -> None:
        """Lists the fits to the scene's data. The one with the present AIC is bold."""
        fits = self._fitting.fits()
        listed = comparable(fits, self._session.scene.fit.errors)
        present = [fit.has_aic(present_aic) for fit in listed]
        if (fits, listed, present) == self._shown:
            return
        self._shown, self._listed, rows = (fits, listed, present), listed, self.rows
        rows.clear()
        for fit, is_present in zip(listed, present, strict=True):
            rows.addTopLevelItem(_row(fit, listed, is_present))
        rows.ensurePolished()
        rows.resizeColumnToContents(0)
        rows.setColumnWidth(
            0, min(rows.columnWidth(0), _WIDEST_TITLE * rows.fontMetrics().height())
        )
        height = rows.header().sizeHint().height() + len(listed) * rows.sizeHintForRow(0)
        rows.setFixedHeight(height + 2 * rows.frameWidth() + 2)
        rows.setVisible(bool(listed))
        others = sorted({ERROR_TITLES[fit.errors] for fit in fits if fit not in listed})
        text = f"Fits with {' or '.join(others)} errors are on another scale, and are not compared."
        show_text(self.others, text if others else "")
        self.setVisible(bool(fits))

    def _return_to(self, item: QTreeWidgetItem) -> None:
        fit = self._listed[self.rows.indexOfTopLevelItem(item)]
        self._session.compute_change(partial(returned_to, fit=fit, earlier=self._fitting.fits()))
