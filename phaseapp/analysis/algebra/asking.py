"""Asking SymPy for formulas, in a process of its own, since only ending it stops SymPy for sure."""

from dataclasses import dataclass, replace
from importlib import import_module

from ...compute.blocking import run_jobs
from ...compute.job import Host, Job, JobError
from .results import Task, Working

SYMPY = Host("algebra", is_serial=True, hung_after=60.0)
# The worker limits its own processor time. This is only for a process that fails to.
_SECONDS = 600


@dataclass(frozen=True)
class _SympyJob(Job[Working]):
    task: Task
    time_limit: float

    host = SYMPY

    def run(self) -> Working:
        working: Working = import_module(".symbolic.worker", __package__).derive(self.task)
        return working


def asked_of_sympy(task: Task) -> Working:
    """The formulas that SymPy finds. If it had to be stopped, those so far, with a warning."""
    so_far = [Working()]
    try:
        return run_jobs([_SympyJob(task, _SECONDS)], lambda _, found: so_far.append(found))[0]
    except JobError:
        late = "the algebra was stopped before its end, so some of it is missing"
        return replace(so_far[-1], warnings=(*so_far[-1].warnings, late), is_finished=False)
