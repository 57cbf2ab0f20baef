"""A frame in words: what the inspector lists, and the audience reads."""

from collections.abc import Sequence
from typing import NamedTuple

from ...analysis.angles import listed_once
from ...analysis.cycles.checks import cycle_warnings
from ...analysis.cycles.map_orbits import longest_solved
from ...analysis.feasible import broken_bounds, start_warnings
from ...analysis.readouts import outcome, readouts
from ...analysis.results import Cycle, Equilibrium, EquilibriumCurve
from ...analysis.stages import stage_structure
from ...model.assumptions import Assumption
from ...model.model import Model, Quantity
from ...model.names import pretty
from ...model.typeset import figure, place_text, spectrum_text
from ...solve.interventions import Intervention
from ...solve.periodicity import TURN, angles, forcing_period
from ..frames.frame import Frame
from ..state.assumed import scene_assumptions
from ..state.plane import Choice
from ..state.scene import Scene
from ..state.totals import reduction_of
from .algebra import derived_r0
from .proofs import is_proved_center, no_cycle_lines
from .run_facts import (
    MOST_VARIABLES,
    Fact,
    beside_r0,
    chance_and_chaos,
    estimates,
    final_values,
    first_peaks,
    forcing,
    intervention_effect,
    misfit,
    noise_step,
    reproduction_now,
)
from .stages import stage_rows

MOST_WARNINGS, _MOST_LISTED = 8, 30
CLICK_TO_SHOW = ": click to show"
_MOST_BEYOND, _MOST_CURVES, _MOST_CYCLES = 4, 6, 12
_EDGE = 1e-6  # of the window; a curve is clipped to it far more exactly


class Entry(NamedTuple):
    """One item in a list of results, such as an equilibrium, a cycle or a trajectory."""

    symbol: str
    title: str
    lines: tuple[str, ...]
    is_chosen: bool = False
    target: Choice | int | None = None  # what choosing it chooses


class Summary(NamedTuple):
    """All the results of a frame as text, grouped as the inspector lists them."""

    outcome: str
    totals: str  # the line that says at which conserved totals the portrait is
    readouts: list[Fact]
    stages: list[Entry]  # the long run of a linear map with no negative entry
    notes: list[str]
    equilibria: list[Entry] | None
    cycles: list[Entry] | None
    runs: list[Entry]
    interventions: list[Entry]
    fate: str
    headlines: list[Fact]  # of the selected trajectory
    facts: list[Fact]
    fit: list[Fact]
    assumptions: tuple[Assumption, ...]


def symbol_of(point: Equilibrium) -> str:
    return "saddle" if point.type == "saddle" else point.stability


def sentence(text: str) -> str:
    """The text as a sentence: with a full stop, and a capital unless it begins with a name."""
    first = text.partition(" ")[0]
    is_word = first == "a" or (len(first) > 1 and first.isalpha() and first.isascii())
    text = text[:1].upper() + text[1:] if is_word else text
    return text if text.endswith((".", "?")) else f"{text}."


def readout_fact(item: Quantity, value: float) -> Fact:
    return item.label or pretty(item.name), f"{figure(value)} {item.unit}".strip()


def other_warnings(model: Model) -> list[str]:
    """The model's warnings that are not about how its text is read, which the assumptions say."""
    return [text for text in model.warnings if text not in model.equations.warnings]


def summarize(frame: Frame) -> Summary:
    scene, found = frame.scene, frame.findings
    values = [readout_fact(item, value) for item, value in readouts(frame.system)]
    values = beside_r0([*values, *derived_r0(scene)], reproduction_now(frame))
    values += forcing(frame)
    assumptions = scene_assumptions(scene)
    notes = [*other_warnings(scene.model)[:MOST_WARNINGS], *found.all_notes]
    notes += start_warnings(
        frame.system, [scene.state(scene.trajectory)] if scene.trajectory else []
    )
    notes += cycle_warnings(found.cycles or ())
    equilibria = cycles = None
    if found.equilibria is not None:
        equilibria = _equilibria(frame, found.equilibria)
    if found.cycles is not None:
        cycles = _cycles(frame, found.cycles)
    first = max(
        0,
        min(
            scene.trajectories.selected - _MOST_LISTED + 1,
            len(scene.trajectories.items) - _MOST_LISTED,
        ),
    )
    runs = [
        _run(frame, i) for i in range(len(scene.trajectories.items))[first : first + _MOST_LISTED]
    ]
    interventions = [
        Entry("", _when(scene, item), (item.text(scene.model),), target=k)
        for k, item in enumerate(scene.trajectory.interventions if scene.trajectory else ())
    ]
    reduction = reduction_of(scene)
    fate = found.fates.get(scene.trajectories.selected, "")
    return Summary(
        outcome(frame.system),
        f"The total never changes, so this is the portrait for {reduction.text}."
        if reduction
        else "",
        values,
        _stages(frame),
        [*map(sentence, notes)],
        equilibria,
        cycles,
        runs,
        interventions,
        fate,
        [*intervention_effect(frame), *chance_and_chaos(frame)],
        [*first_peaks(frame), *final_values(frame), *noise_step(frame)],
        [*misfit(frame), *estimates(frame)],
        assumptions,
    )


def _stages(frame: Frame) -> list[Entry]:
    if not (found := stage_structure(frame.system)):
        return []
    factor = Entry("", f"growth factor {figure(found.growth_factor)}", found.notes)
    rows = stage_rows(frame.scene.model, found)
    return [factor, *(Entry("", title, (text,)) for title, text in rows)]


def _when(scene: Scene, item: Intervention) -> str:
    if item.end is None:
        return f"{'from' if item.name in scene.values else 'at'} {scene.time_text(item.time)}"
    return f"from {scene.time_text(item.time)} to {scene.time_text(item.end)}"


def _equilibria(frame: Frame, points: Sequence[Equilibrium]) -> list[Entry]:
    """The entries for a frame's equilibria. Those in view come first."""
    scene, found = frame.scene, frame.findings
    turns = angles(frame.system)
    points = listed_once(points, turns, frame.system.scale, [frame.chosen])
    inside = [point for point in points if not scene.is_beyond_view(point.state)]
    beyond = [point for point in points if point not in inside]
    entries = [_equilibrium(frame, point) for point in inside[:_MOST_LISTED]]
    for curve in found.curves[:_MOST_CURVES]:
        unseen = Entry("curve", "a curve of equilibria", ("outside the view",))
        entries += [_curve(scene, part) for part in curve.within(scene.surveyed)] or [unseen]
    for point in beyond[:_MOST_BEYOND]:
        entry = _equilibrium(frame, point)
        entries.append(entry._replace(lines=(*entry.lines, f"outside the view{CLICK_TO_SHOW}")))
    unlisted = len(inside[_MOST_LISTED:]) + len(beyond[_MOST_BEYOND:])
    unlisted += len(found.curves[_MOST_CURVES:])
    if found.has_more_equilibria:
        entries.append(Entry("", "", ("and more, further out",)))
    elif unlisted:
        entries.append(Entry("", "", (f"and {unlisted} more",)))
    elif not entries and frame.is_forced:
        entries.append(Entry("", "", ("not sought, since the equations depend on time",)))
    elif not entries and found.has_impossible_equilibria:
        entries.append(Entry("", "", ("none, except at negative or impossible values",)))
    if turns and points:
        entries.append(Entry("", "", tuple(_angle_text(scene, *item) for item in turns.items())))
    elif not entries and frame.system.unforced().model.depends_on_time:
        entries.append(Entry("", "", ("not sought, since the equations depend on time",)))
    if negative := found.negative_equilibria:
        places = [f"{p.label} at {place_of(scene, p)}" for p in negative[:_MOST_BEYOND]]
        places += ["and more"] * (len(negative) > _MOST_BEYOND)
        entries.append(Entry("", "", (f"at negative values: {'; '.join(places)}",)))
    return entries


def _angle_text(scene: Scene, i: int, period: float) -> str:
    turn = "2π" if period == TURN else figure(period)
    return f"{pretty(scene.model.variables[i])} is an angle, so these repeat every {turn}"


def _curve(scene: Scene, curve: EquilibriumCurve) -> Entry:
    """The entry for a curve of equilibria.

    An end on an edge of the window is no true end, unless that edge is at 0.
    """
    window, ends = scene.surveyed, curve.points[[0, -1]]
    is_on_edge = (abs(window.share(ends) - 0.5) > 0.5 - _EDGE) & (abs(ends) > _EDGE * window.size)
    lines = (curve.text, "goes on outside the view") if is_on_edge.any() else (curve.text,)
    return Entry("curve", "a curve of equilibria", lines)


def place_of(scene: Scene, point: Equilibrium) -> str:
    if len(point.state) > 1:
        return place_text(point.state[:8])
    return f"{pretty(scene.model.variables[0])} = {figure(point.state[0])}"


def _equilibrium(frame: Frame, point: Equilibrium) -> Entry:
    model = frame.scene.model
    noun = (
        "multiplier" + ("s " if len(point.eigenvalues) > 1 else " ")
        if model.kind == "map"
        else "λ = "
    )
    values = point.eigenvalues[: 2 if model.kind == "delay" else 8]
    place = place_of(frame.scene, point)
    lines = (
        f"{point.label} at {place}" if point.name else f"at {place}",
        noun + spectrum_text(values) if values else "",
        "by proof: a conserved quantity has an extreme here" * is_proved_center(frame, point),
    )
    return Entry(
        symbol_of(point),
        point.name or point.label,
        tuple(filter(None, lines)),
        point is frame.chosen,
        Choice.of(point),
    )


def _cycles(frame: Frame, cycles: Sequence[Cycle]) -> list[Entry]:
    """The entries for a frame's cycles.

    The stable ones come first, and a list that may be incomplete says so.
    """
    if not cycles and (lines := no_cycle_lines(frame)):
        return [Entry("", "", lines)]
    listed = sorted(cycles, key=lambda cycle: cycle.stability != "stable")[:_MOST_CYCLES]
    entries = [cycle_entry(frame, cycle) for cycle in listed]
    limits = [f"and {len(cycles) - len(listed)} more"] if len(cycles) > len(listed) else []
    if cycles and frame.scene.model.kind == "map":
        longest = longest_solved(frame.system)
        limits.append(f"unstable orbits are sought only in the view, up to period {longest}")
    elif cycles and frame.scene.model.depends_on_time and frame.system.n > 1:
        # Stable subharmonics often coexist, some with basins too small for the search to hit.
        limits.append("there may be other cycles, stable or not")
    elif any(cycle.multipliers and cycle.stability != "stable" for cycle in cycles):
        limits.append("there may be more unstable cycles")
    elif cycles and frame.scene.model.kind == "delay":
        limits.append("with a delay, only attracting cycles are sought")
    return [*entries, Entry("", "", tuple(limits))] if limits else entries


def cycle_entry(frame: Frame, cycle: Cycle) -> Entry:
    ends = zip(frame.scene.model.variables[:MOST_VARIABLES], cycle.low, cycle.high, strict=False)
    lines = [f"{pretty(name)} from {figure(a, 3)} to {figure(b, 3)}" for name, a, b in ends]
    for i, turn in angles(frame.system).items():
        if cycle.shift is not None and cycle.shift[i] and i < len(lines):
            lines[i] = _rotation_text(frame.scene.model.variables[i], round(cycle.shift[i] / turn))
    period = forcing_period(frame.system) or 1
    if figure(period) != "1" and (count := round(cycle.period / period)) > 1:
        lines.insert(0, f"{count} periods of the forcing")
    if cycle.multiplier and cycle.multipliers:
        values = [value for value in cycle.multipliers[:4] if value]
        noun = "multipliers" if len(cycle.multipliers) > 1 else "multiplier"
        rest = ", …" * (len(values) < len(cycle.multipliers))
        lines.append(f"{noun} {spectrum_text(values)}{rest}")
    elif cycle.multiplier is not None:
        tiny = abs(cycle.multiplier) < 1e-12
        lines.append(
            "multiplier below 10⁻¹²" if tiny else f"multiplier {figure(cycle.multiplier, 3)}"
        )
    title = f"{cycle.stability}, period {figure(cycle.period)}"
    return Entry(
        f"{cycle.stability} cycle", title, tuple(lines), cycle is frame.chosen, Choice.of(cycle)
    )


def _rotation_text(name: str, turns: int) -> str:
    times = "once" if abs(turns) == 1 else f"{abs(turns)} times"
    return f"{pretty(name)} goes round {times}" + ", backwards" * (turns < 0)


def _run(frame: Frame, i: int) -> Entry:
    scene = frame.scene
    state = scene.state(scene.trajectories.items[i])
    lines = [frame.findings.fates.get(i, "…")]
    lines += ["starts outside the feasible region"] * bool(broken_bounds(frame.system, state))
    start = place_text(state[:MOST_VARIABLES])
    return Entry("seed", f"from {start}", tuple(lines), i == scene.trajectories.selected, i)
