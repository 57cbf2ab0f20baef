"""The search for periodic orbits where no plane confines them, and in forced systems."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice

import numpy as np

from ...model.expr import symbol
from ...model.model import Model
from ...solve.arrays import Floats, floats, quietly
from ...solve.flows import solve_flow
from ...solve.periodicity import angles, forcing_period
from ...solve.program import program_of
from ...solve.runs import Outcome, Run
from ...solve.segments import solve_segments
from ...solve.system import System
from ..equilibria.roots import scattered
from ..results import Cycle, Equilibrium
from ..window import Window
from .comparing import is_listed
from .continuation import Continuation
from .returns import Returns, longest_step
from .shooting import Orbit, closed, without

_RTOL = 1e-7  # of a run that only leads to a guess
# Ever longer runs: their steps, or their periods of the forcing. The last is only for a run whose
# laps take so many steps that it has made few.
_LOOKS, _FEW_LAPS = ((1200, 30), (5000, 150), (25_000, 150)), 8
_STEPS_IN_FORCING = 250  # at most, on average
_SPANS = 1e3  # for which a run may go on, if its steps last
_REPEATS = 0.1  # of the swing: near enough for Newton's method to be tried
_MOST_TRIES = 2  # of Newton's method on the end of one run
_MOST_WAVES = 3  # equilibria that are tried for a cycle round them
# Chaos has no end of unstable orbits. The most laps of one that is sought, of guesses and of finds.
_LAPS_IN_CHAOS, _GUESSES_IN_CHAOS, _FOUND_IN_CHAOS = 2, 4, 2
_SCATTERED_GUESSES = 6  # at the unstable solutions of a forced system
_TRIES_FROM_AFAR = 18  # steps of Newton's method from such a guess
_FEW_TRIES = 7  # from a good guess
_WEAK = 0.2  # growth over frequency: a focus that may be near its Hopf point
_MOST_WORK_FROM_HOPF = 7000  # as `Continuation.work` counts it
_DAMPING = "#damping"  # no model can have a name like it


def has_solved_cycles(system: System) -> bool:
    """Whether shooting is what finds the cycles of a system, or some of them.

    In a plane without forcing it finds only rotations.
    """
    model = system.model
    if model.kind != "flow" or model.resets:
        return False
    if model.depends_on_time:
        return forcing_period(system) is not None
    return system.n > 2 or bool(angles(system))


class OrbitSearch:
    """Finds the periodic orbits of one system, and keeps those that are isolated in `orbits`."""

    def __init__(self, system: System, window: Window, span: float, forcing: float = 0.0) -> None:
        self.system, self.window, self.span, self.forcing = system, window, span, forcing
        self.orbits: list[Orbit] = []
        self._wandering: list[Returns] = []  # runs that keep moving, and do not repeat
        self._doubled: list[tuple[Returns, int]] = []  # runs that repeat after several laps

    def add(self, orbit: Orbit | None) -> None:
        if orbit and orbit.is_isolated:
            orbit = orbit.once_round()
            if not is_listed(self.system, orbit.cycle, [known.cycle for known in self.orbits]):
                self.orbits.append(orbit)

    @quietly
    def follow_runs(
        self,
        equilibria: Sequence[Equilibrium],
        count: int,
        start: Floats | None = None,
        first: int = 0,
        is_brief: bool = False,
    ) -> None:
        """Adds the orbits that runs lead to.

        They begin at `start` or else the model's own, beside each focus that repels, and at `count`
        scattered states from the `first` on. Brief runs are not lengthened if they show nothing.
        """
        model, spread = self.system.model, scattered(self.window)[::2][first : first + count]
        own = model.state((model.default.starts or [{}])[0], self.system.values)
        foci = [e for e in equilibria if any(v.imag and v.real > 0 for v in e.eigenvalues)]
        beside = [e.state + 0.05 * (spread[0] - e.state) for e in foci[:_MOST_WAVES]]
        # From outside, a run meets a cycle that surrounds a stable equilibrium.
        far = [self.window.high] * (count > 0 and not self.forcing)
        for state in floats([own if start is None else start, *beside, *spread, *far]):
            if np.isfinite(state).all():
                # Once one run has wandered to the end, the others probably do too.
                self._follow(state, 1 if self._wandering or is_brief else len(_LOOKS))

    @quietly
    def follow_cycles(self, cycles: Sequence[Cycle]) -> None:
        """Adds what has become of the cycles at nearby values of the parameters."""
        for states, times, shift, forcings in (cycle.nodes for cycle in cycles if cycle.nodes):
            if states.shape[1] == self.system.n and bool(forcings) == bool(self.forcing):
                times = times * (forcings * self.forcing / times[-1] or 1)
                orbit = closed(Orbit(self.system, states, times, shift, self.forcing), _FEW_TRIES)
                if orbit and orbit.nodes_needed > 2 * len(states):
                    orbit = closed(orbit.with_new_nodes(), _FEW_TRIES)
                self.add(orbit)

    def _follow(self, start: Floats, looks: int) -> None:
        for steps, periods in _LOOKS[:looks]:
            run = self._run(start, steps, periods)
            if run.outcome not in (Outcome.FINISHED, Outcome.EXHAUSTED) or self._stays_flat(run):
                return
            returns = Returns(self.system, run, self.forcing)
            for laps in islice(returns.last_repeats(_REPEATS), _MOST_TRIES):
                stable = [orbit.cycle for orbit in self.orbits if orbit.stability == "stable"]
                if returns.cycle_reached(laps, stable):
                    return
                orbit = returns.last_orbit(laps)
                if orbit and (orbit.stability != "unstable" or returns.gaps(laps)[-1] < _RTOL):
                    self.add(orbit)
                    self._doubled += [(returns, laps)] * (laps % 2 == 0)
                    return
            if len(returns.times) < 2 and (run.complete or self.forcing):
                return
            if steps == _LOOKS[1][0] and len(returns.times) > _FEW_LAPS:
                break
            start = run.at(returns.times[-1])[0] if self.forcing else run.y[-1]
        self._wandering += [returns] * (len(returns.times) > 1)

    def _stays_flat(self, run: Run) -> bool:
        """Whether a run in an unforced plane or line does not rotate, and so is left alone."""
        if self.forcing or self.system.n > 2:
            return False
        gains = abs(run.y[-1] - run.y[len(run.y) // 2])
        return all(gains[i] < turn for i, turn in angles(self.system).items())

    def _run(self, start: Floats, steps: int, periods: int) -> Run:
        if not self.forcing:
            until, longest = _SPANS * self.span, longest_step(self.system, start)
            return solve_flow(self.system, start, until, rtol=_RTOL, budget=steps, longest=longest)
        times, budget = floats([0, periods * self.forcing]), _STEPS_IN_FORCING * periods
        return solve_segments(
            self.system, start[None], times, self.forcing, rtol=_RTOL, budget=budget
        ).run

    @quietly
    def add_parents(self) -> None:
        """Adds the orbits from which those of the runs have doubled."""
        for returns, laps in self._doubled:
            while laps % 2 == 0:
                laps //= 2
                self.add(closed(returns.guess(len(returns.times) - 1 - laps, laps, 4 * laps)))

    @quietly
    def add_unstable(self, equilibria: Sequence[Equilibrium]) -> None:
        """Adds other orbits on which no run settles, as far as guesses lead to them."""
        for returns in self._wandering[:1]:
            guesses = islice(returns.close_returns(_LAPS_IN_CHAOS), _GUESSES_IN_CHAOS)
            for orbit in islice(filter(None, map(closed, guesses)), _FOUND_IN_CHAOS):
                self.add(orbit)
        for guess in self._forced_guesses() if self.forcing else ():
            self.add(closed(guess, _TRIES_FROM_AFAR))
        waves = [
            (e, root)
            for e in equilibria
            for root in e.eigenvalues
            if 0 < abs(root.real) < _WEAK * root.imag
        ]
        for point, root in waves[:_MOST_WAVES] if self.system.n > 2 else ():
            self.add(_round_focus(self.system, point.state, root))

    def _forced_guesses(self) -> Iterator[Orbit]:
        """Guesses at one period of the forcing.

        They lie between known solutions, all over the window, and where a population is absent.
        """
        times, shift = np.linspace(0, self.forcing, 9), np.zeros(self.system.n)
        known = [o.states_at(times[:-1]) for o in self.orbits if o.forcings == 1][:3]
        between = [(a + b) / 2 for a, b in combinations(known, 2)]
        shares = np.random.default_rng(0).uniform(size=(_SCATTERED_GUESSES, self.system.n))
        shares[:, 0] = (np.arange(_SCATTERED_GUESSES) + 0.5) / _SCATTERED_GUESSES
        middle, can_die_out = (
            self.window.point(shift + 0.5),
            program_of(self.system.model).logarithmic,
        )
        absent = [np.where(row, 0.0, middle) for row in np.diag(can_die_out)[can_die_out][:3]]
        for states in (*between, *self.window.point(shares), *absent):
            nodes = floats(np.broadcast_to(states, (len(times) - 1, self.system.n)))
            yield Orbit(self.system, nodes, times, shift, self.forcing, budget=5000)


@lru_cache(maxsize=16)
def _damped(model: Model) -> Model:
    """The model with a pull towards a center, which lowers every eigenvalue there alike."""
    rates = tuple(
        rate - symbol(_DAMPING) * (symbol(name) - symbol(f"#center {name}"))
        for name, rate in zip(model.variables, model.equations.rates, strict=True)
    )
    added = dict.fromkeys([_DAMPING, *(f"#center {name}" for name in model.variables)], 0.0)
    equations = replace(model.equations, rates=rates, parameters=model.parameters | added)
    return replace(model, equations=equations)


def _round_focus(system: System, state: Floats, root: complex) -> Orbit | None:
    """The cycle round a weak focus, which is unstable if the focus is stable, or None.

    Damping is added until the focus is at a Hopf point. The cycle that is born there is then
    followed as the damping is taken away.
    """
    names = (f"#center {name}" for name in system.model.variables)
    values = {**system.values, **dict(zip(names, state.tolist(), strict=True)), _DAMPING: 0.0}
    damped, unit = System(_damped(system.model), values, system.scale), _WEAK * root.imag
    low, high = sorted((0.0, math.copysign(unit, root.real) + root.real))
    path = Continuation(damped, _DAMPING, low, high, lambda _: unit, 1.0)
    for step in path.steps(path.at_hopf(state, root.real, root)):
        if step.end.value == 0:
            orbit = step.end.orbit
            is_absent = program_of(system.model).logarithmic & (state == 0)
            return closed(without(Orbit(system, orbit.nodes, orbit.times, orbit.shift), is_absent))
        is_on_other_side = abs(step.end.value) > 1.05 * abs(root.real)
        if is_on_other_side or path.work > _MOST_WORK_FROM_HOPF:
            break
    return None
