"""The `phaseapp` command. Heavy imports wait until a command needs them."""

import gc
import io
import os
import sys
from collections.abc import Sequence

from ..model.errors import ModelError
from .arguments import parse_arguments


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        options = parse_arguments(sys.argv[1:] if argv is None else argv)
        if options.command == "open":
            gc.disable()  # it would slow the imports; the window collects for itself
        if options.command in ("open", "render"):
            from . import pictures

            return pictures.run(options)
        from . import commands

        commands.run(options)
        sys.stdout.flush()
    except ModelError as error:
        print(f"phaseapp: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
