"""A linear model in the plane, whose matrix can be set from a trace and a determinant."""

from dataclasses import replace
from functools import lru_cache

from ...model.calculus import jacobian
from ...model.model import Model
from ...solve.tape import symbols
from .scene import Scene


@lru_cache(maxsize=16)
def matrix_names(model: Model) -> tuple[str, ...]:
    """The four parameters of a planar linear flow's matrix, by rows; none for other models."""
    if model.kind != "flow" or len(model.variables) != 2:
        return ()
    names = tuple(
        entry.name for entry in jacobian(model.equations.rates, symbols(*model.variables))
    )
    return names if len(set(names) & model.parameters.keys()) == 4 else ()


def matrix_size(model: Model) -> float:
    """The size of the matrix as it was typed, which fixes the scale of the plane of the trace."""
    return max(abs(model.parameters[name]) for name in matrix_names(model)) or 1.0


def with_trace(scene: Scene, trace: float, determinant: float) -> Scene:
    """The scene with that trace and determinant.

    The upper right entry stays, unless it is 0, and so does the difference along the diagonal.
    """
    names = matrix_names(scene.model)
    a, b, _, d = (scene.values[name] for name in names)
    a, b, d = (trace + (a - d)) / 2, b or matrix_size(scene.model), (trace - (a - d)) / 2
    entries = (float(f"{x:.15g}") + 0.0 for x in (a, b, (a * d - determinant) / b, d))
    return replace(scene, values={**scene.values, **dict(zip(names, entries, strict=True))})
