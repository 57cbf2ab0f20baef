"""Results as JSON, and as text for people."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from .analysis.bifurcations.diagram import Branch, Diagram
from .analysis.fitting.assessment import Fit
from .analysis.fitting.likelihood import ERROR_TITLES, decimals
from .analysis.regions.results import OutcomeMap
from .analysis.results import Equilibrium
from .api.deriving import Derivation
from .api.measuring import Measurements
from .api.portraits import Portrait
from .model.assumptions import Assumption
from .model.catalog import built_in_entries, load
from .model.model import Model
from .model.typeset import figure, place_text, spectrum_text
from .scene.text.stages import stage_rows


def _plain(value: Any) -> Any:
    """A value in JSON's types. JSON has no NaN or infinity, so those become null."""
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return _plain([value.real + 0.0, value.imag + 0.0])
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _fields(item: object, names: str) -> dict[str, Any]:
    return {name: getattr(item, name) for name in names.split()}


def _assumptions(found: Iterable[Assumption]) -> dict[str, Any]:
    return {"assumptions": [_fields(item, "kind about text") for item in found]}


def portrait_json(portrait: Portrait) -> str:
    of_equilibria = "state eigenvalues type stability subtype name basis"
    lists = {
        "equilibria": of_equilibria,
        "outside": of_equilibria,
        "equilibria_at_totals": of_equilibria,
        "totals": "formula value",
        "runs": "start fate text state lyapunov_exponent",
        "equilibrium_curves": "points pull",
        "separatrices": "stability saddle points",
        "cycles": "period multiplier multipliers stability low high points",
    }
    document = _fields(portrait, "kind variables parameters window")
    for key, names in lists.items():
        document[key] = [_fields(item, names) for item in getattr(portrait, key)]
    document |= _fields(
        portrait, "nullclines readouts outcome warnings flows forcing_period angles"
    )
    document["stage_structure"] = portrait.stage_structure and vars(portrait.stage_structure)
    return json.dumps(_plain(document | _assumptions(portrait.assumptions)))


def diagram_json(diagram: Diagram) -> str:
    def branch(item: Branch) -> dict[str, Any]:
        states = _fields(item, "low high periods") if item.kind == "cycle" else {"states": item.low}
        states |= {} if item.points is None else {"points": item.points}
        return _fields(item, "kind stability values") | states

    document = _fields(diagram, "parameter low high warnings") | {
        "branches": [branch(item) for item in diagram.branches],
        "bifurcations": [_fields(m, "type value state subtype") for m in diagram.bifurcations],
    }
    return json.dumps(_plain(document | _assumptions(diagram.assumptions)))


def measurements_json(found: Measurements) -> str:
    measures = {text: vars(item) for text, item in found.measures.items()}
    document = {"measures": measures} | _fields(found, "parameter values warnings")
    return json.dumps(_plain(document | _assumptions(found.assumptions)))


def measurements_text(model: Model, found: Measurements) -> Iterator[str]:
    def shown(value: float | None, digits: int = 6) -> str:
        return "none" if value is None or math.isnan(value) else figure(value, digits)

    yield model.title
    for text, item in found.measures.items():
        yield f"{text} = {shown(item.value)}"
        for name, slope in item.elasticities.items() if item.value is not None else ():
            yield f"  elasticity to {name}: {shown(slope and round(slope, 4), 4)}"
    if found.parameter:
        yield "\t".join([found.parameter, *found.measures])
        for row in zip(found.values, *(m.values for m in found.measures.values()), strict=True):
            yield "\t".join(map(shown, row))


def map_json(found: OutcomeMap) -> str:
    """An outcome map as JSON."""
    document = _fields(found, "parameters warnings approximate_borders") | {
        "curves": [_fields(curve, "type points is_border") for curve in found.curves],
        "points": [_fields(point, "type at") for point in found.points],
        "regions": [_fields(r, "label equilibria cycles outlines") for r in found.regions],
    }
    return json.dumps(_plain(document | _assumptions(found.assumptions)))


def fit_json(fit: Fit) -> str:
    document = {
        key: {name: item._asdict() for name, item in getattr(fit, key).items()}
        for key in ("estimates", "readouts")
    }
    rest = _fields(fit, "rss observations errors loglik aic warnings")
    rest["dispersion"] = fit.dispersion and fit.dispersion._asdict()
    return json.dumps(_plain(document | rest | _assumptions(fit.assumptions)))


def derivation_json(derivation: Derivation) -> str:
    return json.dumps(asdict(derivation) | _assumptions(derivation.assumptions))


def _section(title: str, lines: list[str], if_empty: str = "none found") -> Iterator[str]:
    yield f"\n{title}"
    yield from (f"  {line}" for line in lines or [if_empty])


def _ranges(model: Model, low: Any, high: Any) -> str:
    ends = zip(model.variables, low, high, strict=True)
    return ", ".join(f"{name} from {figure(a)} to {figure(b)}" for name, a, b in ends)


def _equilibrium_lines(model: Model, points: list[Equilibrium]) -> list[str]:
    noun = {"flow": "eigenvalues", "map": "multipliers", "delay": "rightmost roots"}[model.kind]
    lines = []
    for point in points:
        words = ", ".join(filter(None, [point.name, point.label]))
        values = spectrum_text(point.eigenvalues, 4) or "undefined"
        lines += [f"{place_text(point.state)}: {words}", f"    {noun} {values}. {point.basis}"]
    return lines


def portrait_text(model: Model, portrait: Portrait) -> Iterator[str]:
    yield f"{model.title}: {_ranges(model, *zip(*portrait.window.values(), strict=True))}"
    if portrait.parameters:
        yield ", ".join(f"{name} = {figure(v, 6)}" for name, v in portrait.parameters.items())
    if portrait.outcome:
        yield portrait.outcome
    if portrait.forcing_period:
        yield f"The forcing has period {figure(portrait.forcing_period, 6)}."
    for name, period in portrait.angles.items():
        yield f"{name} is an angle: values that differ by {figure(period, 6)} are the same."
    if stages := portrait.stage_structure:
        lines = [f"growth factor: {figure(stages.growth_factor, 6)}"]
        lines += [
            f"{title}: {text}".replace("\xa0", " ") for title, text in stage_rows(model, stages)
        ]
        yield from _section("In the long run", [*lines, *stages.notes])
    lines = _equilibrium_lines(model, portrait.equilibria)
    for curve in portrait.equilibrium_curves:
        lines.append(f"a curve of equilibria: {curve.text}")
    unsought = "not sought, since the equations depend on time" * bool(portrait.forcing_period)
    yield from _section("Equilibria", lines, unsought or "none listed in the window")
    if portrait.outside:
        lines = _equilibrium_lines(model, portrait.outside)
        yield from _section("Equilibria outside the window", lines)
    if portrait.totals and not unsought:
        totals = " and ".join(f"{text} = {figure(value, 6)}" for text, value in portrait.totals)
        lines = _equilibrium_lines(model, portrait.equilibria_at_totals)
        yield from _section(f"Equilibria with {totals}", lines, "no isolated one found")
    lines = []
    for cycle in portrait.cycles:
        multiplier = "" if cycle.multiplier is None else f", multiplier {figure(cycle.multiplier)}"
        if cycle.multipliers:
            multiplier = f", Floquet multipliers {spectrum_text(cycle.multipliers, 4)}"
        lines.append(f"{cycle.stability}, period {figure(cycle.period, 6)}{multiplier}")
        lines.append(f"    {_ranges(model, cycle.low, cycle.high)}")
    yield from _section("Cycles", lines, portrait.why_no_cycles)
    lines = [f"from {place_text(run.start)}: {run.text}" for run in portrait.runs]
    yield from _section("Runs", lines)
    if portrait.readouts:
        readouts = [f"{name} = {figure(value, 6)}" for name, value in portrait.readouts.items()]
        yield from _section("Readouts", readouts)


def diagram_text(model: Model, diagram: Diagram) -> Iterator[str]:
    name = diagram.parameter
    yield f"{model.title}: {name} from {figure(diagram.low)} to {figure(diagram.high)}"
    marks = [
        f"{name} = {figure(mark.value, 6)}: {mark.label} at {place_text(mark.state)}"
        for mark in diagram.bifurcations
    ]
    yield from _section("Bifurcations", marks)
    branches = [
        f"{b.stability} {b.kind} for {name} "
        f"from {figure(b.values.min())} to {figure(b.values.max())}"
        for b in diagram.branches
    ]
    yield from _section("Branches", branches)


def map_text(model: Model, found: OutcomeMap) -> Iterator[str]:
    """An outcome map as lines of text."""
    ends = zip(found.parameters, found.box.low, found.box.high, strict=True)
    yield f"{model.title}: " + ", ".join(f"{p} from {figure(a)} to {figure(b)}" for p, a, b in ends)
    lines = [f"round {place_text(r.middles[0])}: {r.label}" for r in found.regions]
    yield from _section("Regions", lines)
    named = [
        (c.name + ("" if c.is_border else " of unstable states"), c.points) for c in found.curves
    ]
    named += [("an approximate border", line) for line in found.approximate_borders]
    lines = [f"{name}, from {place_text(p[0])} to {place_text(p[-1])}" for name, p in named]
    yield from _section("Curves", lines)
    yield from _section("Points", [f"{p.name} at {place_text(p.at)}" for p in found.points])


def fit_text(model: Model, fit: Fit) -> Iterator[str]:
    yield f"{model.title}: {fit.observations} observations, sum of squares {figure(fit.rss, 6)}"
    for title, found in (
        ("Estimates, with standard errors", fit.estimates),
        ("Readouts", fit.readouts),
    ):
        if found:
            yield from _section(title, [f"{name} = {item.text}" for name, item in found.items()])
    lines = [f"dispersion = {fit.dispersion.text}"] if fit.dispersion else []
    if fit.errors == "negbin" and not fit.dispersion:
        lines.append("the counts scatter no more than Poisson counts do")
    if fit.loglik is not None and fit.aic is not None:
        lines += [f"log-likelihood = {decimals(fit.loglik)}", f"AIC = {decimals(fit.aic)}"]
    yield from _section(f"With {ERROR_TITLES[fit.errors]} errors", lines, "no finite likelihood")


def derivation_text(model: Model, found: Derivation) -> Iterator[str]:
    yield f"{model.title}, in {', '.join(model.variables)}"
    lines = [f"of {name}: {' or '.join(arms) or 'none'}" for name, arms in found.nullclines.items()]
    yield from _section("Nullclines", lines, "not derived")
    lines = [f"({', '.join(point.state)})" for point in found.equilibria]
    lines += [f"where {polynomial} = 0" for polynomial in found.polynomials]
    yield from _section("Equilibria", lines, "none derived")
    yield from _section(
        "Jacobian", [f"[{', '.join(row)}]" for row in found.jacobian], "not derived"
    )
    if found.R0:
        yield from _section(f"R0, with {', '.join(found.infected)} infected", [found.R0])
    for title, formulas in (
        ("Conserved", found.conserved),
        ("Dulac multiplier, by which no cycle has positive populations", [found.dulac]),
        ("Lyapunov function", [found.lyapunov]),
    ):
        if any(formulas):
            yield from _section(title, [*filter(None, formulas)])
    if scaled := found.scaled:
        time = list(scaled.variables)[-1]
        head = "{}(t+1)" if model.kind == "map" else f"d{{}}/d{time}"
        lines = [f"{name} = {x}" for name, x in (scaled.variables | scaled.groups).items()]
        lines += [f"{head.format(name)} = {rate}" for name, rate in scaled.equations.items()]
        yield from _section("Dimensionless form", lines)
    if region := found.region:
        verdict = "no run leaves" if region.invariant else "undecided"
        leak = region.leaks_at and f"runs leave at {place_text(region.leaks_at)}"
        yield from _section("Region", [leak or verdict])


def catalog_text() -> Iterator[str]:
    theme = None
    for entry in built_in_entries():
        if entry.theme != theme:
            yield f"\n{entry.theme}" if theme else entry.theme
            theme = entry.theme
        yield f"  {entry.key:<20}{entry.title}"
        yield f"  {'':<20}  presets: {', '.join(load(entry.key).presets)}"
