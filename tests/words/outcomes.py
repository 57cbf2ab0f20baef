"""What each outcome sentence claims, as a check of what was seen.

An undecided fate contradicts nothing, and is counted elsewhere.
"""

import numpy as np
from pytest import approx

from phaseapp.solve.solving import solve

from .seen import present


def fates_are(seen, *kinds):
    return all(fate.kind in (*kinds, "undecided") for fate in seen.fates)


def rests(seen):
    return [fate.state for fate in seen.fates if fate.kind == "equilibrium"]


def attracts(point):
    """At a threshold an equilibrium on the boundary may attract only from where populations are."""
    on_boundary = not point.state.all()
    return point.stability == "stable" or (point.stability == "semi-stable" and on_boundary)


def ends_at(*species, also=lambda seen, point: True):
    """These equilibria attract, nothing else does, and every run ends at one of them."""

    def check(seen):
        points = [
            p for p in seen.analyzer.equilibria if attracts(p) and present(p.state) in species
        ]
        return (
            sorted(present(point.state) for point in points) == sorted(species)
            and all(p in points for p in seen.analyzer.equilibria if p.stability == "stable")
            and all(also(seen, point) for point in points)
            and not seen.analyzer.cycles
            and fates_are(seen, "equilibrium")
            and all(present(state) in species for state in rests(seen))
        )

    return check


def turns(seen, point):
    return point.eigenvalues[0].imag != 0


def goes_straight(seen, point):
    return not (turns(seen, point) or (seen.model.kind == "map" and swings(seen, point)))


def is_critical(seen, point):
    return point.eigenvalues[0].real == 0


def none_attracts(seen):
    return not any(point.stability == "stable" for point in seen.analyzer.equilibria)


def unbounded(seen):
    return none_attracts(seen) and not seen.at("11") and fates_are(seen, "unbounded")


def still(seen):
    return seen.analyzer.still and all(run.y[-1] == approx(run.y[0]) for run in seen.runs)


def dwindles(seen):
    """Or reaches 0, where a run may end."""
    return (
        seen.at("0" * seen.system.n).stability == "stable"
        and fates_are(seen, "equilibrium", "ended")
        and not np.any(rests(seen))
    )


def collapses(seen):
    return not seen.analyzer.equilibria and fates_are(seen, "ended")


def divides(name, stability, below, above):
    """Runs have one fate below the equilibrium of this name, and another above it."""

    def check(seen):
        point = seen.named(name)
        return point.stability == stability and all(
            fate.kind in (above if start > point.state else below, "undecided")
            for start, fate in zip(seen.starts, seen.fates, strict=True)
        )

    return check


def cycles(seen):
    stabilities = [cycle.stability for cycle in seen.analyzer.cycles]
    return none_attracts(seen) and stabilities == ["stable"] and fates_are(seen, "cycle")


def closed(seen):
    centered = seen.at("11").type == "center"
    return centered and not seen.analyzer.cycles and fates_are(seen, "closed-orbit")


def more_prey(seen):
    (x, y), unhunted = seen.at("11").state, seen.system.changed({"E": 0})
    prey_rate, predator_rate = unhunted.rates([[x, y]])[0]
    return closed(seen) and prey_rate == approx(0, abs=1e-9 * x) and predator_rate > 0


def wiped_out(kind):
    def check(seen):
        label = seen.at("11").label
        return label.startswith("unstable") and label.endswith(kind) and fates_are(seen, "ended")

    return check


def line_of_rest(seen):
    return (
        any(curve.points.all(axis=1).any() for curve in seen.analyzer.curves)
        and fates_are(seen, "equilibrium")
        and all(state.all() for state in rests(seen))
    )


def gains(*who):
    def above(seen, point):
        shares = point.state / [seen.values["K1"], seen.values["K2"]]
        return all(s > 1 + 1e-9 if i in who else s == approx(1) for i, s in enumerate(shares, 1))

    return ends_at("11", also=above)


def lives_on_less(species, loser):
    return ends_at(species, also=lambda seen, point: seen.slopes(*point.state)[loser, loser] < 0)


def early_growth(seen):
    """Per case, where everybody who is not vaccinated is susceptible."""
    susceptible = seen.values["N"] * (1 - seen.values.get("p", 0))
    return seen.rates(susceptible, 1)[1]


def outbreak(expected):
    def check(seen):
        rises = [run.y[:, 1].max() > run.y[0, 1] for run in seen.runs]
        return (
            (early_growth(seen) > 1e-12) == expected
            and (expected or not any(rises))
            and fates_are(seen, "equilibrium")
            and all(state[1] == 0 for state in rests(seen))
        )

    return check


def yearly_growth(seen):
    """Of a few cases among the susceptible, on average over the seasons."""
    return seen.slopes(seen.values["N"], 0)[1, 1]


def comes_back(seen):
    """A few cases multiply, and no run comes to rest."""
    return yearly_growth(seen) > 0 and fates_are(seen, "cycle", "chaotic")


def disease_free(seen):
    """With every newborn vaccinated, nobody is susceptible either."""
    if seen.analyzer.model.depends_on_time:
        return yearly_growth(seen) < 1e-9 and all(run.y[-1, 1] < run.y[0, 1] for run in seen.runs)
    return ends_at("100")(seen) or ends_at("10")(seen) or ends_at("00")(seen)


def passing_epidemic(seen):
    """The infectious, who come last, rise in some run and are gone at the end of all."""
    rises = any(run.y[:, -1].max() > run.y[0, -1] for run in seen.runs)
    gone = all(state[-1] < 1e-6 for state in rests(seen))
    return rises and gone and fates_are(seen, "equilibrium")


def swings(seen, point):
    """A map of one variable is on alternate sides of the point."""
    return point.eigenvalues[0].real < 0


def never_settles(seen):
    return none_attracts(seen) and fates_are(seen, "cycle", "chaotic")


def alternates(seen):
    periods = [cycle.period for cycle in seen.analyzer.cycles if cycle.stability == "stable"]
    return none_attracts(seen) and periods == [2] and fates_are(seen, "cycle")


def replaces_itself(seen):
    """Each run ends above 0, as it was three steps before."""
    late = [solve(seen.system, start, 100_000).y[-4:] for start in seen.starts]
    return all(y[-1].any() and y[-1] == approx(y[0]) for y in late)


def swings_widen(seen):
    """Each low of the parasitoids is lower than the last, until they underflow."""
    lows = []
    for start in seen.starts:
        levels = solve(seen.system, start, 2000).y[:, 1]
        lows.append(levels[1:-1][(levels[1:-1] < levels[:-2]) & (levels[1:-1] <= levels[2:])])
    is_repelling = seen.at("11").label == "unstable focus" and none_attracts(seen)
    return is_repelling and all(len(low) and low[-1] < 1e-6 * low[0] + 1e-12 for low in lows)


def matches_dilution(seen, point):
    (growth,) = (item.formula for item in seen.model.derived if item.name == "growth")
    return seen.system.table([growth], [point.state])[0, 0] == approx(seen.values["D"])


OUTCOMES = {
    "The population dies out.": ends_at("0"),
    "The population never settles.": never_settles,
    "The population alternates between two sizes.": alternates,
    "The swings round K fade, but very slowly.": lambda s: (
        s.at("1").eigenvalues == approx([-1]) and ends_at("1")(s)
    ),
    "The population swings round K, then settles.": ends_at("1", also=swings),
    "The population just replaces itself.": replaces_itself,
    "Hosts and parasitoids swing ever more widely.": swings_widen,
    "The parasitoids can invade the hosts.": lambda s: s.slopes(*s.at("10").state)[1, 1] > 1,
    "The parasitoids die out.": ends_at("10"),
    "The culture settles where growth matches dilution.": ends_at("11", also=matches_dilution),
    "The bacteria are washed out.": ends_at("10"),
    "The population grows without limit.": unbounded,
    "The population dwindles away.": dwindles,
    "The population stays as it is.": still,
    "The population is gone in one generation.": lambda s: not any(r.y[1] for r in s.runs),
    "With K below A the two swap roles: K is the tipping point.": ends_at(
        "0", "1", also=lambda s, _: s.named("tipping point").state == approx(s.values["K"])
    ),
    "A and K meet: a dip below them ends in extinction.": lambda s: (
        s.at("1").stability == "semi-stable" and s.rates(0.99 * s.values["K"]) < 0
    ),
    "The quota is too high: every stock collapses.": collapses,
    "The quota is at the limit: a dip below K/2 ends in collapse.": divides(
        "brink of collapse", "semi-stable", "ended", "equilibrium"
    ),
    "A large enough stock sustains the quota.": divides(
        "least viable stock", "unstable", "ended", "equilibrium"
    ),
    "Without a harvest the stock settles at K.": ends_at(
        "1", also=lambda s, point: point.state == approx(s.values["K"])
    ),
    "A population above the threshold outgrows the harvest.": divides(
        "threshold", "unstable", "ended", "unbounded"
    ),
    "No population can bear the harvest.": collapses,
    "Unharvested, the population grows without limit.": unbounded,
    "Even unharvested, the population dwindles away.": dwindles,
    "Unharvested, the population stays as it is.": still,
    "The oscillation is sustained.": cycles,
    # Wright's conjecture, now proved, says that they fade; the linearization cannot.
    "At the critical delay the swings fade, but very slowly.": lambda s: (
        is_critical(s, s.at("1")) and not s.analyzer.cycles and fates_are(s, "equilibrium")
    ),
    "The population overshoots, then settles.": ends_at("1", also=turns),
    "The population settles without oscillating.": ends_at("1", also=goes_straight),
    "The predators die out.": ends_at("10"),
    "Prey and predators settle together.": ends_at("11"),
    "Prey and predators coexist.": ends_at("11"),
    "Prey and predators settle together, but very slowly.": ends_at("11", also=is_critical),
    "Prey and predators cycle.": cycles,
    "Without crowding the orbits are closed.": closed,
    "The cycles die down to coexistence.": ends_at("11", also=turns),
    "Prey and predators settle without oscillating.": ends_at("11", also=goes_straight),
    "So large a quota wipes out the predators.": wiped_out("node"),
    "A fixed quota makes the cycles swell until the predators are gone.": wiped_out("focus"),
    "Hunting in proportion leaves more prey on average, and as many predators.": more_prey,
    "Without hunting the orbits are closed.": closed,
    "The species coexist: each can invade.": ends_at("11"),
    "Either wins, depending on the start.": ends_at(
        "10", "01", also=lambda s, _: s.at("11") and s.at("11").type == "saddle"
    ),
    "Species 1 wins.": ends_at("10"),
    "Species 2 wins.": ends_at("01"),
    "The two lines coincide: the start decides the mix.": line_of_rest,
    "Neither species can live on the resource.": lambda s: (
        [present(point.state) for point in s.analyzer.equilibria] == ["000", "100"]
        and fates_are(s, "equilibrium")
        and all(present(state) == "100" for state in rests(s))
    ),
    "Species 1 wins: it lives on less.": lives_on_less("110", loser=2),
    "Species 2 wins: it lives on less.": lives_on_less("101", loser=1),
    "Both need the same: the start decides the mix.": line_of_rest,
    "Both grow without bound.": unbounded,
    "Both settle above their own carrying capacity.": gains(1, 2),
    "Only species 1 gains: species 2 settles at its own K.": gains(1),
    "Only species 2 gains: species 1 settles at its own K.": gains(2),
    "Neither helps the other: each settles at its own K.": gains(),
    "A few cases can start an epidemic.": outbreak(True),
    "A few cases fade out.": outbreak(False),
    "The disease becomes endemic.": lambda s: ends_at("1" * s.system.n)(s),
    "An epidemic can break out, but with no births it ends.": passing_epidemic,
    "An epidemic can break out, but with no loss of immunity it ends.": passing_epidemic,
    "Outbreaks keep coming back.": comes_back,
    "The disease dies out.": disease_free,
}
