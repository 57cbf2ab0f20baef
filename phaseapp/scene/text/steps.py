"""All the steps of the algebra for a frame: the local ones, and then the global arguments."""

from collections.abc import Collection

from ..frames.frame import Frame
from ..state.algebra import ALGEBRA_STEPS, ARGUMENT_STEPS
from .algebra import Step, local_steps
from .arguments import argument_step


def steps_of(frame: Frame, keys: Collection[str] = ALGEBRA_STEPS) -> tuple[Step, ...] | None:
    """The steps with these keys. None until the local ones among them have been derived."""
    local = local_steps(frame) if set(keys) - set(ARGUMENT_STEPS) else ()
    if local is None:
        return None
    arguments = (argument_step(frame, key) for key in ARGUMENT_STEPS if key in keys)
    return (*(step for step in local if step.key in keys), *filter(None, arguments))


def presented_steps(frame: Frame) -> tuple[Step, ...] | None:
    return steps_of(frame, frame.scene.algebra.steps)
