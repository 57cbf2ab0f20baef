"""Writing into a model that only a share of its cases is reported."""

import re
from dataclasses import replace
from itertools import count

from ...data.choices import with_column
from ...data.meanings import meaning_of
from ...model.document import FORMAT, build_model
from ...model.model import Model
from ...model.names import canonical
from .editing import unsaved_source
from .scene import Scene

_FIRST_SHARE = 0.5
_SHARE = {"meaning": "share of the cases that is reported", "range": [0, 1]}


def wholly_reported(scene: Scene) -> str:
    """The first tied quantity that counts cases with no share, such as new(I); or else ""."""
    names = (name for name, _ in scene.data.ties) if scene.data else ()
    return next((name for name in names if meaning_of(scene.model, name)), "")


def _unused(model: Model, stem: str) -> str:
    """A name that the model does not have: the stem, or the stem with a number."""
    words = re.findall(r"\w+", canonical(model.document["equations"]))
    taken = {*words, *model.parameters, *(item.name for item in (*model.derived, *model.readouts))}
    names = (f"{stem}{k}" if k > 1 else stem for k in count(1))
    return next(name for name in names if name not in taken)


def with_reported_share(scene: Scene) -> Scene:
    """The scene with lines such as `reported = rho new(I)` added, and the column tied to that."""
    if not (scene.data and (cases := wholly_reported(scene))):
        return scene
    document, column = scene.model.document, dict(scene.data.ties)[cases]
    share, term = _unused(scene.model, "rho"), _unused(scene.model, "reported")
    lines = [
        document["equations"].rstrip(),
        f"{term} = {share} {cases}",
        f"{share} = {_FIRST_SHARE}",
    ]
    changes = {
        "format": FORMAT,
        "equations": "\n".join([*lines, ""]),
        "parameters": {**document.get("parameters", {}), share: _SHARE},
    }
    model = build_model({**document, **changes})
    values = {**model.parameters, **scene.values}
    after = replace(scene, model=model, values=values, source=unsaved_source(scene))
    data = with_column(model, scene.data, term, column)
    after = after.with_timeline(series=scene.timeline.series - {cases} | {term}, ranges={})
    return after.with_fit(data=data, free=(*scene.fit.free, share))
