"""Starting one of our modules in another process, and passing it messages."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import IO, Any

_PROTOCOL = 4  # later ones give arrays that kernels would be compiled anew for


def start_python(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Whatever the present folder holds."""
    paths = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    # A fixed seed orders sets alike in every run, so that SymPy takes the same steps.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONHASHSEED": "0"}
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment, **options)


def packed(message: object) -> bytes:
    data = pickle.dumps(message, _PROTOCOL)
    return len(data).to_bytes(8) + data


def send(stream: IO[bytes], message: object) -> None:
    stream.write(packed(message))
    stream.flush()


def receive(stream: IO[bytes]) -> Any:
    return pickle.loads(stream.read(int.from_bytes(stream.read(8))))
