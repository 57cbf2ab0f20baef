"""The text panel: the lines beside the pictures, in the presentation and in a figure."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...analysis.readouts import all_readouts, outcome, readouts
from ...analysis.stages import stage_structure
from ...model.document import MOST_MAIN_READOUTS
from ...model.model import Model
from ...model.names import pretty
from ...model.noise import DRIFT_NOTE
from ...model.typeset import figure
from ..frames.frame import Frame
from ..state.scene import Scene
from .algebra import derived_r0
from .run_facts import (
    Fact,
    beside_r0,
    chance_and_chaos,
    estimates,
    final_values,
    first_peaks,
    intervention_effect,
    misfit,
    reproduction_now,
)
from .stages import stage_facts
from .summary import readout_fact, sentence


class Board(NamedTuple):
    """The contents of the text panel. A line that is hidden is empty."""

    model: Model
    title: str
    has_equations: bool
    values: str
    outcome: str
    fate: str
    notes: tuple[str, ...]  # what the picture cannot show; these are never hidden
    facts: tuple[Fact, ...]


def is_shown(scene: Scene, key: str, with_values: bool = False) -> bool:
    """Whether the text panel shows a line.

    Unless the scene says otherwise, an answer shows only with the layer that gives it away.
    """
    if key in scene.presentation.text:
        return scene.presentation.text[key]
    model, has_runs, has_answers = (
        scene.model,
        "trajectories" in scene.plane.layers,
        "equilibria" in scene.plane.layers,
    )
    if key.startswith("readout "):
        main = model.main_readouts
        if main is None:
            main = tuple(q.name for q in all_readouts(model)[:MOST_MAIN_READOUTS])
        return has_answers and key.removeprefix("readout ") in main
    usual = {
        "title": True,
        "equations": True,
        "values": with_values,
        "outcome": has_answers,
        "R0": has_answers,
        "R": has_answers and has_runs,
        "stages": has_answers and len(model.variables) > 1,
    }
    usual |= {"effect": has_runs, "chance": has_runs, "misfit": has_runs, "estimates": has_runs}
    return usual.get(key, False)


def board_of(frame: Frame, with_values: bool = False) -> Board:
    scene, found, model = frame.scene, frame.findings, frame.scene.model

    def shows(key: str) -> bool:
        return is_shown(scene, key, with_values)

    facts = [
        readout_fact(q, value) for q, value in readouts(frame.system) if shows(f"readout {q.name}")
    ]
    facts += derived_r0(scene) if shows("R0") else []
    facts = beside_r0(facts, reproduction_now(frame) if shows("R") else [])
    stages = stage_structure(frame.system) if shows("stages") else None
    facts += stage_facts(model, stages) if stages else []
    sources: dict[str, Callable[[Frame], list[Fact]]] = {
        "effect": intervention_effect,
        "chance": chance_and_chaos,
        "misfit": misfit,
        "estimates": partial(estimates, with_readouts=False),
        "peaks": first_peaks,
        "finals": final_values,
    }
    facts += [fact for key, source in sources.items() if shows(key) for fact in source(frame)]
    values = (f"{pretty(name)}\xa0=\xa0{figure(value)}" for name, value in scene.values.items())
    fate = found.fates.get(scene.trajectories.selected, "")
    has_drift_legend = scene.presentation.main_view in ("plane", "timeline")
    return Board(
        model,
        model.title if shows("title") else "",
        shows("equations"),
        ",  ".join(values) if shows("values") else "",
        outcome(frame.system) if shows("outcome") else "",
        f"This trajectory: {fate}." if fate and shows("fate") else "",
        tuple(
            map(
                sentence,
                (
                    *[DRIFT_NOTE] * (model.has_noise and not has_drift_legend),
                    *found.all_notes,
                    *(stages.notes if stages else ()),
                    *(found.fit.warnings if found.fit and shows("estimates") else ()),
                ),
            )
        ),
        tuple(facts),
    )
