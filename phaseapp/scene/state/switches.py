"""What a legend entry shows and hides."""

from typing import Literal, NamedTuple

from .scene import Scene


class Switch(NamedTuple):
    """What a legend entry shows and hides: a layer, a curve, or a series of the timeline.

    A curve is one that `plane.hidden_curves` can name.
    """

    kind: Literal["layer", "curve", "series"]
    name: str
    layer: str = ""  # that a curve is a part of
    parts: tuple[str, ...] = ()  # all the curves of that layer

    def is_on(self, scene: Scene) -> bool:
        plane = scene.plane
        if self.kind == "layer":
            return self.name in plane.layers
        if self.kind == "series":
            return self.name in scene.timeline.series
        return self.name not in plane.hidden_curves and self.layer in {"", *plane.layers}

    def turned(self, scene: Scene, is_on: bool) -> Scene:
        """The scene with this layer, curve or series shown or hidden.

        A layer is on while any of its curves is.
        """
        layers, hidden = scene.plane.layers, scene.plane.hidden_curves
        if self.kind == "layer":
            return scene.with_plane(layers=_having(layers, self.name, is_on))
        if self.kind == "series":
            # Where an intervention's removed belong is drawn unasked, unless it was hidden.
            if any(named.belongs_in == self.name for named in scene.model.interventions):
                hidden = _having(hidden, series_curve(self.name), not is_on)
            series = _having(scene.timeline.series, self.name, is_on)
            return scene.with_timeline(series=series).with_plane(hidden_curves=hidden)
        if self.layer and self.layer not in layers:
            layers, hidden = layers | {self.layer}, hidden.union(self.parts)
        hidden = _having(hidden, self.name, not is_on)
        if self.layer and hidden.issuperset(self.parts):
            layers, hidden = layers - {self.layer}, hidden.difference(self.parts)
        return scene.with_plane(layers=layers, hidden_curves=hidden)


def _having(names: frozenset[str], name: str, has_it: bool) -> frozenset[str]:
    return names | {name} if has_it else names - {name}


def series_curve(name: str) -> str:
    return f"series {name}"


def nullcline_switch(scene: Scene, variable: str) -> Switch:
    parts = tuple(f"nullcline {name}" for name in scene.plane.axes)
    return Switch("curve", f"nullcline {variable}", "nullclines", parts)


_BRANCHES = ("stable separatrices", "unstable separatrices")
SEPARATRICES = {
    name.split()[0]: Switch("curve", name, "separatrices", _BRANCHES) for name in _BRANCHES
}
BAND, CHANCE, DATA, FIXED_STEP, GHOST, UNTOUCHED = (
    Switch("curve", name) for name in ("band", "chance", "data", "fixed step", "ghost", "untouched")
)
