import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.readouts import outcome, readouts
from phaseapp.model.catalog import built_in_entries
from phaseapp.model.functions import evaluate
from phaseapp.solve.system import System

from .labels import CLAIMED, LINES, MEASURED, NAMES
from .outcomes import OUTCOMES
from .seen import Seen
from .settings import settings

KEYS = [entry.key for entry in built_in_entries()]
KINDS = ["ends", "thresholds", "random"]
# A readout at these settings is 0 or far larger than this.
ROUNDING = 1e-12


def is_right(seen, name, value):
    if 0 < abs(value) < ROUNDING:
        return False
    if name in CLAIMED:
        return CLAIMED[name](seen, value)
    return value == pytest.approx(MEASURED[name](seen), rel=1e-4, abs=1e-7)


def false_words(seen):
    """Each thing that the model says at this setting, and that the analysis contradicts."""
    model, sentence = seen.model, outcome(seen.system)
    if sentence and not OUTCOMES[sentence](seen):
        yield f"outcome: {sentence}"
    for point in seen.analyzer.equilibria if model.equilibrium_names else ():
        if not (point.name and NAMES[point.name](seen, point)):
            yield f"name: {point.name!r} for the {point.label} at {point.state}"
    for item, value in readouts(seen.system):
        if not is_right(seen, item.name, value):
            yield f"readout: {item.name} = {value}"
    for line, level in zip(model.thresholds, seen.levels, strict=True):
        if not LINES[line.label](seen, level):
            yield f"line: {line.label} at {level}"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("key", KEYS)
@pytest.mark.quick_only_for("harvested-logistic", "holling-ii", "logistic-map", "sir")
def test_a_model_says_what_the_analysis_finds(key, kind):
    model = phaseapp.load(key)
    with np.errstate(all="ignore"):
        faults = [
            (fault, values)
            for values in settings(key, model, kind)
            for fault in false_words(Seen(key, model, values))
        ]
    assert not faults


@pytest.mark.parametrize("key", KEYS)
def test_those_settings_reach_every_sentence(key):
    model = phaseapp.load(key)
    scale = np.ones(len(model.variables))
    said = {
        outcome(System(model, values, scale))
        for kind in KINDS
        for values in settings(key, model, kind)
    }
    assert said - {""} == {item.text for item in model.outcomes}


@pytest.mark.parametrize("key", KEYS)
def test_starts_stay_feasible_at_the_slider_ends(key):
    model = phaseapp.load(key)
    ends = [{name: end} for name, info in model.parameter_info.items() for end in info.range]
    for preset in (None, *model.presets):
        for values in (model.values(change, preset) for change in ends):
            for start in model.setup(preset).starts:
                state = dict(zip(model.variables, model.state(start, values), strict=True))
                margins = [evaluate(margin, values | state) for margin in model.feasible]
                assert min(margins, default=0) > -1e-6, (preset, values, start)
