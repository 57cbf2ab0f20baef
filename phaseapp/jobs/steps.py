"""Long work whose result grows in steps, such as a bifurcation diagram or an outcome map."""

from dataclasses import dataclass
from typing import TypeVar

from ..compute.job import Job, report
from ..scene.views.registry import Stepwise
from ..solve.cancel import checkpoint
from .hosts import BACKGROUND

T = TypeVar("T")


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
