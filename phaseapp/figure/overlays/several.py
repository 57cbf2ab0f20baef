"""The selected trajectory for several values of a parameter or a start."""

from ...scene.state.scene import Scene
from ...scene.state.what_if import present_name
from ..alternatives import name_lines, shown_alternatives, style_of
from .overlay import Overlay, Painting
from .runs import draw_runs


class SeveralValues(Overlay):
    def applies(self, scene: Scene) -> bool:
        has_runs = "trajectories" in scene.plane.layers
        return has_runs and bool(scene.comparison.values) and scene.plane_kind != "phase line"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        is_map = frame.scene.model.kind == "map"
        for item in shown_alternatives(frame):
            if not item.of.is_scenario:
                opacity = style_of(item, frame.scene)[0]
                draw_runs(canvas, where, [item.run], is_map, canvas.theme.ink, 1.5, opacity)
                if not frame.is_draft:
                    labels.add_curve(item.of.name, [where.path(item.run)])

    def label(self, painting: Painting) -> None:
        """Labels the curves once a drag rests, since placing nine labels takes most of a frame."""
        canvas, where, frame, labels = painting
        if frame.is_draft or not frame.track:
            return
        labels.add_curve("selected", [where.path(frame.track.run)])
        items = (item for item in shown_alternatives(frame) if not item.of.is_scenario)
        lines = [(item.of.name, item.of.name, where.path(item.run)) for item in items]
        lines.append(("selected", present_name(frame.scene), where.path(frame.track.run)))
        name_lines(labels, lines, canvas.theme.ink)
