"""The flags of each command (docs/interface.md)."""

import argparse
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..model.errors import ModelError, nearest
from ..model.model import Model, Range, Start

_COMMANDS = {
    "models": "list the built-in models and their presets",
    "analyze": "report the portrait: equilibria, cycles, readouts",
    "simulate": "print a run as CSV",
    "sweep": "find the bifurcations along one parameter",
    "regions": "map what attracts over two parameters",
    "measure": "give a peak, a final value or a period, and what it depends on",
    "fit": "fit parameters and starts to a table of data",
    "derive": "give the equilibria, R0 and global arguments as formulas",
    "render": "draw a figure as PNG, SVG or PDF",
    "launcher": "add or remove a desktop launcher, which also opens .lecture files",
}
_SOURCE = "a built-in id, or a .txt, .toml, .ipynb, .ode, .dif or .pps file"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        given = re.search(r"unrecognized arguments: .*?(--[\w-]+)", message)
        match = given and nearest(given[1], self._option_string_actions)
        raise ModelError(message + (f'; did you mean "{match}"?' if match else ""))


def _number(text: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e150:
        raise argparse.ArgumentTypeError(f'"{text}" is not a finite number')
    return value


def _value(text: str) -> tuple[str, float]:
    name, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f'"{text}" should look like K=4')
    return name, _number(value)


def _range(text: str) -> tuple[str, Range]:
    name, _, ends = text.partition("=")
    low, colon, high = ends.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f'"{text}" should look like N=0:6')
    return name, (_number(low), _number(high))


def _animated(text: str) -> tuple[str, Range]:
    return ("", (0, 0)) if text == "t" else _range(text)


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"0*([1-9]\d{2,4})[x×]0*([1-9]\d{2,4})", text)
    if not match or int(match[1]) * int(match[2]) > 10**8:
        raise argparse.ArgumentTypeError(
            "write a size such as 1600x1000, of at least 100 a side and at most 100 megapixels"
        )
    return int(match[1]), int(match[2])


def _tie(text: str) -> tuple[str, str]:
    name, sign, column = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f'"{text}" should look like N=yeast')
    return name, column


def _add_data_flags(parser: _Parser) -> None:
    add = parser.add_argument
    add(
        "--column",
        type=_tie,
        action="append",
        default=[],
        metavar="N=yeast",
        help='the column of a quantity, or of a formula such as "rho new(I)"',
    )
    add("--time", metavar="COLUMN", help="the column of times")
    add("--origin", metavar="T", help="the data's time at which the run starts (its first)")
    add(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark, if the table leaves it open",
    )
    add("--dates", choices=("dmy", "mdy"), help="the order of day and month, likewise")
    add(
        "--level",
        type=_tie,
        action="append",
        default=[],
        metavar="dose=5",
        help="the treatment whose rows are used, or dose=pooled",
    )
    add("--time-unit", metavar="UNIT", help="the unit that dates or times are counted in")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--totals", choices=("skip", "keep"), help="for last rows that are labelled as sums")


def _parser(command: str) -> _Parser:
    if command == "open":
        listing = "\n".join(f"  {name:<10}{text}" for name, text in _COMMANDS.items())
        parser = _Parser(
            "phaseapp",
            description="Opens the phase-plane explorer.",
            epilog=f"commands that need no window (see phaseapp COMMAND --help):\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
    else:
        parser = _Parser(f"phaseapp {command}", description=_COMMANDS[command], allow_abbrev=False)
    add = parser.add_argument
    if command == "launcher":
        add("action", choices=("add", "remove"))
        return parser
    if command == "open":
        add("model", nargs="?", metavar="MODEL", help=f"{_SOURCE}; or a lecture")
        add("--present", action="store_true", help="start in presentation mode")
        add("--version", action="version", version=f"phaseapp {__version__}")
    elif command != "models":
        add(
            "model",
            metavar="MODEL",
            help=f"{_SOURCE}; or a lecture" if command == "render" else _SOURCE,
        )
    for flag, kind, example, text in (
        ("--set", _value, "K=4", "a parameter's value"),
        ("--window", _range, "N=0:6", "a variable's range"),
        ("--start", _value, "N=1", "a starting value; a name given again begins a new start"),
    ):
        add(flag, type=kind, action="append", default=[], metavar=example, help=text)
    add("--preset", metavar="NAME", help="one of the model's presets")
    if command in ("analyze", "sweep", "regions", "measure", "fit", "derive"):
        add("--json", action="store_true", help="print JSON")
    if command == "sweep":
        add("--vary", type=_range, required=True, metavar="K=0.5:6", help="parameter and range")
    if command == "regions":
        add(
            "--vary",
            type=_range,
            action="append",
            required=True,
            metavar="K=0.5:6",
            help="a parameter and its range; give two",
        )
    if command == "measure":
        add("--until", type=_number, required=True, metavar="T", help="the end time")
        kinds = "max, min, time_of_max, final or mean of a quantity; period; or a readout"
        add("--of", action="append", required=True, metavar='"max(I)"', help=kinds)
        add("--vary", type=_range, metavar="K=0.5:6", help="a parameter or start, and its range")
        add("--points", type=int, default=50, metavar="N", help="how many values of it (50)")
    if command == "derive":
        add("--infected", metavar="E,I", help="the infected compartments, if not those inferred")
        add("--region", metavar="'x >= 0 and x <= K'", help="inequalities: does any run leave?")
    if command == "fit":
        add("data", type=Path, metavar="DATA", help="a table: CSV, TSV, text or .xlsx")
        add("--free", action="append", required=True, metavar="r,K,N(0)", help="what is fitted")
        add("--log", action="store_true", help="fit the logarithms, as --errors log does")
        add(
            "--errors",
            choices=("normal", "log", "poisson", "negbin"),
            help="how the data scatter round the run (normal)",
        )
    if command == "render":
        add("--data", type=Path, metavar="FILE", help="a table whose points are drawn")
    if command in ("fit", "render"):
        _add_data_flags(parser)
    if command == "simulate":
        add("--until", type=_number, required=True, metavar="T", help="the end time")
        add("--every", type=_number, metavar="DT", help="time between rows (T/100; 1 for a map)")
        add(
            "--stochastic",
            action="store_true",
            help="runs with the noise, or else exact birth-death runs",
        )
        add("--runs", type=int, default=1, metavar="N", help="how many of them")
        add("--seed", type=int, default=0, metavar="S", help="of their random numbers")
        add("--scale", type=_number, default=1.0, help="individuals for each unit of a variable")
    if command == "render":
        add(
            "-o",
            "--output",
            type=Path,
            required=True,
            metavar="FILE",
            help=".png, .svg, .pdf or .gif",
        )
        add("--animate", type=_animated, metavar="K=2:5", help="a GIF of this range, or of t")
        add("--frames", type=int, default=60, metavar="N", help="of the animation")
        add("--size", type=_size, metavar="WxH", help="in pixels")
        add("--view", default="all", help="all, plane, timeline, or a further view")
        add(
            "--vary",
            type=_range,
            action="append",
            default=[],
            metavar="K=0.5:6",
            help="add the bifurcation diagram; with two, the outcome map",
        )
        add("--until", type=_number, metavar="T", help="the time span")
        add("--equations", action="store_true", help="add the equations and parameter values")
        add("--theme", choices=("light", "dark", "contrast"), default="light")
    return parser


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    command = argv[0] if argv and argv[0] in _COMMANDS else "open"
    if command == "open" and len(argv) > 1 and not Path(argv[0]).suffix:
        meant = nearest(argv[0], _COMMANDS, cutoff=0.75)
        if meant:
            raise ModelError(f'there is no command "{argv[0]}"; did you mean "{meant}"?')
    return _parser(command).parse_args(
        argv[command != "open" :], argparse.Namespace(command=command)
    )


def starts_from(options: argparse.Namespace, model: Model) -> list[Start]:
    """The starts that the `--start` flags give.

    What each leaves out comes from the first start of the preset.
    """
    declared = model.setup(options.preset).starts
    given: list[dict[str, float | str]] = []
    for name, value in options.start:
        if not given or model.variable(name) in given[-1]:
            given.append({})
        given[-1][model.variable(name)] = value
    return [{**(declared[0] if declared else {}), **start} for start in given]
