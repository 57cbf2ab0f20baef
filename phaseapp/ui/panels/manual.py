"""The manual, in a window of its own."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextFormat
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from ...model.files import manual_folder
from .controls import button, column, row

_EMS = 54  # the width of the window


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image, zoom = QImage(manual_folder() / QUrl(name).path()), self.devicePixelRatioF()
        width = round(0.9 * zoom * self.window().width())
        image = image.scaledToWidth(
            min(width, round(zoom * image.width())), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(zoom)
        return image


class Manual(QDialog):
    """A window that shows the pages of the manual."""

    def __init__(self, parent: QWidget, page: str) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("The manual of phaseapp")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.browser = _Browser()
        self.browser.setOpenExternalLinks(True)
        self.browser.sourceChanged.connect(self._space_out)
        back = button("Back", "", self.browser.backward)
        contents = button("Contents", "", lambda: self.show_page("README.md"))
        self.setLayout(column(row(back, contents, None), self.browser, margin=8))
        room = parent.window().size()
        self.resize(min(_EMS * parent.font().pixelSize(), room.width()), round(0.9 * room.height()))
        self.show_page(page)
        self.show()

    def _space_out(self) -> None:
        """Puts room between the paragraphs of a page, since Qt sets those of Markdown with none."""
        document, em = self.browser.document(), self.fontMetrics().height()
        document.setDocumentMargin(em)
        batch, block = QTextCursor(document), document.begin()
        batch.beginEditBlock()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            is_code = style.hasProperty(QTextFormat.Property.BlockCodeLanguage)
            if is_code:
                style.setLeftMargin(em)
            elif not cursor.currentTable():
                style.setTopMargin(
                    em * (1 if style.headingLevel() else 0.2 if block.textList() else 0.5)
                )
                style.setBottomMargin(0.3 * em)
            cursor.setBlockFormat(style)
            block = block.next()
        batch.endEditBlock()

    def show_page(self, page: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(manual_folder() / page))
