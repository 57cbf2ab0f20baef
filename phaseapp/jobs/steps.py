"""Long work whose result grows in steps, such as a bifurcation diagram or an outcome map."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ..compute.job import Job, report
from ..solve.cancel import checkpoint
from .hosts import BACKGROUND

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Stepwise(Protocol[T_co]):
    """A hashable value that holds all that a result depends on."""

    def steps(self) -> Iterator[tuple[float, T_co]]:
        """Yields the share that is done, and the result so far. The last is the whole result."""


@dataclass(frozen=True)
class StepsJob(Job[T]):
    """Takes all the steps of some work, and reports each."""

    work: Stepwise[T]

    host = BACKGROUND
    time_limit = 900.0
    is_cached = True

    def run(self) -> T:
        for share, result in self.work.steps():
            checkpoint()
            if share < 1:
                report(share, result)
        return result
