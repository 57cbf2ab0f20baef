"""A scene's main view, very small."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage

from ..scene.frames.frame import Frame
from .plane import draw_plane, lay_out_plane
from .raster import blank_image, on_image
from .theme import Look, Theme
from .timeline import draw_timeline, lay_out_timeline

_PAINTED, _EM = (520, 440), 18  # large lines, which survive shrinking


def thumbnail(frame: Frame, size: QSize, theme: Theme) -> QImage:
    scene, image = frame.scene, blank_image(*_PAINTED, 1, theme.paper)
    with on_image(image, Look(theme, _EM)) as canvas:
        if (scene.presentation.only_view or scene.presentation.main_view) == "timeline":
            timeline = lay_out_timeline(canvas.box, canvas.look, frame)
            draw_timeline(canvas, timeline, frame)
            chart = timeline.chart
        else:
            chart = lay_out_plane(canvas.box, canvas.look, frame)
            draw_plane(canvas, chart, frame, has_labels=False)
    return image.copy(chart.content.rect.toRect()).scaled(
        size, mode=Qt.TransformationMode.SmoothTransformation
    )
