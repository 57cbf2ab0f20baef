"""A frozen portrait, drawn faintly."""

from collections.abc import Iterator

from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.switches import GHOST
from ...scene.state.what_if import scenario_names
from ...scene.text.summary import symbol_of
from ..legend import LegendEntry
from ..marks import dash_for, symbol
from ..theme import Theme
from .cycles import cycle_line
from .equilibria import visible_equilibria
from .nullclines import draw_nullclines
from .overlay import Overlay, Painting
from .runs import draw_runs


class Ghost(Overlay):
    """The layer of the ghost: a frozen scene's nullclines, trajectories, cycles and equilibria."""

    curve = GHOST
    legend_width = 13

    def applies(self, scene: Scene) -> bool:
        return scene.ghost is not None

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if not (ghost := frame.ghost):
            return
        layers, is_map, theme = (
            ghost.scene.plane.layers,
            ghost.scene.model.kind == "map",
            canvas.theme,
        )
        if "nullclines" in layers:
            draw_nullclines(canvas, where.plot, ghost, 0.35)
        if "trajectories" in layers:
            runs = [track.run for track in ghost.tracks]
            draw_runs(canvas, where, runs, is_map, theme.run, 1.8, 0.45)
        if "cycles" in layers and not is_map:
            for cycle in ghost.findings.cycles or ():
                line = cycle_line(where, ghost, cycle)
                canvas.line(line, theme.cycle, 3.4, 0.4, dash_for(cycle.stability))
        for point, x, y in visible_equilibria(where, ghost):
            symbol(canvas, x, y, symbol_of(point), theme.field, 0.85)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        scene = frame.scene
        pairs = zip(scenario_names(scene), scene.scenarios, strict=True)
        name = next((text for text, item in pairs if item.scene is scene.ghost), "frozen")
        text = name if name == "frozen" else f"frozen: {name}"
        yield LegendEntry(text, "line", theme.run, opacity=0.4)
