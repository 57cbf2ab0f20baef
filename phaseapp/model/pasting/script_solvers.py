"""The calls with which a script solves its model, and which of their options are read."""

import re
from typing import NamedTuple

from ..errors import ModelError
from ..expr import Expr
from .script_tokens import Language
from .script_values import Function, Unknown, Value, Vector


class Solver(NamedTuple):
    """How one ODE solver of a language is called."""

    language: Language
    arguments: str  # in their order
    order: str  # of the time, the state and the parameters in its rate function
    options: str = ""  # those that leave the exact solution as it is


_R_OPTIONS = """method rtol atol hmin hmax hini maxsteps maxordn maxords maxord verbose jacfunc
    jactype mf ynames tcrit bandup banddown"""
_SOLVERS = {
    r"ode|lsod[ae]r?|lsodes|vode|rk4?|euler|radau|dede": Solver(
        "R", "y times func parms", "t y parms", _R_OPTIONS
    ),
    r"odeint": Solver(
        "Python", "func y0 t args", "y t args",
        "Dfun col_deriv full_output rtol atol tcrit h0 hmax hmin mxstep printmessg tfirst",
    ),
    r"solve_ivp": Solver(
        "Python", "fun t_span y0 method t_eval", "t y args",
        "args dense_output vectorized rtol atol first_step max_step min_step jac events",
    ),
    r"ode(?!15i)\d+[a-z]*": Solver("MATLAB", "func tspan y0 options", "t y rest"),
    r"lsode": Solver("MATLAB", "func y0 t", "y t"),
    r"(?:ODE|Discrete)Problem": Solver("Julia", "func y0 tspan p", "y p t", "saveat abstol reltol"),
}  # fmt: skip
# grind.R solves the function `model` from the state `s` with the parameters `p`.
GRIND = Solver(
    "R", "tmax tstep state parms odes", "t y parms",
    f"{_R_OPTIONS} tmin ymin ymax log xlab ylab x y table "
    "traject timeplot add legend main show draw lwd col",
)  # fmt: skip
JULIA_OPTIONS = [
    "saveat",
    "abstol",
    "reltol",
    "dt",
    "dtmax",
    "dtmin",
    "tstops",
    "maxiters",
    "dense",
    "save_everystep",
    "adaptive",
    "alg",
    "alg_hints",
    "progress",
]
_MATLAB_OPTIONS = [
    "reltol",
    "abstol",
    "maxstep",
    "initialstep",
    "refine",
    "stats",
    "jacobian",
    "jpattern",
    "outputfcn",
    "outputsel",
    "normcontrol",
    "vectorized",
    "maxorder",
    "bdf",
    "nonnegative",
]
# Each solves another kind of problem, of which the rate function is only a part.
_OTHER_SOLVERS: dict[Language, str] = {
    "R": r"daspk|zvode|ode\.(?:[123]D|band)",
    "Python": r"solve_bvp|ddeint|itoint|stratint",
    "MATLAB": r"dde23|ddesd|ode15i|bvp[45]c|pdepe",
    "Julia": r"(?:SDE|DDE|DAE|RODE|Jump|BV|SecondOrderODE|SplitODE)Problem",
}


class Solve(NamedTuple):
    """One call of a solver."""

    line: int
    solver: Solver
    given: dict[str, Value]  # its arguments by name
    rest: list[Value]
    is_map: bool = False

    def first(self, *keys: str) -> Value | None:
        return next((self.given[key] for key in keys if key in self.given), None)

    @property
    def function(self) -> Value | None:
        return self.first("func", "fun", "odes")

    @property
    def start(self) -> Value | None:
        return self.first("y", "y0") if self.solver is not GRIND else self.first("state")

    @property
    def times(self) -> Value | None:
        return self.first("times", "t", "t_span", "tspan")

    @property
    def ends(self) -> tuple[Expr, Expr] | None:
        """The first and last time of the solve, or None if they are not known."""
        times = self.times
        if isinstance(times, Vector) and len(times.values) == 1:
            times = times.values[0]
        if isinstance(times, Vector) and times.items:
            first, last = times.values[0], times.values[-1]
            return (
                (first, last if isinstance(last, Expr) else first)
                if isinstance(first, Expr)
                else None
            )
        return times.ends if isinstance(times, Unknown) else None


def solver_named(name: str, language: Language) -> Solver | None:
    found = (s for key, s in _SOLVERS.items() if s.language == language and re.fullmatch(key, name))
    return next(found, None)


def check_kind(name: str, language: Language, line: int) -> None:
    """Refuses a solver for another kind of problem, such as one with noise or boundary values."""
    if re.fullmatch(_OTHER_SOLVERS[language], name):
        raise ModelError(f'"{name}" solves a kind of problem that is not read', line)


def changes_the_runs(option: str, line: int) -> ModelError:
    """The error for a solver's option that is not read, and would change the solution."""
    return ModelError(f'"{option}" would change the runs, and is not understood', line)


def solve_of(name: str, solver: Solver, arguments: Vector, line: int) -> Solve:
    given, rest = arguments.named, arguments.unnamed
    for key in solver.arguments.split():
        if key not in given and rest:
            given[key] = rest.pop(0)
    if solver.language == "R" and name == "ode" and rest and "method" not in given:
        given["method"] = rest.pop(0)
    if name in ("euler", "rk4"):
        given["method"] = name
    solve = Solve(
        line, solver, given, rest, "Discrete" in name or given.get("method") == "iteration"
    )
    known = [*solver.arguments.split(), *solver.options.split()]
    if solver.language == "R" and isinstance(solve.function, Function):
        known += solve.function.parameters[3:]  # deSolve hands them on
    for key in given:
        if key not in known:
            raise changes_the_runs(key, line)
    return solve


def check_matlab_options(words: list[str], line: int) -> None:
    for word in words:
        if word.lower() not in _MATLAB_OPTIONS:
            raise changes_the_runs(word, line)
