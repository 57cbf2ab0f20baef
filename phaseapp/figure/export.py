"""Figures as PNG, SVG and PDF."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QGuiApplication, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from ..compute.job import report
from ..model.errors import ModelError
from ..model.files import write_atomically
from ..scene.state.history import Lecture
from ..solve.cancel import checkpoint
from .canvas import Box, Canvas
from .page import Figure, Page, text_size
from .raster import blank_image, on_image
from .theme import Look, Theme

SUFFIXES = (".png", ".svg", ".pdf")
USUAL_SIZE, LECTURE_SIZE, MOST_PIXELS = (1600, 1200), (1920, 1080), 10**8
_DOTS_AN_INCH = 144
# In UTF-8, the characters that XML forbids even when escaped. Qt writes them as they come.
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


def lecture_pages(lecture: Lecture, view: str = "all") -> list[Page]:
    """A page for each step, so an answer is on the page after its question."""
    return [
        Page(lecture.slides[position].scene, view, True, lecture.texts_at(position, is_answered))
        for position, is_answered in lecture.steps
    ]


def start_without_display() -> None:
    # Elsewhere the usual platform needs no display, and it alone knows the system's fonts.
    platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
    if QGuiApplication.instance() is None:
        QGuiApplication(["phaseapp", *platform])


def figure_image(page: Page, size: tuple[int, int], theme: Theme) -> QImage:
    figure, image = Figure.of(page), blank_image(*size, 1, theme.paper)
    with on_image(image, Look(theme, text_size(*size))) as canvas:
        figure.draw(canvas)
    return image


def export(pages: Sequence[Page], path: Path, size: tuple[int, int], theme: Theme) -> None:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise ModelError("the name must end in .png, .svg or .pdf", source=str(path))
    if len(pages) > 1 and suffix != ".pdf":
        raise ModelError("a lecture has a page for each scene, so it needs .pdf", source=str(path))
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        figure_image(pages[0], size, theme).save(buffer, "PNG")  # type: ignore[call-overload]
    else:
        figure = Figure.of(pages[0])
        device = (_svg if suffix == ".svg" else pdf_writer)(buffer, *size)
        device.setTitle(pages[0].scene.model.title)
        with QPainter(device) as painter:
            for number, page in enumerate(pages):
                if number and isinstance(device, QPdfWriter):
                    report(number / len(pages))
                    checkpoint()
                    figure = Figure.of(page, figure)
                    device.newPage()
                figure.draw(Canvas(painter, Box(0, 0, *size), Look(theme, text_size(*size))))
    checkpoint()
    data = bytes(buffer.data().data())
    write_atomically(path, _NOT_IN_XML.sub(b" ", data) if suffix == ".svg" else data)


def _svg(buffer: QBuffer, width: int, height: int) -> QSvgGenerator:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the only one that clips
    generator.setOutputDevice(buffer)
    generator.setSize(QSize(width, height))
    generator.setViewBox(QRect(0, 0, width, height))
    generator.setResolution(96)
    generator.setDescription("")
    return generator


def pdf_writer(buffer: QBuffer, width: int, height: int) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setResolution(_DOTS_AN_INCH)
    inches = QSizeF(width, height) / _DOTS_AN_INCH
    writer.setPageSize(
        QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    writer.setCreator("phaseapp")
    return writer
