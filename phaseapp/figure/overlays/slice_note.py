"""A note in the legend, where the field is that of one slice or one time."""

from collections.abc import Iterator

from ...model.names import pretty
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.totals import sliced_variables
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay


class SliceNote(Overlay):
    """The layer that only adds a note to the legend, on which slice or time the field is for."""

    legend_width = 24

    def applies(self, scene: Scene) -> bool:
        is_partial = bool(sliced_variables(scene)) or scene.model.depends_on_time
        has_field = bool(scene.plane.layers & {"field", "nullclines", "signs"})
        return (
            is_partial and has_field and scene.model.kind == "flow" and scene.plane_kind != "cobweb"
        )

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        scene, places = frame.scene, []
        held = [f"{pretty(name)} = {figure(value, 3)}" for name, value in frame.held.items()]
        if held:
            places.append("the slice " + ", ".join(held if len(held) < 4 else [*held[:3], "…"]))
        if scene.model.depends_on_time:
            places.append(f"t = {figure(frame.time, 3)}")
        curves = "Field and nullclines" if "nullclines" in scene.plane.layers else "Field"
        curves = curves if scene.plane_kind == "plane" else "Growth"
        yield LegendEntry(f"{curves} for {' at '.join(places)}", "none")
