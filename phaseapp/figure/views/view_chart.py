"""What the chart of a view must do. A subclass registers itself for its kind of view."""

from typing import Any, ClassVar, Generic, TypeVar

from ...model.assumptions import Answer
from ...scene.state.scene import Scene
from ...scene.views.registry import View, import_modules_of
from ...solve.runs import Axis
from ..canvas import Box, Canvas
from ..chart import Chart
from ..labels import Labels
from ..plot import Plot
from ..theme import Look

V = TypeVar("V", bound=View)
C = TypeVar("C")
Point = tuple[float, float]  # in pixels
_charts: dict[str, type["ViewChart[Any, Any]"]] = {}


class ViewChart(Generic[V, C]):
    """One picture of a view, laid out in an area. It serves the screen and exports alike.

    Its content is the result of the view's work, or the scene's Frame if the view has no work.
    A gesture returns the scene that it leads to.
    """

    kind: ClassVar[type[View]]
    help: ClassVar[str] = ""  # on its gestures, for a tooltip
    avoids_present: ClassVar[bool] = False  # its labels keep off what `draw_present` draws
    chart: Chart

    def __init_subclass__(cls) -> None:
        _charts[cls.kind.name] = cls

    def __init__(self, area: Box, look: Look, scene: Scene, view: V, content: C) -> None:
        self.scene, self.view, self.content, self.look = scene, view, content, look
        self.notes: list[str] = []  # all of them, though the chart may have room for fewer
        self.chart = self.lay_out(area)

    def lay_out(self, area: Box) -> Chart:
        """Returns the plot with its axes, titles and legend."""
        raise NotImplementedError

    def draw(self, canvas: Canvas) -> Labels | None:
        """Draws the content. Any text in it is placed by a `Labels`, which is returned."""
        raise NotImplementedError

    def draw_present(self, canvas: Canvas, plot: Plot, scene: Scene, time: float | None) -> None:
        """Draws what follows a slider or the time cursor at once. With no cursor, time is None."""

    def axes(self, scene: Scene, view: V) -> tuple[Axis, Axis]:
        """Returns the axes for later settings, so that the picture can follow a pan at once."""
        return self.chart.plot[1:]

    def is_about(self, view: V) -> bool:
        """Whether places on this picture still mean something with later settings."""
        return view.subject == self.view.subject

    def outdated_part(self, scene: Scene) -> Box | None:
        """Returns the only part that is wrong for a later scene, or None if all of it is."""
        return None

    def dragged(self, scene: Scene, plot: Plot, origin: Point, place: Point) -> Scene:
        """Returns the scene for a drag to a place. This chart and the scene are of its start."""
        return scene

    def draw_drag(self, canvas: Canvas, origin: Point, place: Point) -> None:
        """Draws a drag that does not change the scene until it ends."""

    def dropped(self, origin: Point, place: Point) -> Answer | None:
        """Returns the edit of the equations that a drag asks for when it ends, if any."""
        return None

    def cursor_at(self, place: Point) -> str:
        """Returns the mouse cursor for a place: "cross", "move", "point", or nothing."""
        return "cross"

    def clicked(self, scene: Scene, plot: Plot, place: Point) -> Scene:
        """Returns the scene after a click."""
        return scene


def chart_class(name: str) -> type[ViewChart[Any, Any]]:
    """The chart for the view with that name."""
    import_modules_of(__package__)
    return _charts[name]
