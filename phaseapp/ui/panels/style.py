"""How the controls look."""

import re
from functools import lru_cache
from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer

from ...figure.theme import THEMES, Theme, mixed
from ...model.files import read_text, resource

# Paths on a grid of 16; a leading * fills one.
_ICONS = {
    "play": "*M5 3l8 5-8 5z",
    "pause": "*M4.5 3.5h2v9h-2zM9.5 3.5h2v9h-2z",
    "rewind": "*M4 3.5v9M12.5 3.5L6.5 8l6 4.5z",
    "reset": "M3.4 9.2a4.8 4.8 0 1 0 1-4.4L3 6.2M3 2.8v3.4h3.4",
    "fork": "M1.5 8h5M14 2.8C9 3 6.5 5 6.5 8s2.500 5 7.500 5.200M9.500 8h1M13 8h1",
    "pin": "M5.500 2.500h5M6.500 2.500v4L4 9.500h8L9.500 6.500v-4M8 9.500v4.500",
    "more": "*M7.3 2.8h1.4v1.4H7.3zM7.3 7.3h1.4v1.4H7.3zM7.3 11.8h1.4v1.4H7.3z",
    "close": "M4 4l8 8M12 4l-8 8",
    "up": "M4 10l4-4 4 4",
    "down": "M4 6l4 4 4-4",
    "previous": "M10 3.500L5.500 8l4.500 4.500",
    "next": "M6 3.500L10.500 8 6 12.500",
    "enlarge": "M9.500 2.500h4v4M13.500 2.500L9.500 6.500M6.500 13.500h-4v-4M2.500 13.500l4-4",
    "shrink": "M13.500 6.500h-4v-4M13.500 2.500L9.500 6.500M2.500 9.500h4v4M2.500 13.500l4-4",
}
_ROLES = QPalette.ColorRole


@lru_cache(maxsize=128)
def icon(name: str, color: str) -> QIcon:
    path = _ICONS[name]
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="{path.lstrip("*")}" '
        f'fill="{color if path[0] == "*" else "none"}" stroke="{color}" stroke-width="1.4" '
        'stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(svg.encode())).render(painter)
    return QIcon(pixmap)


def palette(theme: Theme) -> QPalette:
    result = QPalette(QColor(theme.panel), QColor(theme.panel))
    for color, roles in (
        (theme.ink, (_ROLES.WindowText, _ROLES.Text, _ROLES.ButtonText, _ROLES.ToolTipText)),
        (theme.paper, (_ROLES.Base, _ROLES.ToolTipBase, _ROLES.HighlightedText, _ROLES.Button)),
        (theme.accent, (_ROLES.Highlight, _ROLES.Accent, _ROLES.Link)),
        (theme.muted, (_ROLES.PlaceholderText,)),
    ):
        for role in roles:
            result.setColor(role, QColor(color))
    for role in (_ROLES.WindowText, _ROLES.Text, _ROLES.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.field))
    return result


def style_sheet() -> str:
    """The Qt style sheet of all themes. A window's property `theme` holds the title of its own.

    Setting a sheet anew stalls the window. So there is only one, and it sets no size of text.
    """
    rules = re.sub(r"(?s)/\*.*?\*/", "", read_text(resource("controls.qss")))
    return "".join(_rules_for(theme, rules) for theme in THEMES.values())


def _rules_for(theme: Theme, rules: str) -> str:
    colored = Template(rules).substitute(
        theme._asdict(),
        lit=mixed(theme.panel, theme.accent, 0.16),
        alert=mixed(theme.panel, theme.warning, 0.16),
        rim=mixed(theme.panel, theme.accent, 0.55),
        hover=mixed(theme.panel, theme.ink, 0.08),
    )
    # Each selector begins a line or follows a comma, with the name of a class of Qt's.
    return re.sub(r"(?m)(^|, )(?=Q)", rf'\1QMainWindow[theme="{theme.title}"] ', colored)
