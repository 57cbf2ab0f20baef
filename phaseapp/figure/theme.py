"""Colors.

The first three of a theme's series are Okabe and Ito's, darkened or lightened so that text is
legible. The others differ in lightness too, since the color-blind cannot tell six hues apart.
"""

from typing import NamedTuple

COLORS = 6  # in each theme's series


class Theme(NamedTuple):
    """A named set of colors, one for each role in the window and its pictures."""

    title: str
    paper: str
    panel: str
    rule: str
    ink: str
    muted: str
    field: str
    run: str
    accent: str
    warning: str
    cycle: str
    separatrix: str
    pen: str
    series: tuple[str, ...]
    tint: float  # how strongly a region is colored

    def color(self, index: int) -> str:
        return self.series[index % COLORS]

    def basin(self, index: int) -> str:
        return _BASINS[index % len(_BASINS)]


class Look(NamedTuple):
    """A theme with a size of text, which together decide how everything is drawn."""

    theme: Theme
    em: int  # the height of the smallest text, in pixels; everything else follows it


_BASINS = ("#56b4e9", "#e6b800", "#cc79a7", "#009e73", "#d55e00", "#8a7fe0")
THEMES = {
    "light": Theme(
        title="Light",
        paper="#ffffff",
        panel="#f4f5f7",
        rule="#d9dde3",
        ink="#1b2028",
        muted="#5a6472",
        field="#aeb6c1",
        run="#6b7686",
        accent="#0067a3",
        warning="#a63d00",
        cycle="#b0408a",
        separatrix="#00815e",
        pen="#d0202e",
        series=("#0072b2", "#c65400", "#00815e", "#4b2dab", "#6c3f00", "#901b6c"),
        tint=0.2,
    ),
    "dark": Theme(
        title="Dark",
        paper="#14171c",
        panel="#1d2128",
        rule="#363c47",
        ink="#eef1f5",
        muted="#a3adbb",
        field="#4f5866",
        run="#929dad",
        accent="#6cbdf0",
        warning="#ffab70",
        cycle="#ee8fc8",
        separatrix="#35cfa2",
        pen="#ff7078",
        series=("#56b4e9", "#f59b3d", "#35cfa2", "#757eea", "#fcea3f", "#b475a2"),
        tint=0.2,
    ),
    "contrast": Theme(
        title="High contrast",
        paper="#000000",
        panel="#000000",
        rule="#6e6e6e",
        ink="#ffffff",
        muted="#d9d9d9",
        field="#858585",
        run="#c4c4c4",
        accent="#6fd0ff",
        warning="#ffc48a",
        cycle="#ff9fe0",
        separatrix="#3df5b8",
        pen="#ff8a8a",
        series=("#6fd0ff", "#ffb000", "#3df5b8", "#8790fc", "#f3f37e", "#f363b4"),
        tint=0.24,
    ),
}


def mixed(color: str, other: str, share: float) -> str:
    """A color with a share of another mixed in. Both are written as #rrggbb."""
    pairs = zip(bytes.fromhex(color[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()
