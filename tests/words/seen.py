"""What the analysis finds in a model, without regard to the model's words."""

from functools import cached_property

import numpy as np

from phaseapp.analysis.analyzer import Analyzer
from phaseapp.analysis.fates.fate import find_fate
from phaseapp.analysis.framing import window_for
from phaseapp.model.functions import evaluate
from phaseapp.solve.periodicity import forcing_period
from phaseapp.solve.solving import solve
from phaseapp.solve.system import System

PREY = {"y": "3 alpha/beta"}
# For each variable a size beyond that of every equilibrium, where the model's window is too small.
REACH = {
    "allee": {"P": "1.2 max(A, K)"},
    "harvested-logistic": {"N": "1.2 K"},
    "harvested-map": {"P": "240 + if(R > 1, 2 H/(R - 1), 0)"},
    "beverton-holt": {"N": "1.2 R M"},
    "nicholson-bailey": {"H": "3 R ln(R)/((R - 1) a c) + if(q > 0, ln(R)/q, 0)", "P": "2 ln(R)/a"},
    "chemostat": {"S": "1.2 S0", "N": "1.2 Y S0"},
    "ross-macdonald": {"H": "1.05 N", "V": "1.05 M"},
    "hutchinson": {"P": "K (1 + exp(r tau))"},
    "lotka-volterra": {"x": "3 gamma/delta", **PREY},
    "logistic-prey": {"x": "1.2 K", **PREY},
    "crowded-predators": {"x": "3 (gamma + c alpha/beta)/delta", **PREY},
    "hunted-predators": {"x": "3 (gamma + E + H beta/alpha)/delta", **PREY},
    "limited-growth": {"x": "1.2 a/lambda", "y": "1.2 a/b"},
    "holling-ii": {"N": "1.2 K", "P": "1.2 e K (1 + r/(4 q)) + r (H + K)/B"},
    "competition": {"N1": "1.2 K1", "N2": "1.2 K2"},
    "mutualism": {
        "N1": "2 (K1 + alpha12 K2)/max(1 - alpha12 alpha21, 0.01 + (alpha12 alpha21 > 0.99999))",
        "N2": "2 (K2 + alpha21 K1)/max(1 - alpha12 alpha21, 0.01 + (alpha12 alpha21 > 0.99999))",
    },
    "shared-resource": {"R": "1.2 Q", "N1": "1.2 g/c1", "N2": "1.2 g/c2"},
    "sir": {"S": "1.2 N max(1, gamma/beta)", "I": "N"},
    "sir-mass-action": {"S": "1.2 max(N, nu/beta)", "I": "N"},
    "sirs": {"S": "1.2 tau", "I": "tau"},
    "sir-vital": {"S": "1.2 N", "I": "N"},
    "seasonal-measles": {"S": "1.2 N", "I": "N"},
    "seir": {"S": "1.2 N", "E": "N", "I": "N"},
}


def present(state):
    """Such as "10": the first species is there, and the second is not."""
    return "".join("1" if x > 0 else "0" if x == 0 else "-" for x in state)


class Seen:
    """A model at one setting, analyzed in a window that holds all its equilibria."""

    def __init__(self, key, model, values):
        self.key, self.model, self.values = key, model, values
        reach = {name: (0, self.value(text)) for name, text in REACH.get(key, {}).items()}
        window = window_for(model, values, None, reach)
        self.system = System(model, values, window.size)
        self.analyzer = Analyzer(self.system, window, model.default.span)

    @cached_property
    def starts(self):
        """The model's own, but for one that a slider has put right on an isolated equilibrium."""
        states = (np.array(self.model.state(s, self.values)) for s in self.model.default.starts)
        rests = [point.state for point in self.analyzer.equilibria]
        return [x for x in states if not any(np.allclose(x, rest, atol=0) for rest in rests)]

    def value(self, text):
        return evaluate(self.model.equations.formula(text), self.values)

    @cached_property
    def runs(self):
        return [solve(self.system, start, self.model.default.span) for start in self.starts]

    @cached_property
    def fates(self):
        analyzer = self.analyzer
        return [find_fate(self.system, run, analyzer.cycles, analyzer.traps) for run in self.runs]

    def rates(self, *state):
        return self.system.rates([state])[0]

    def slopes(self, *state):
        """The Jacobian, by central differences. With seasons it is the mean over their period."""
        steps, rates = np.diag(1e-6 * self.system.scale), self.system.rates
        period = forcing_period(self.system)
        times = np.arange(8) / 8 * period if period else [0.0]
        rises = np.mean([rates(state + steps, t) - rates(state - steps, t) for t in times], axis=0)
        return rises.T / (2 * steps.diagonal())

    def named(self, name):
        return next(point for point in self.analyzer.equilibria if point.name == name)

    def at(self, species):
        """The equilibrium with these species present, if there is one."""
        return next((p for p in self.analyzer.equilibria if present(p.state) == species), None)

    def changed(self, changes):
        return Seen(self.key, self.model, {**self.values, **changes})

    @property
    def levels(self):
        """Of the threshold lines."""
        return [evaluate(line.at, self.values) for line in self.model.thresholds]
