"""The scene for an edited model, which keeps everything that still means something."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...analysis.framing import span_for
from ...model.model import Model, Values
from ..state.data import showing_data
from ..state.part import Edit
from ..state.scene import Scene
from .building import first_scene, with_rates_in_view


def _settings(scene: Scene) -> dict[str, object]:
    """Everything in a scene that is carried over an edit by itself, by name."""
    views = {f"view {name}": view for name, view in scene.views.items()}
    return {**scene.parts, **views, "span": scene.span, "scenarios": scene.scenarios}


class Revision(NamedTuple):
    """The scene after an edit, with the scenes in which the user last set each of its parts.

    A text passes through states that lack a variable. Each edit therefore starts from those
    scenes, and not from the result of the edit before, so that what was lost comes back.
    """

    scene: Scene
    sources: Mapping[str, Scene]

    def sources_for(self, scene: Scene) -> dict[str, Scene]:
        """The sources for a further edit, now that the user has gone on to this scene."""
        present, left = _settings(scene), _settings(self.scene)
        earlier = self.sources if scene.model is self.scene.model else {}
        kept = {name: s for name, s in earlier.items() if present.get(name) == left.get(name)}
        return dict.fromkeys(present, scene) | kept


def revised(
    scene: Scene, model: Model, values: Values | None = None, last: Revision | None = None
) -> Revision:
    """The scene for an edited model. `last` is the revision before, if there was one.

    Without `values`, the sliders keep their places unless the edit changed their numbers.
    """
    sources = (last or Revision(scene, {})).sources_for(scene)
    preset = scene.preset if scene.preset in model.setups else None
    if values is None:
        declared = model.setup(preset).parameters
        values = {
            k: v for k, v in scene.values.items() if scene.setup.parameters[k] == declared.get(k)
        }
    fresh = first_scene(model, scene.source, preset, values)
    fit = sources["fit"].fit.carried(Edit(sources["fit"], fresh), fresh.fit)
    if fit.data:
        fresh = with_rates_in_view(showing_data(fresh, fit.data))
    if (edit := Edit(sources["plane"], fresh)).keeps_motion and not edit.declares_anew("window"):
        fresh = replace(fresh, home=edit.before.home)
    parts: dict[str, Any] = {
        name: sources[name].parts[name].carried(Edit(sources[name], fresh), usual)
        for name, usual in fresh.parts.items()
    }
    views = {
        name: source.views[name].carried(Edit(source, fresh))
        for key, source in sources.items()
        if (name := key.removeprefix("view ")) != key
    }
    result = replace(
        fresh,
        **parts,
        span=_span(Edit(sources["span"], fresh)),
        views={name: view for name, view in views.items() if view is not None},
        scenarios=tuple(item for item in sources["scenarios"].scenarios if item.suits(model)),
    )
    return Revision(result, sources)


def _span(edit: Edit) -> float:
    """The span after an edit. Only one that the program chose follows the equations."""
    old = edit.before
    if edit.declares_anew("span") or (old.model.kind == "map") != (edit.after.model.kind == "map"):
        return edit.after.span
    if edit.keeps_motion:
        return old.span
    preset = old.preset if old.preset in old.model.setups else None
    return edit.after.span if old.span == span_for(old.model, old.values, preset) else old.span
