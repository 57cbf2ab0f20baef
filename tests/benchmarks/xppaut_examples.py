"""Runs every .ode file in a folder here and in `xppaut -silent`, and compares the trajectories.

python tests/benchmarks/xppaut_examples.py /usr/share/doc/xppaut/examples/ode
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import phaseapp
from phaseapp.model.files import read_text

STEPS, ROWS = 200_000, 50
AGREEMENT = 2e-3  # of each variable's largest size


def theirs(path, model, until):
    lines = re.sub(r"(?m)^(set .*)\\\n", r"\1", read_text(path)).splitlines()
    end = next((i for i, x in enumerate(lines) if re.match(r"d\w*(\s*$|\s+[^=\s])", x, re.I)), None)
    # A batch run applies every set, and a table of ranges makes many runs.
    lines = [x for x in lines[:end] if not re.match(r"(set|only)\s", x, re.I)]
    options = f"total={until},trans=0,bound=1e30,maxstor=100000,range=0,poimap=off"
    method = (
        "nout=1" if model.kind == "map" else f"meth=rk4,dt={until / STEPS},nout={STEPS // ROWS}"
    )
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"model{path.suffix}")
        copy.write_text("\n".join([*lines, f"@ {options},{method},output=output.dat", "done\n"]))
        subprocess.run(
            ["xppaut", copy.name, "-silent"], cwd=folder, capture_output=True, timeout=300
        )
        output = Path(folder, "output.dat")
        return np.loadtxt(output, ndmin=2) if output.exists() and output.stat().st_size else None


def verdict(path):
    try:
        model = phaseapp.load(path)
    except phaseapp.ModelError as error:
        return "refused", error.cause
    if model.has_noise:
        return "has noise", "its runs are random, so they are not compared"
    until = 10 if model.kind == "map" else min(model.default.span or 20, 20)
    start = model.state({}, model.parameters)
    every = 1 if model.kind == "map" else until / ROWS
    (run,) = phaseapp.simulate(model, [start], until, every=every, rtol=1e-13)
    table = theirs(path, model, until)
    if table is None:
        return "runs; XPPAUT gives nothing", run.reason
    count = min(len(table), len(run.t))
    ours, other = run.y[1:count], table[1:count, 1 : 1 + len(start)]
    if count < 2:
        return "differs", run.reason
    gap = (abs(ours - other).max(axis=0) / (abs(other).max(axis=0) + 1e-9)).max()
    detail = f"{gap:.1e}, {run.reason}, {count} rows. {' '.join(model.warnings)}"
    return "agrees" if gap < AGREEMENT and len(run.t) >= len(table) - 1 else "differs", detail


if __name__ == "__main__":
    counts = Counter()
    for file in sorted(Path(sys.argv[1]).rglob("*.ode")):
        outcome, reason = verdict(file)
        counts[outcome] += 1
        print(f"{file.name}: {outcome}: {reason}", flush=True)
    print(dict(counts))
