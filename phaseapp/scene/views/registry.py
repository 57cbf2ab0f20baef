"""The views that a scene can open. A subclass of `View` registers itself.

The chooser, the menus, the layout, files, exports and `render --view` all read this registry.
"""

import importlib
import pkgutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

from ...model.model import Range
from ...model.names import pretty
from ..state.scene import Scene, ViewPart

T_co = TypeVar("T_co", covariant=True)
_views: dict[str, type["View"]] = {}


class Stepwise(Protocol[T_co]):
    """Long work, as a hashable value that holds all that its result depends on."""

    def steps(self) -> Iterator[tuple[float, T_co]]:
        """Yields the share that is done, and the result so far. The last is the whole result."""


class Setting(NamedTuple):
    """A choice that a view offers, such as the parameter on one of its axes."""

    label: str
    chosen: str
    options: Mapping[str, str]  # the words for each value


class View(ViewPart):
    """A kind of view. A subclass is a frozen dataclass, whose fields are the view's settings."""

    title: ClassVar[str]
    about: ClassVar[str] = ""  # what it shows, in a few words
    short_title: ClassVar[str] = ""  # for a button
    words: ClassVar[str] = ""  # what users might search for, besides its title
    keys: ClassVar[str] = ""  # its shortcut
    needs: ClassVar[str] = ""  # what `render --view` must be given, if the view cannot open unasked
    rank: ClassVar[int] = 100  # its place among the views
    is_square: ClassVar[bool] = False  # it stands beside the main view, and not under it
    is_quick: ClassVar[bool] = False  # its work follows a drag, and does not wait for it to rest

    def __init_subclass__(cls) -> None:
        _views[cls.name] = cls

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        """Whether the scene's model can have this view."""
        return True

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        """Returns the settings with which the view opens. The likeliest parameters come first."""
        raise NotImplementedError

    @classmethod
    def toggled(cls, scene: Scene, parameters: Sequence[str] = ()) -> Scene:
        """Returns the scene with this view closed if it is open, and otherwise opened."""
        if cls.of(scene) or not cls.applies(scene):
            return scene.without_view(cls.name)
        return scene.with_view(cls.first(scene, parameters or tuple(scene.values)))

    def work(self, scene: Scene) -> Stepwise[Any] | None:
        """Returns the view's background work, or None if it shows the scene's frame."""
        return None

    @property
    def subject(self) -> tuple[str, ...]:
        """What the view's axes mean. The pen's marks show only while this is the same."""
        return ()

    def settings(self, scene: Scene) -> list[Setting]:
        """Returns the choices that the view offers."""
        return []

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        """Returns the view's settings after the k-th choice was given a value."""
        return self

    def ranges(self, scene: Scene) -> dict[str, Range]:
        """Returns the ranges of the horizontal and vertical axes by title, if they can be set."""
        return {}

    def with_ranges(self, horizontal: Range, vertical: Range) -> Self:
        """Returns the view's settings after a pan or a zoom."""
        return self

    def reset(self, scene: Scene) -> Self:
        """Returns the view's settings with the ranges or angles that it first had."""
        return self


def named(names: Iterable[str]) -> dict[str, str]:
    """The options of a Setting that offers variables or parameters."""
    return {name: pretty(name) for name in names}


def swapped_in(names: Sequence[str], k: int, name: str) -> tuple[str, ...]:
    """The names with one put at place k. If another place has it already, the two swap."""
    return tuple(
        name if i == k else names[k] if old == name else old for i, old in enumerate(names)
    )


def likeliest_first(scene: Scene, current: str, bifurcating: Collection[str] = ()) -> list[str]:
    """The parameters for a view that opens: from the current one on, those with ticks first."""
    names = list(scene.values)
    k = names.index(current) if current in names else 0
    rest = sorted([*names[k + 1 :], *names[:k]], key=lambda name: name not in bifurcating)
    return [*names[k : k + 1], *rest]


@cache
def import_modules_of(package: str) -> None:
    """Imports every module of a package, so that their classes register themselves."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")


def registered_views() -> dict[str, type[View]]:
    """Every kind of view by name, in the order in which they are offered."""
    import_modules_of(__package__)
    return dict(sorted(_views.items(), key=lambda item: item[1].rank))


def open_views(scene: Scene) -> list[View]:
    """The settings of the scene's open views, in the order in which views are offered."""
    found = (view for view in scene.views.values() if isinstance(view, View))
    return sorted(found, key=lambda view: view.rank)
