"""Which views a scene shows, and how they share the room."""

from collections.abc import Iterator
from typing import NamedTuple

from ..state.scene import Scene
from .registry import open_views, registered_views

_OWN_TITLES = {
    "plane": "Phase plane",
    "timeline": "Timeline",
    "board": "Equations and readouts",
    "details": "The chosen equilibrium or cycle",
    "working": "The algebra",
}
LEAST_SHARE = 0.1  # of a split, so that a divider cannot hide a view
Rect = tuple[float, float, float, float]  # left, top, right, bottom


class Split(NamedTuple):
    """A division of the room among views or further splits, in a row or one above another."""

    is_row: bool
    parts: tuple["Split | str", ...]
    shares: tuple[float, ...]

    @property
    def key(self) -> str:
        """The split's name, such as "plane | (board / timeline)".

        A scene keeps its dividers under these.
        """
        names = (part if isinstance(part, str) else f"({part.key})" for part in self.parts)
        return (" | " if self.is_row else " / ").join(names)


def _split(scene: Scene, is_row: bool, *weighted: tuple[Split | str, float]) -> Split | str:
    parts, weights = zip(*weighted, strict=True)
    if len(parts) == 1:
        return weighted[0][0]
    split = Split(is_row, parts, weights)
    own = scene.presentation.dividers.get(split.key, ())
    weights = own if len(own) == len(parts) else weights
    return split._replace(shares=tuple(weight / sum(weights) for weight in weights))


def view_titles() -> dict[str, str]:
    """The title of every view by name: those that all scenes have, and the registered ones."""
    return _OWN_TITLES | {name: kind.title for name, kind in registered_views().items()}


def further_views(scene: Scene, is_presenting: bool) -> list[str]:
    """The names of the views on show besides the plane, the timeline and the text panel."""
    text = ["working"] if scene.algebra.steps else ["details"] if scene.plane.chosen else []
    return [*(text if is_presenting else ()), *(view.name for view in open_views(scene))]


def arrangement(scene: Scene, is_presenting: bool) -> Split | str:
    """The layout of a scene's views. In the window, its panels stand in for those of text."""
    main, only = scene.presentation.main_view, scene.presentation.only_view
    second, further = (
        "timeline" if main == "plane" else "plane",
        further_views(scene, is_presenting),
    )
    if only in (main, second, *further) or (is_presenting and only == "board"):
        return only
    square = [view.name for view in open_views(scene) if view.is_square]
    if not is_presenting and (beside := square or further[: len(further) // 2]):
        upper = _split(scene, True, (main, 50), *((name, 50) for name in beside))
        wide = (name for name in further if name not in beside)
        lower = _split(scene, True, (second, 37), *((name, 63) for name in wide))
        return _split(scene, False, (upper, 65 if square else 54), (lower, 35 if square else 46))
    if not is_presenting:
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
    sizes = ((name, 110 if name == "working" else 90 if name in square else 62) for name in further)
    right = _split(scene, False, ("board", 38), *sizes)
    return _split(scene, True, (left, 54), (right, 46))


def places(part: Split | str, rect: Rect) -> Iterator[tuple[Split | str, Rect]]:
    """Yields the rectangle of each split and view, a split before what it holds."""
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
    """The scene with the divider after part k of a split moved to a share of that split."""
    shares = list(split.shares)
    both = shares[k] + shares[k + 1]
    shares[k] = min(max(place - sum(shares[:k]), LEAST_SHARE), both - LEAST_SHARE)
    shares[k + 1] = both - shares[k]
    if min(shares) <= 0:
        return scene
    return scene.with_presentation(
        dividers={**scene.presentation.dividers, split.key: tuple(round(s, 3) or s for s in shares)}
    )
