"""Which views a scene shows, and how they share the room."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..state.scene import Scene

VIEWS = {
    "plane": "Phase plane",
    "timeline": "Timeline",
    "board": "Equations and readouts",
    "details": "The chosen equilibrium or cycle",
    "bifurcations": "Bifurcation diagram",
    "regions": "Map of outcomes",
    "space": "Three variables",
    "working": "The working",
}
_SQUARE = ("regions", "space")  # in the window, these stand beside the main view
LEAST_SHARE = 0.1  # of a split, so that a divider cannot hide a view
Rect = tuple[float, float, float, float]  # left, top, right, bottom


class Split(NamedTuple):
    """Views or further splits, in a row or one above another."""

    is_row: bool
    parts: tuple["Split | str", ...]
    shares: tuple[float, ...]

    @property
    def key(self) -> str:
        """Such as "plane | (board / timeline)". A scene keeps its dividers under these."""
        names = (part if isinstance(part, str) else f"({part.key})" for part in self.parts)
        return (" | " if self.is_row else " / ").join(names)


def _split(scene: Scene, is_row: bool, *weighted: tuple[Split | str, float]) -> Split | str:
    parts, weights = zip(*weighted, strict=True)
    if len(parts) == 1:
        return weighted[0][0]
    split = Split(is_row, parts, weights)
    own = scene.dividers.get(split.key, ())
    weights = own if len(own) == len(parts) else weights
    return split._replace(shares=tuple(weight / sum(weights) for weight in weights))


def further_views(scene: Scene, is_wall: bool) -> list[str]:
    """Those besides the plane, the timeline and the board."""
    shown = {
        "details": is_wall and scene.chosen and not scene.working,
        "working": is_wall and scene.working,
        "bifurcations": scene.varied,
        "regions": scene.mapped,
        "space": scene.in_space,
    }
    return [name for name, is_shown in shown.items() if is_shown]


def arrangement(scene: Scene, is_wall: bool) -> Split | str:
    """On the wall, or else in the window, whose panels stand in for the board and the details."""
    main, further = scene.main_view, further_views(scene, is_wall)
    second = "timeline" if main == "plane" else "plane"
    if scene.only_view in (main, second, *further) or (is_wall and scene.only_view == "board"):
        return scene.only_view
    if not is_wall and (square := [name for name in further if name in _SQUARE]):
        upper = _split(scene, True, (main, 50), *((name, 50) for name in square))
        wide = (name for name in further if name not in square)
        lower = _split(scene, True, (second, 37), *((name, 63) for name in wide))
        return _split(scene, False, (upper, 65), (lower, 35))
    if not is_wall:
        lower = _split(scene, True, (second, 37), *((name, 63) for name in further))
        return _split(scene, False, (main, 54 if further else 65), (lower, 46 if further else 35))
    if further in ([], ["details"]):  # so that choosing an equilibrium does not move the plane
        parts = (
            [("board", 25), ("details", 45), (second, 30)]
            if further
            else [("board", 44), (second, 56)]
        )
        right = _split(scene, False, *parts)
        return _split(scene, True, (main, 56), (right, 44))
    if further == ["space"]:  # it holds all that the plane does
        right = _split(scene, False, ("board", 28), (main, 40), (second, 32))
        return _split(scene, True, ("space", 54), (right, 46))
    left = _split(scene, False, (main, 66), (second, 34))
    sizes = (
        (name, 110 if name == "working" else 90 if name in _SQUARE else 62) for name in further
    )
    right = _split(scene, False, ("board", 38), *sizes)
    return _split(scene, True, (left, 54), (right, 46))


def places(part: Split | str, rect: Rect) -> Iterator[tuple[Split | str, Rect]]:
    """Of each split, and then of what it holds."""
    yield part, rect
    if isinstance(part, str):
        return
    left, top, right, bottom = rect
    gone = 0.0
    for inner, share in zip(part.parts, part.shares, strict=True):
        begin, gone = gone, gone + share
        if part.is_row:
            yield from places(
                inner, (left + begin * (right - left), top, left + gone * (right - left), bottom)
            )
        else:
            yield from places(
                inner, (left, top + begin * (bottom - top), right, top + gone * (bottom - top))
            )


def with_divider(scene: Scene, split: Split, k: int, place: float) -> Scene:
    """With the divider after part k moved to a share of the split."""
    shares = list(split.shares)
    both = shares[k] + shares[k + 1]
    shares[k] = min(max(place - sum(shares[:k]), LEAST_SHARE), both - LEAST_SHARE)
    shares[k + 1] = both - shares[k]
    if min(shares) <= 0:
        return scene
    return replace(
        scene, dividers={**scene.dividers, split.key: tuple(round(s, 3) or s for s in shares)}
    )
