"""Figures of the selected trajectory, each with its label."""

import math

import numpy as np

from ...analysis.fitting.assessment import Fit
from ...analysis.fitting.likelihood import COUNT_KINDS, decimals
from ...analysis.readouts import all_readouts, lone_peak, peaks
from ...analysis.reproduction import effective_r
from ...model.names import pretty, pretty_input
from ...model.typeset import figure
from ...solve.derived import quantities_along, tallied
from ...solve.periodicity import forcing_period
from ..frames.frame import ChanceRuns, Frame, spreading
from ..state.data import bad_count, problem_of

Fact = tuple[str, str]
MOST_VARIABLES = 6  # that are spelled out
_ALL_BUT_GONE = 1e-5  # of a variable's scale, on a plain axis: a hundredth of a pixel


def _shown(frame: Frame) -> list[tuple[int, str]]:
    variables = enumerate(frame.scene.model.variables)
    return [(i, pretty(v)) for i, v in variables if v in frame.scene.timeline.series][
        :MOST_VARIABLES
    ]


def first_peaks(frame: Frame) -> list[Fact]:
    facts = []
    for i, name in _shown(frame):
        if frame.track and (tops := peaks(frame.track.run, i)):
            verb = "first peaks" if len(tops) > 1 else "peaks"
            facts.append(
                (f"{name} {verb} at {frame.scene.time_text(tops[0].time)}", figure(tops[0].value))
            )
    return facts


def final_values(frame: Frame) -> list[Fact]:
    scene, model = frame.scene, frame.scene.model
    if frame.track is None:
        return []
    run, finals = frame.track.run, {}
    for i, name in _shown(frame):
        is_gone = 0 < abs(run.y[-1, i]) < _ALL_BUT_GONE * frame.system.scale[i]
        finals[name] = (
            "≈ 0" if is_gone and model.variables[i] not in scene.plane.log else figure(run.y[-1, i])
        )
    derived = [q for q in model.derived if q.name in scene.timeline.series][:MOST_VARIABLES]
    (values,) = quantities_along(frame.system, run, derived, run.t[-1:])
    finals |= {pretty(q.name): figure(value) for q, value in zip(derived, values, strict=True)}
    facts = [(f"{name} at {scene.time_text(run.t[-1])}", text) for name, text in finals.items()]
    if model.conserved is not None:
        levels = frame.system.table([model.conserved], run.y, run.t)[:, 0]
        if np.isfinite(levels).all():
            low, high = figure(levels.min(), 5), figure(levels.max(), 5)
            facts.append(("conserved quantity", low if low == high else f"{low} to {high}"))
    return facts


def intervention_effect(frame: Frame) -> list[Fact]:
    """The model's tally, with the interventions and without."""
    track, tally = frame.track, frame.scene.model.tally
    if not (
        track and track.untouched and tally and track.run.complete and track.untouched.complete
    ):
        return []
    with_them, without = (
        figure(tallied(frame.system, run, tally), 3) for run in (track.run, track.untouched)
    )
    label = f"{tally.label} by {frame.scene.time_text(track.run.t[-1])}"
    return [(label, with_them), ("without intervening", without)]


def forcing(frame: Frame) -> list[Fact]:
    """The period with which the equations repeat in time, if they do."""
    period, unit = forcing_period(frame.system), frame.scene.model.time_unit
    name = f"period of the forcing ({unit})" if unit else "period of the forcing"
    return [(name, figure(period))] if period else []


def chance_and_chaos(frame: Frame) -> list[Fact]:
    """The Lyapunov exponent of a map or of a chaotic flow, and how many chance runs died out."""
    found, shown, facts = frame.findings, _shown(frame), []
    if (exponent := found.lyapunov) is not None:
        is_fine = frame.scene.model.kind == "map" and math.isfinite(exponent)
        text = figure(round(exponent, 3)) if is_fine else figure(exponent, 2)
        facts.append(("Lyapunov exponent", text))
    if isinstance(chance := found.chance, ChanceRuns) and frame.track:
        for i, name in (item for item in shown if not np.isnan(chance.gone_at[item[0]])):
            # An outbreak always ends; what chance decides is whether it ends before it takes off.
            top = lone_peak(frame.track.run, i)
            row = int(np.searchsorted(chance.times[:-1], top.time)) if top else -1
            levels = chance.states[:, row, i]
            gone, is_known = levels == chance.gone_at[i], ~np.isnan(levels)
            if gone.any() or top or len(shown) == 1:
                when = "before the peak" if top else f"by {frame.scene.time_text(chance.times[-1])}"
                share = f"{gone.mean():.0%} of {len(gone)} runs"
                facts.append(
                    (f"{name} died out {when}", share if is_known.all() else f"at least {share}")
                )
    return facts


def noise_step(frame: Frame) -> list[Fact]:
    """The step that the test of convergence chose for the runs with noise."""
    chance = frame.findings.chance
    step = chance.step if isinstance(chance, ChanceRuns) else None
    return [("step of the chance runs", figure(step, 2))] if step else []


def misfit(frame: Frame) -> list[Fact]:
    """The sum of squares that the selected trajectory leaves, or for counts its log-likelihood."""
    problem = problem_of(frame.scene)[0] if frame.scene.data else None
    if not (problem and problem.count and frame.track) or bad_count(frame.scene):
        return []
    errors, values = problem.errors, problem.values
    name = "sum of squares" + " of logarithms" * (errors.kind == "log")
    name = "log-likelihood" if errors.is_for_counts else name
    if frame.track.run.t[-1] < problem.last_time:
        return [(name, "the run ends early")]
    means = problem.means_of(frame.system, frame.track.run)
    if errors.is_for_counts:
        return [(name, decimals(errors.likeliest(means, values).loglik(means, values)))]
    return [(name, figure((errors.residuals(means, values) ** 2).sum()))]


def _likelihood(fit: Fit) -> list[Fact]:
    """The dispersion, log-likelihood and AIC of a fit, but for what `misfit` gives."""
    facts = []
    if fit.errors == "negbin":
        facts.append(("dispersion", fit.dispersion.text if fit.dispersion else "as Poisson"))
    if fit.loglik is not None and fit.aic is not None:
        facts += [("log-likelihood", decimals(fit.loglik))] * (fit.errors not in COUNT_KINDS)
        facts.append(("AIC", decimals(fit.aic)))
    return facts


def estimates(frame: Frame, with_readouts: bool = True) -> list[Fact]:
    """The estimates of a fit, with their standard errors, and its AIC."""
    if not (fit := frame.findings.fit):
        return []
    labels = {
        item.name: item.label or pretty(item.name) for item in all_readouts(frame.scene.model)
    }
    facts = [("best fit", "± standard error")]
    facts += [(pretty_input(name), item.text) for name, item in fit.estimates.items()]
    if with_readouts:
        facts += [(labels[name], item.text) for name, item in fit.readouts.items()]
    return facts + _likelihood(fit) * (with_readouts or fit.errors in COUNT_KINDS)


def reproduction_now(frame: Frame) -> list[Fact]:
    """The effective reproduction number of the selected trajectory, at the time cursor."""
    infected, track = spreading(frame.scene), frame.track
    if not (infected and track and frame.time <= track.run.t[-1]):
        return []
    (value,) = effective_r(frame.system, track.run, infected, np.array([frame.time]))
    when = frame.scene.time_text(frame.scene.rounded_time(frame.time))
    return [(f"effective R at {when}", figure(value, 3))] if np.isfinite(value) else []


def beside_r0(readouts: list[Fact], facts: list[Fact]) -> list[Fact]:
    """The readouts with further facts after R₀, or else at their end."""
    k = next((k for k, (name, _) in enumerate(readouts, 1) if "R₀" in name), len(readouts))
    return [*readouts[:k], *facts, *readouts[k:]]
