"""How the side panels and the plots share the window's width. All widths are in ems."""

from typing import NamedTuple


class Width(NamedTuple):
    """The least and the usual width of a panel, in ems."""

    least: float
    usual: float


MODEL, EDITOR, DRAWER = Width(17, 22), Width(29, 31), Width(18, 18)
RESULTS, ALGEBRA = Width(16, 20), Width(22, 29)
_PLOTS = Width(40, 58)  # the panels narrow to keep the usual, and one folds to keep the least


def has_room(whole: float, left: Width, right: Width) -> bool:
    """Whether both panels, at their narrowest, leave the plots enough."""
    return whole - left.least - right.least >= _PLOTS.least


def side_widths(whole: float, left: Width, right: Width | None) -> tuple[float, float]:
    """The widths of the two panels, which give up the same share of what they can spare."""
    right = right or Width(0, 0)
    spare = left.usual - left.least + right.usual - right.least
    lacking = _PLOTS.usual + left.usual + right.usual - whole
    share = min(max(lacking / spare, 0), 1) if spare else 0
    return (
        left.usual - share * (left.usual - left.least),
        right.usual - share * (right.usual - right.least),
    )
