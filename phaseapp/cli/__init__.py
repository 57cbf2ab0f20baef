"""The `phaseapp` command. Heavy imports wait until a command needs them."""

import gc
import os
import signal
import sys
from collections.abc import Sequence

from ..model.errors import ModelError
from .arguments import parse_arguments
from .streams import OutputError, guarded_streams

_FAILED, _INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the `phaseapp` command, and returns its exit status.

    Without `argv` this is the whole program, and Ctrl+C ends its process.
    """
    if argv is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # Raised in one of LLVM's callbacks, a KeyboardInterrupt is printed and then ignored.
        signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    with guarded_streams():
        try:
            try:
                return _run(sys.argv[1:] if argv is None else argv)
            finally:
                sys.stdout.flush()  # also as --help and --version exit
        except (ModelError, OutputError) as error:
            if isinstance(error, OutputError) and error.is_closed_pipe:
                return 0  # the reader, such as `head`, has what it wanted
            print(f"phaseapp: {error}", file=sys.stderr)
            return _FAILED
        except KeyboardInterrupt:
            return _INTERRUPTED


def _run(argv: Sequence[str]) -> int:
    options = parse_arguments(argv)
    if options.command == "open":
        gc.disable()  # it would slow the imports; the window collects for itself
    if options.command in ("open", "render"):
        from . import pictures

        return pictures.run(options)
    from . import commands

    commands.run(options)
    return 0
