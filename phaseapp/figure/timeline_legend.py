"""The legend of the timeline."""

from collections.abc import Iterator, Sequence, Set

from ..model.model import Quantity, Variable
from ..model.names import pretty
from ..scene.frames.frame import ChanceRuns, Frame
from ..scene.state.switches import BAND, CHANCE, GHOST, UNTOUCHED, Switch
from .alternatives import style_of
from .colors import color_of
from .legend import LegendEntry, legend_width
from .observations import data_legend
from .overlays.chance import MOST_CHANCE_DRAWN
from .series import Series, has_band
from .theme import Look, Theme
from .timeline_seasons import cycles_legend


def _of_series(
    frame: Frame, found: Sequence[Series], theme: Theme, kept: Set[str]
) -> Iterator[LegendEntry]:
    """The legend's entries for the series.

    They are in the model's order, so that an entry keeps its place when it is switched.
    """
    scene, drawn = frame.scene, {series.name: series for series in found}
    items: list[Variable | Quantity] = [*scene.model.variable_info.values(), *scene.model.derived]
    for number, item in enumerate(items):
        series, switch = drawn.get(item.name), Switch("series", item.name)
        if series:
            color = series.color(theme)
            yield LegendEntry(series.text, "line", color, 2.6, series.dash, switch=switch)
        elif item.name in kept and not switch.is_on(scene):
            text = f"{item.label} {pretty(item.name)}".strip()
            yield LegendEntry(
                text, "line", color_of(theme, scene.model, number), 2.6, switch=switch, is_off=True
            )


def _has_deaths(frame: Frame) -> bool:
    """Whether a variable dies out in a chance run that is drawn."""
    chance = frame.findings.chance
    return isinstance(chance, ChanceRuns) and any(
        len(chance.extinctions(i, MOST_CHANCE_DRAWN)[0]) for i in range(frame.system.n)
    )


def _of_comparisons(frame: Frame, found: Sequence[Series], color: str) -> Iterator[LegendEntry]:
    if frame.track and frame.track.untouched:
        yield LegendEntry("without intervening", "line", color, 2.6, opacity=0.4, switch=UNTOUCHED)
    for item in frame.compared:
        if item.of.is_scenario:
            opacity, dash = style_of(item, frame.scene)
            yield LegendEntry(item.of.name, "line", color, 2, dash, opacity, switch=GHOST)
    yield from data_legend(frame, color)
    if frame.findings.fit and frame.findings.fit.bands:
        yield LegendEntry("95% band", "area", color, opacity=0.3, switch=BAND)
    if frame.scene.trajectories.chance:
        if any(has_band(frame, series) for series in found):
            yield LegendEntry("80% of runs", "area", color, opacity=0.3, switch=CHANCE)
        elif any(series.quantity is None for series in found):
            yield LegendEntry("chance runs", "line", color, 1.2, opacity=0.4, switch=CHANCE)
        if not frame.scene.model.has_noise or _has_deaths(frame):
            yield LegendEntry("died out", "cross", color, switch=CHANCE)


def timeline_legend(
    frame: Frame, found: Sequence[Series], look: Look, room: float, kept: Set[str]
) -> list[LegendEntry]:
    """The entries of what is drawn, and of the `kept` curves that are hidden.

    Until it fits, names give way to symbols, from the last, and then hidden series are left out.
    """
    theme, em = look
    entries = list(_of_series(frame, found, theme, kept))
    if frame.scene.model.has_noise:
        entries.append(LegendEntry("bold: the drift", "none"))
    for entry in _of_comparisons(frame, found, theme.run):
        if entry.switch and (entry.switch.is_on(frame.scene) or entry.switch.name in kept):
            entries.append(entry._replace(is_off=not entry.switch.is_on(frame.scene)))
    entries += cycles_legend(frame, theme) if found else []
    for k, entry in reversed(list(enumerate(entries))):
        if entry.switch and entry.switch.kind == "series" and legend_width(entries, em) > room:
            entries[k] = entry._replace(text=pretty(entry.switch.name))
    for entry in entries[::-1]:
        if entry.is_off and legend_width(entries, em) > room:
            entries.remove(entry)
    return entries
