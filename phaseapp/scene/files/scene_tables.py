"""A scene as a TOML table (docs/lectures.md). What a table leaves out comes from its preset."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast, get_args

from ...model.document import LAYERS, Reader
from ...model.errors import unknown
from ...model.model import Model, Range, Start
from ...model.tables import Table
from ...solve.fixed_step import Method
from ...solve.interventions import Action, Intervention
from ..frames.building import first_scene, with_rates_in_view
from ..state.scene import (
    MOST_CHANCE_RUNS,
    MOST_SEEDS,
    WORKING_STEPS,
    Chance,
    Choice,
    DiagramSpec,
    FixedStep,
    MapSpec,
    Mark,
    Scene,
    Seed,
    SpaceSpec,
    is_showable,
    storable,
)
from ..text.board import board_lines
from ..views.layout import VIEWS

T = TypeVar("T")
SCENE_KEYS = (
    *("source", "preset", "parameters", "home", "window", "axes", "span", "log", "layers"),
    *("series", "seeds", "selected", "slice", "per_capita", "rate_window", "chosen", "chance"),
    *("fixed_step", "ghost", "bifurcations", "pinned", "timeline_window", "other_axis"),
    *("text", "marks", "main_view", "only_view", "dividers", "slice_follows", "regions", "space"),
    *("working", "infected"),
)


def scene_table(scene: Scene) -> dict[str, Any]:
    table = {
        "source": scene.source,
        "preset": scene.preset,
        "parameters": dict(scene.values),
        "home": dict(scene.home),
        "window": dict(scene.view),
        "axes": scene.axes,
        "span": scene.span,
        "log": sorted(scene.log),
        "layers": sorted(scene.layers, key=LAYERS.index),
        "series": sorted(scene.series),
        "seeds": [_seed_table(seed) for seed in scene.seeds],
        "selected": scene.selected + 1,
        "pinned": scene.pinned,
        "timeline_window": dict(scene.timeline_view) or None,
        "other_axis": sorted(scene.other_axis) or None,
        "text": dict(scene.text) or None,
        "marks": [_mark_table(mark) for mark in scene.marks] or None,
        "main_view": scene.main_view,
        "only_view": scene.only_view or None,
        "dividers": dict(scene.dividers) or None,
        "slice": storable(scene.hidden) or None,
        "slice_follows": scene.slice_follows if scene.hidden else None,
        "per_capita": scene.per_capita or None,
        "rate_window": scene.rate_view if scene.diagram == "phase line" else None,
        "chosen": scene.chosen and scene.chosen._asdict(),
        "chance": scene.chance and scene.chance._asdict(),
        "fixed_step": scene.fixed_step and scene.fixed_step._asdict(),
        "bifurcations": scene.varied and scene.varied._asdict(),
        "regions": scene.mapped and scene.mapped._asdict(),
        "space": scene.in_space and scene.in_space._asdict(),
        "working": scene.working or None,
        "infected": scene.infected,
        "ghost": scene.ghost and scene_table(scene.ghost),
    }
    return {key: value for key, value in table.items() if value is not None}


def _seed_table(seed: Seed) -> dict[str, Any]:
    rest = {
        "backward": seed.backward,
        "interventions": [vars(item) for item in seed.interventions],
        "assumed": seed.assumed,
    }
    return {"start": storable(seed.start)} | {key: value for key, value in rest.items() if value}


def _mark_table(mark: Mark) -> dict[str, Any]:
    x, y = zip(*mark.points, strict=True)
    return {"view": mark.view, "x": x, "y": y} | ({"text": mark.text} if mark.text else {})


def _numbers(table: Table, key: str) -> tuple[float, ...]:
    items = Table(dict(enumerate(table.get(key, list))), table.place(key))
    return tuple(items.number(place) for place in items.data)


def _mark(table: Table) -> Mark:
    x, y = _numbers(table, "x"), _numbers(table, "y")
    if not x or len(x) != len(y):
        raise table.error("y", "needs a number for each of x, and at least one")
    return Mark(table.get("view", str), tuple(zip(x, y, strict=True)), table.text("text"))


def _with_layout(scene: Scene, table: Table) -> Scene:
    text, dividers = table.table("text", board_lines(scene.model)), table.table("dividers")
    shares = {key: _numbers(dividers, key) for key in dividers.data}
    if any(not 1e-9 < share < 1e9 for listed in shares.values() for share in listed):
        raise table.error("dividers", "takes shares above 0")
    return replace(
        scene,
        text={key: text.get(key, bool) for key in text.data},
        marks=tuple(map(_mark, table.listed("marks", ("view", "x", "y", "text")))),
        main_view=_one_of(table, "main_view", ("plane", "timeline"), "plane"),
        only_view=_one_of(table, "only_view", ("", *VIEWS), ""),
        dividers=shares,
        working=_among(table, "working", table.texts("working"), WORKING_STEPS),
        infected=_among(table, "infected", table.texts("infected"), scene.model.variables)
        if "infected" in table.data
        else None,
    )


def _among(table: Table, key: str, names: Iterable[str], known: Iterable[str]) -> tuple[str, ...]:
    Table(dict.fromkeys(names := tuple(names)), table.place(key)).allow(known, "name")
    return names


def _one_of(table: Table, key: str, known: Iterable[T], default: str | None = None) -> T:
    return cast(T, _among(table, key, [table.get(key, str, default)], map(str, known))[0])


def _range(table: Table, key: str, default: Range) -> Range:
    ends = table.range(key) if key in table.data else default
    if not is_showable(*ends):
        raise table.error(key, "is too narrow or too wide to draw")
    return ends


def _whole(table: Table, key: str, default: int, least: int, most: int) -> int:
    value = table.get(key, int, default)
    if not least <= value <= most:
        raise table.error(key, f"must lie between {least} and {most}")
    return value


def read_scene(table: Table, model: Model, source: str, may_have_ghost: bool = True) -> Scene:
    read, data = Reader(model.equations), table.data
    preset = table.text("preset")
    if preset and preset not in model.setups:
        raise unknown("preset", preset, model.setups).within(table.path)

    def ranges(key: str, base: Mapping[str, Range]) -> dict[str, Range]:
        given = read.by_variable(table.table(key))
        return {**base, **{name: _range(given, name, (0, 1)) for name in given.data}}

    home = ranges("home" if "home" in data else "window", {})
    values = read.values(table.table("parameters"))
    # Choosing a start and a span takes trial runs, which a table that has its own is spared.
    has_starts = "seeds" in data and ("slice" in data or len(model.variables) < 3)
    span = table.positive("span") if "span" in data else None
    starts: list[Start] = [{}] if has_starts else []
    scene = first_scene(model, table.text("source", source), preset, values, home, starts, span)
    view = ranges("window", scene.home)
    setup = read.setup(
        table,
        replace(model.setup(preset), window=view, axes=scene.axes, layers=tuple(scene.layers)),
    )
    seeds = tuple(
        _seed(item, model)
        for item in table.listed("seeds", ("start", "backward", "interventions", "assumed"))
    )
    seeds = seeds if "seeds" in data else scene.seeds
    hidden = read.by_variable(table.table("slice"))
    series = [*model.variables, *(quantity.name for quantity in model.derived)]
    levels = table.table("timeline_window", series)
    scene = replace(
        scene,
        preset=preset if "preset" in data else scene.preset,
        view=view,
        axes=setup.axes or scene.axes,
        span=setup.span or scene.span,
        log=frozenset(setup.log),
        layers=frozenset(setup.layers),
        series=frozenset(_among(table, "series", table.texts("series", scene.series), series)),
        seeds=seeds[:MOST_SEEDS],
        selected=min(_whole(table, "selected", 1, 1, max(len(seeds), 1)), MOST_SEEDS) - 1,
        hidden={**scene.hidden, **{name: hidden.number(name) for name in hidden.data}},
        slice_follows=table.get("slice_follows", bool, "slice" not in data),
        per_capita=table.get("per_capita", bool, False) and scene.diagram == "phase line",
        pinned=_among(table, "pinned", table.texts("pinned", scene.pinned), model.parameters),
        timeline_view={name: _range(levels, name, (0, 1)) for name in levels.data},
        other_axis=frozenset(_among(table, "other_axis", table.texts("other_axis"), series)),
    )
    rates = (
        _range(table, "rate_window", (0, 1))
        if "rate_window" in data
        else with_rates_in_view(scene).rate_view
    )
    if "ghost" in data and not may_have_ghost:
        raise table.error("ghost", "cannot be inside a ghost")
    ghost = (
        read_scene(table.table("ghost", SCENE_KEYS), model, source, False)
        if "ghost" in data
        else None
    )
    return _with_layout(_with_overlays(replace(scene, rate_view=rates, ghost=ghost), table), table)


def _with_overlays(scene: Scene, outer: Table) -> Scene:
    model = scene.model
    if "chosen" in outer.data:
        table = outer.table("chosen", Choice._fields)
        numbers = _numbers(table, "place")
        if len(numbers) != len(model.variables):
            raise table.error("place", "needs a number for each variable")
        kind: Any = _one_of(table, "kind", ("equilibrium", "cycle"))
        scene = replace(scene, chosen=Choice(kind, numbers, table.text("name")))
    if "chance" in outer.data:
        table, usual = outer.table("chance", Chance._fields), Chance()
        runs = _whole(table, "runs", usual.runs, 1, MOST_CHANCE_RUNS)
        seed = _whole(table, "seed", usual.seed, 0, 2**31)
        scene = replace(scene, chance=Chance(runs, table.positive("size", usual.size), seed))
    if "fixed_step" in outer.data:
        table = outer.table("fixed_step", FixedStep._fields)
        method = _one_of(table, "method", get_args(Method), "euler")
        scene = replace(scene, fixed_step=FixedStep(method, table.positive("step")))
    if "bifurcations" in outer.data:
        table = outer.table("bifurcations", DiagramSpec._fields)
        name = _one_of(table, "parameter", model.parameters)
        variable = _one_of(table, "variable", model.variables, scene.axes[0])
        across = _range(table, "across", scene.slider_range(name))
        scene = replace(
            scene,
            varied=DiagramSpec(name, variable, across, _range(table, "up", scene.home[variable])),
        )
    if "regions" in outer.data:
        table = outer.table("regions", MapSpec._fields)
        first, second = _several(table, "parameters", model.parameters, 2)
        across = _range(table, "across", scene.slider_range(first))
        up = _range(table, "up", scene.slider_range(second))
        scene = replace(scene, mapped=MapSpec((first, second), across, up))
    if "space" in outer.data:
        table = outer.table("space", SpaceSpec._fields)
        spec = SpaceSpec(_several(table, "variables", model.variables, 3))
        turn, tilt = table.number("turn", spec.turn), table.number("tilt", spec.tilt)
        scene = replace(scene, in_space=spec._replace(turn=turn, tilt=tilt))
    return scene


def _several(table: Table, key: str, known: Iterable[str], count: int) -> tuple[str, ...]:
    names = _among(table, key, table.texts(key), known)
    if not len(set(names)) == len(names) == count:
        raise table.error(key, f"needs {count} different names")
    return names


def _seed(table: Table, model: Model) -> Seed:
    interventions = []
    for item in table.listed("interventions", ("time", "action", "name", "amount")):
        action = _one_of(item, "action", get_args(Action))
        name = _one_of(
            item, "name", [*model.variables, *(model.parameters if action == "set" else ())]
        )
        interventions.append(
            Intervention(math.fabs(item.number("time")), action, name, item.number("amount"))
        )
    start = Reader(model.equations).start(table.table("start"))
    assumed = _among(table, "assumed", table.texts("assumed"), model.variables)
    return Seed(start, table.get("backward", bool, False), tuple(interventions), assumed)
