"""The command's options and help."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from collider_core.cli import commands
from collider_core.model.operators import INTERACTIONS
from collider_core.observables.bispectrum import POWER
from collider_core.observables.method import METHODS
from collider_core.tools.scan.plan import MAX_CELLS, QUANTITIES

_NEGATIVE = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see '{self.prog} --help')")


def _axis(value: str) -> Any:
    """A number, a list A,B,C, or a range LOW:HIGH:COUNT[:log]."""
    try:
        if ":" not in value:
            return [float(part) for part in value.split(",")] if "," in value else float(value)
        low, high, count = value.removesuffix(":log").split(":")
        if 2 <= int(count) <= MAX_CELLS:
            with np.errstate(all="raise"):
                return (np.geomspace if value.endswith(":log") else np.linspace)(float(low), float(high), int(count))
    except (ValueError, FloatingPointError):
        pass
    raise argparse.ArgumentTypeError(
        f"{value.strip()!r} is not a number, a list A,B,C or a range LOW:HIGH:COUNT[:log] "
        f"(COUNT from 2 to {MAX_CELLS}; a log range cannot reach zero)"
    )


def _interactions(value: str) -> list[Any]:
    """Keys separated by commas, or one sum written KEY=COUPLING,KEY=COUPLING."""
    parts = [part.strip() for part in value.split(",")]
    if "=" not in value:
        return list(parts)
    try:
        couplings = {key.strip(): float(coupling) for key, coupling in (part.split("=") for part in parts)}
        if len(couplings) == len(parts):
            return [couplings]
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{value!r} is not a sum like gradpi2_sigma=1,pidot2_sigma=-1, each key once")


def _command(
    subparsers: Any,
    run: Callable[..., int],
    name: str,
    summary: str,
    example: str,
    number: Callable[[str], Any] = float,
) -> argparse.ArgumentParser:
    """A subcommand with the options that all share."""
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}, as CSV.",
        epilog=f"example:\n  collider {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    ranges = "; each is a number, a list A,B,C or a range LOW:HIGH:COUNT[:log]" if number is _axis else ""
    theory = parser.add_argument_group("theory", f"give two of --m2, --rho and --mu-eff, in units of H{ranges}")
    theory.add_argument("--m2", type=number, help="bare mass squared; may be negative")
    theory.add_argument("--rho", type=number, help="mixing, 0 to 40")
    theory.add_argument("--mu-eff", "--mu_eff", type=number, help="frequency of the signal, sqrt(m2 + rho^2 - 9/4)")
    theory.add_argument("--cs", type=number, default=1.0, help="sound speed of pi, 0.05 to 1 (default: 1)")
    parser.add_argument(
        "-i",
        "--interaction",
        type=_interactions,
        action="extend",
        metavar="KEY",
        help=f"any of {', '.join(INTERACTIONS)} (default: all), or a sum like gradpi2_sigma=1,pidot2_sigma=-1; "
        "may be repeated",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write here, not to standard output")
    return parser


def _add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--raw", action="store_true", help="S Delta_zeta per unit coupling, not S/S(1,1,1)")
    parser.add_argument("--method", choices=METHODS, default="auto", help="(default: auto)")
    parser.add_argument("--digits", type=int, help="this many digits, by the series (cs = 1)")


def _add_power(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--power", type=float, default=POWER, help="Delta_zeta^2, for f_NL (default: %(default)s)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="collider",
        description="The cosmological collider at strong mixing.",
        epilog="example: collider signal --m2 1.25 --mu-eff 3",
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    example = "--m2 1.25 --mu-eff 3 -i pidot3 --kappa 1e-4:1:200:log -o shape.csv"
    shape = _command(subparsers, commands.shape, "shape", "the bispectrum's shape", example)
    where = shape.add_mutually_exclusive_group()
    where.add_argument(
        "--kappa",
        type=_axis,
        default="1e-3:1:100:log",
        help="triangles (1, 1, kappa): a number, a list A,B,C or LOW:HIGH:COUNT[:log] (default: 1e-3:1:100:log)",
    )
    where.add_argument(
        "--triangle", type=float, nargs=3, action="append", metavar=("K1", "K2", "K3"), help="may be repeated"
    )
    _add_method(shape)

    summary = "the collider signal's amplitude and phase, with f_NL and R"
    signal = _command(subparsers, commands.signal, "signal", summary, "--m2 -2 --rho 4")
    _add_method(signal)
    _add_power(signal)

    example = "--m2 -5:5:50 --rho 0:10:50 -q amplitude,fnl -o plane.nc"
    scan = _command(subparsers, commands.scan, "scan", "quantities over a grid of theories", example, _axis)
    scan.description = (
        "Quantities over a grid of theories, as CSV, or as netCDF if FILE ends in .nc.\n"
        "With -o, a scan that was stopped resumes when the same command is run again."
    )
    scan.add_argument(
        "-q",
        "--quantity",
        type=lambda value: [part.strip() for part in value.split(",")],
        action="extend",
        metavar="NAME",
        help=f"any of {', '.join(QUANTITIES)} (default: amplitude,fnl)",
    )
    _add_power(scan)
    scan.add_argument("--workers", type=int, help="processes to use (default: all cores)")
    scan.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler (needs the cluster extra)")
    scan.add_argument("--checkpoint", type=Path, metavar="FILE", help="keep progress here (default: beside the output)")

    summary = "the two methods and the published values side by side"
    check = _command(subparsers, commands.check, "check", summary, "--m2 -100 --rho 12")
    check.description = (
        "The two methods and the published values side by side, as CSV. The methods are compared\n"
        "at the given theory, or else at the paper's. The exit status is 1 on a mismatch."
    )
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    # argparse takes -1e-3 or -5:5:11 for an option, but not once a space precedes it.
    return _parser().parse_args([f" {word}" if _NEGATIVE.match(word) else word for word in argv])
