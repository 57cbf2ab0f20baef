"""What each name, readout and threshold line claims, as a check of what was seen."""

import math

import numpy as np
from pytest import approx
from scipy.optimize import minimize_scalar

from .outcomes import early_growth, is_critical
from .seen import present

# Names of equilibria


def has(*species, stability=None):
    return lambda seen, point: (
        present(point.state) in species and stability in (None, point.stability)
    )


def coexists(seen, point):
    """Everybody is there, and in numbers that are no rounding error."""
    return (point.state > 1e-11 * seen.system.scale).all()


NAMES = {
    "extinction": has("0", "000"),
    "carrying capacity": lambda s, point: (
        (has("1", stability="stable")(s, point) or point.state == approx(s.values["K"]))
        and (s.model.kind != "flow" or point.stability == "stable")
    ),
    "tipping point": has("1", stability="unstable"),
    "brink of extinction": has("1", stability="semi-stable"),
    "brink of collapse": has("1", stability="semi-stable"),
    "least viable stock": has("1", stability="unstable"),
    "sustained stock": has("1", stability="stable"),
    "threshold": has("1", stability="unstable"),
    "both extinct": has("00"),
    "predators extinct": has("10"),
    "prey only": has("10"),
    "hosts only": has("10"),
    "washout": has("10"),
    "steady culture": has("11", stability="stable"),
    "coexistence": coexists,
    "species 1 alone": has("10", "110"),
    "species 2 alone": has("01", "101"),
    "nothing left": has("000"),
    "plants only": has("100"),
    "no carnivores": has("110"),
    "resource alone": has("100"),
    "disease-free state": has("00", "10", "100"),
    "endemic state": coexists,
    "hanging": lambda s, point: point.stability in ("stable", "neutral"),
    "upright": lambda s, point: point.type == "saddle",
}


# Readouts: each gives the value that the numerics imply, or checks what the value claims


def growth(seen):
    """Per unit of time, of a small population."""
    slope = seen.slopes(0.0)[0, 0]
    return math.log(slope) if seen.model.kind == "map" else slope


def fastest(seen):
    """The place and the size of the greatest rate."""
    sizes = np.linspace(0, seen.system.scale[0], 200_001)
    rates = seen.system.rates(sizes[:, None])[:, 0]
    best = 1 + rates[1:].argmax()
    return sizes[best], rates[best]


def next_generation(seen):
    """R₀, as the greatest eigenvalue of new infections over transitions."""
    state = np.zeros(seen.system.n)
    if seen.key == "ross-macdonald":  # both variables are infected, and each infects the other
        (recovery, to_people), (to_mosquitoes, death) = seen.slopes(*state)
        return math.sqrt(to_people * to_mosquitoes / (recovery * death))
    transitions = -seen.slopes(*state)[1:, 1:]
    state[0] = seen.values.get("N") or seen.values["tau"]
    infections = seen.slopes(*state)[1:, 1:] + transitions
    return abs(np.linalg.eigvals(infections @ np.linalg.inv(transitions))).max()


def stay(i):
    """The mean time spent in a class, when nobody enters it."""
    return lambda seen: -1 / seen.slopes(*np.zeros(seen.system.n))[i, i]


def break_even(i):
    """The first variable's value at which variable i neither grows nor shrinks when rare."""

    def level(seen):
        others = np.zeros(seen.system.n - 1)
        none, one = (seen.slopes(x, *others)[i, i] for x in (0, seen.system.scale[0]))
        return seen.system.scale[0] * none / (none - one)

    return level


def ratio(seen):
    prey, predators = seen.at("11").state
    return predators / prey


def effect(of, on):
    """One consumer's use of the resource, in units of the other's."""
    return lambda seen: seen.slopes(1, 0, 0)[0, of] / seen.slopes(1, 0, 0)[0, on]


def feedback(seen):
    (own1, help1), (help2, own2) = seen.slopes(1, 1) - np.diag(seen.rates(1, 1))
    return help1 * help2 / (own1 * own2)


def fizzle(seen):
    """Of a birth-death process: deaths over births, if that is below 1."""
    recovery = 1 / stay(1)(seen)
    return recovery / max(recovery, early_growth(seen) + recovery)


def lifetime_young(seen):
    """The young of one who is born now, over all its years."""
    matrix = seen.slopes(0, 0, 0)
    births, survival = matrix[0], matrix * [[0], [1], [1]]
    return births @ np.linalg.inv(np.eye(3) - survival)[:, 0]


MEASURED = {
    "natural_period": lambda s: 2 * math.pi / abs(s.changed({"a": 0}).at("11").eigenvalues[0].imag),
    "capacity": lambda s: s.at("1").state[0],
    "ceiling": lambda s: s.rates(1e12)[0],
    "lifetime_young": lifetime_young,
    "hosts_alone": lambda s: s.at("10").state[0],
    "macdonald": lambda s: next_generation(s) ** 2,
    "doubling_time": lambda s: math.log(2) / growth(s),
    "half_life": lambda s: math.log(0.5) / growth(s),
    "fastest_growth": lambda s: fastest(s)[1],
    "fastest_growth_at": lambda s: fastest(s)[0],
    "return_time": lambda s: -1 / s.at("1").eigenvalues[0].real,
    "max_yield": lambda s: fastest(s)[1] + s.values["H"],
    "threshold": lambda s: (
        break_even(1)(s) if s.system.n > 1 else s.analyzer.equilibria[0].state[0]
    ),
    "small_cycle_period": lambda s: 2 * math.pi / abs(s.at("11").eigenvalues[0].imag),
    "efficiency": lambda s: -s.slopes(1, 1)[1, 0] / s.slopes(1, 1)[0, 1],
    "number_ratio": ratio,
    "biomass_ratio": lambda s: s.values["m"] * ratio(s),
    "least_capacity": break_even(1),
    "prey_alone": lambda s: s.at("10").state[0],
    "invasion1": lambda s: s.slopes(0, s.values["K2"])[0, 0],
    "invasion2": lambda s: s.slopes(s.values["K1"], 0)[1, 1],
    "need1": break_even(1),
    "need2": break_even(2),
    "alpha12": effect(2, on=1),
    "alpha21": effect(1, on=2),
    "feedback": feedback,
    "R0": next_generation,
    "growth_rate": early_growth,
    "herd_immunity": lambda s: 1 - 1 / next_generation(s),
    "critical_coverage": lambda s: 1 - 1 / next_generation(s),
    "infectious_period": stay(-1),
    "latent_period": stay(1),
    "survival": lambda s: s.slopes(0, 0, 0)[2, 1] * stay(1)(s),
    "fizzle": fizzle,
    "trace": lambda s: np.trace(s.slopes(0, 0)),
    "determinant": lambda s: np.linalg.det(s.slopes(0, 0)),
    "small_period": lambda s: 2 * math.pi / math.sqrt(-s.slopes(0, 0)[1, 0]),
}


def is_hopf(parameter, species):
    return lambda seen, value: is_critical(seen, seen.changed({parameter: value}).at(species))


def most_young(seen):
    """The place and the height of the hump of a map, which may lie beyond the window."""
    found = minimize_scalar(lambda x: -seen.rates(x)[0], bracket=(0, 1))
    return found.x, -found.fun


def gives_most_output(seen, dilution):
    def output(rate):
        return rate * seen.changed({"D": rate}).at("11").state[1]

    return output(dilution) > max(output(0.999 * dilution), output(1.001 * dilution))


CLAIMED = {
    "best_stock": lambda s, value: value == approx(most_young(s)[0], rel=1e-4),
    "most_young": lambda s, value: value == approx(most_young(s)[1]),
    "washout_rate": lambda s, value: (
        s.system.changed({"D": value}).rates([[s.values["S0"], 1]])[0, 1] == approx(0, abs=1e-12)
    ),
    "best_rate": gives_most_output,
    "nutrient_needed": lambda s, value: s.rates(value, 1)[1] == approx(0, abs=1e-12),
    "least_mosquitoes": lambda s, value: next_generation(s.changed({"M": value})) == approx(1),
    "critical_delay": is_hopf("tau", "1"),
    "hopf_capacity": is_hopf("K", "11"),
    "prey_needed": lambda s, value: s.rates(value, 1)[1] == approx(0, abs=1e-12),
}


# Threshold lines


def holds_in(i):
    """The flow does not leave the rectangle under the two lines through the side for variable i."""

    def check(seen, level):
        side = np.linspace(0, 1, 9)[:, None] * seen.levels
        side[:, i] = level
        return seen.system.rates(side)[:, i].max() < 1e-9

    return check


def epidemic_turns(seen, level):
    return level == approx(break_even(1)(seen))


LINES = {
    "fastest growth": lambda s, level: level == approx(fastest(s)[0], rel=1e-4),
    "tipping point": lambda s, level: level == approx(s.at("1").state[0]),
    "one case": lambda s, level: level == 1,
    "prey limit": holds_in(0),
    "predator limit": holds_in(1),
    "N/R₀": epidemic_turns,
    "threshold": epidemic_turns,
}
