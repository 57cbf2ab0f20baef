"""The points on a branch where stability changes, and what happens at each."""

from collections.abc import Iterator

import numpy as np

from ...model.names import pretty
from ...model.typeset import figure
from ...solve.arrays import Floats
from ...solve.cancel import checkpoint
from ...solve.tolerances import ROUNDING, SINGULAR
from ...solve.zeros import Zeros
from ..cycles.planar import is_planar
from ..equilibria.classify import steady_zeros
from ..equilibria.degenerate import center_flow
from ..equilibria.linearization import Linearization
from ..equilibria.lyapunov import lyapunov_sign
from ..equilibria.roots import is_crowded
from ..return_map import Ray
from .diagram import Bifurcation
from .family import Family

_SUBTYPES = {-1: "supercritical", 0: "", 1: "subcritical"}
_LOCATED = 1e-12  # of the scale: bisection cannot do better in floating point
_NEAR_CROSSING = 1e-5  # of the scale: so near another branch, Newton's method may stray onto it
_NOT_CRITICAL = 1e-3  # of the rates nearby: a growth still this large has jumped, not passed 0
_REAL = 1e-4  # relative: near a double eigenvalue, rounding gives an imaginary part this large
_ZERO_GROWTH = 1e-7  # of the rates nearby: what is left of an eigenvalue at a located fold
_BLUR = 2e-4  # of the scale: how far off a located branch point may be


def changes(
    family: Family, a: Floats, b: Floats, counts: tuple[int, int], depth: int = 0
) -> Iterator[tuple[Floats, int]]:
    """The points between `a` and `b` where the number of unstable directions changes.

    They are found by bisection.

    With each comes the lesser of the numbers on its two sides.
    """
    checkpoint()
    size = family.domain.scale_at(a)
    gap = float(abs((b - a) / size).max())
    (middle,), (solved,) = family.zeros.polish([(a + b) / 2], size, gap + 1e-300)
    strayed = not solved or abs((middle - (a + b) / 2) / size).max() > gap / 2
    if gap < _LOCATED or depth > 40 or (strayed and gap < _NEAR_CROSSING):
        yield (a + b) / 2, min(counts)
    elif not strayed:
        count = int(family.unstable_counts(middle[None])[0])
        for ends, pair in (((a, middle), (counts[0], count)), ((middle, b), (count, counts[1]))):
            if pair[0] != pair[1]:
                yield from changes(family, ends[0], ends[1], pair, depth + 1)


def classify(family: Family, point: Floats, before: Floats, after: Floats) -> Bifurcation | str:
    """The bifurcation at a point, or a sentence on a change of stability that is none.

    `before` and `after` are its neighbors on the branch.
    """
    size = family.domain.scale_at(point)
    point = np.where(abs(point) < ROUNDING * size, 0, point)
    state, value = point[:-1], float(point[-1])
    spectra = family.spectra(np.array([point, before, after]))
    growth = abs(family.growth(spectra))
    is_map, system = family.system.model.kind == "map", family.at(value)
    critical = spectra[0, growth[0].argmin()]
    where = f"at {pretty(family.parameter)} = {figure(value)}"
    typical = np.where(growth[1:] < 1e99, growth[1:], 0).max()
    turns_back = (before[-1] - value) * (after[-1] - value) > 0
    fold = Bifurcation("fold" if family.period == 1 else "cycle-fold", value, state)
    if growth[0].min() > _NOT_CRITICAL * typical:
        jump = f"stability jumps {where}, where the rates are not smooth"
        return fold if turns_back else jump
    # A pair may cross just where the branch folds. It is the fold that shows.
    is_real = abs(spectra[0].imag) <= _REAL * abs(spectra[0])
    if turns_back and not is_map and (growth[0, is_real] < _ZERO_GROWTH * typical).any():
        return fold
    if abs(critical.imag) > _REAL * (1 if is_map else abs(spectra[1:, 0]).max()):
        sign = lyapunov_sign(system, state, critical, size[:-1]) if family.period == 1 else 0
        if not sign and is_planar(system.model):
            spiral = Ray(system, state, family.jacobian(point), family.window_at(point)).spiral()
            if spiral == 0:
                return f"stability changes {where} through a center, where no limit cycle is born"
            sign = spiral or 0
        return Bifurcation("neimark-sacker" if is_map else "hopf", value, state, _SUBTYPES[sign])
    if is_map and critical.real < 0:
        return Bifurcation("period-doubling", value, state)
    if turns_back:
        return fold
    if kind := crossing_type(family, point, typical):
        return Bifurcation(kind, value, state)
    return f"stability changes {where}, where the equilibria form a whole curve"


def crossing_type(family: Family, point: Floats, typical: float) -> str:
    """The type of a point where two branches cross; "" if one keeps the parameter constant.

    `typical` is the size of the eigenvalues nearby.
    """
    zeros = steady_zeros(family.at(point[-1]), family.period)
    if _is_flat(family, zeros, point):
        return ""
    state, scale = point[:-1], family.domain.scale_at(point)[:-1]
    matrix = np.nan_to_num(zeros.linear([state])[1][0] * scale / scale[:, None], posinf=0, neginf=0)
    if (np.linalg.svd(matrix, compute_uv=False) < SINGULAR * typical).sum() > 1:
        return "branch-point"
    sides = center_flow(zeros, state, scale, Linearization(matrix, 0 * matrix, _BLUR))
    if len(sides) < 2 or 0 in sides:
        return "branch-point"
    return "pitchfork" if sides[0] == sides[1] else "transcritical"


def _is_flat(family: Family, zeros: Zeros, point: Floats) -> bool:
    """Whether the branch that crosses here keeps the parameter constant."""
    size, state = family.domain.scale_at(point), point[:-1]
    if is_crowded(zeros, state[None], size[:-1])[0]:
        return True
    slopes = np.nan_to_num(zeros.linear([state])[1][0] * size[:-1] / size[:-1, None])
    way = np.r_[np.linalg.svd(slopes)[2][-1], 0] * size
    starts = point + np.outer([-0.2, -0.07, 0.07, 0.2], way)
    ends, solved = family.zeros.polish(starts, size * np.r_[np.full(len(state), 0.01), 1], 10)
    moved = abs((ends - starts) / size)
    is_level = solved & (moved[:, -1] < ROUNDING) & (moved.max(axis=1) < 0.05)
    return bool(is_level[:2].all() or is_level[2:].all())  # at a corner it goes one way only
