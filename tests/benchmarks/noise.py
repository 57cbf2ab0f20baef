"""The row for runs with noise. Run by itself, it prints that row."""

import math
import random

import numpy as np
from common import milliseconds, row

import phaseapp
from phaseapp.analysis.noise import runs_with_noise
from phaseapp.solve.system import System

TEXT = """dx = (x (1 - x/4) - x y/(1 + x)) dt + 0.1 x dW1
dy = (x y/(1 + x) - y/2) dt + 0.1 y dW2"""
START, TIMES, RUNS, LOOPED = (2.0, 1.0), np.linspace(0, 50, 101), 2000, 20


def drift(x, y):
    eaten = x * y / (1 + x)
    return x * (1 - x / 4) - eaten, eaten - y / 2


def half_step(x, y, h):
    dx, dy = drift(x, y)
    dx, dy = drift(max(x + h / 4 * dx, 0), max(y + h / 4 * dy, 0))
    return max(x + h / 2 * dx, 0), max(y + h / 2 * dy, 0)


def our_step(x, y, h, dw1, dw2):
    x, y = half_step(x, y, h)
    return half_step(x * math.exp(0.1 * dw1 - 0.005 * h), y * math.exp(0.1 * dw2 - 0.005 * h), h)


def eulers_step(x, y, h, dw1, dw2):
    dx, dy = drift(x, y)
    return max(x + h * dx + 0.1 * x * dw1, 0), max(y + h * dy + 0.1 * y * dw2, 0)


def looped(step, h):
    """Some runs in plain Python, one after another."""
    root = math.sqrt(h)
    for _ in range(LOOPED):
        x, y = START
        for _ in range(round(TIMES[-1] / h)):
            x, y = step(x, y, h, random.gauss(0, root), random.gauss(0, root))


def rows():
    system = System(phaseapp.parse(TEXT), {}, np.ones(2))

    def ours():
        return runs_with_noise(system, START, TIMES, RUNS, 1, 10**9)

    h, time = ours().step, milliseconds(ours, 5)
    same, euler = (
        RUNS / LOOPED * milliseconds(lambda step=step: looped(step, h), 5)
        for step in (our_step, eulers_step)
    )
    yield row("2,000 runs with noise", time, same, "Python loop", "20 times", same >= 20 * time)
    yield row("the same", time, euler, "Euler's loop, same step", step=h)


if __name__ == "__main__":
    print(*rows(), sep="\n")
