"""The `collider` command."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from collider_core.cli.arguments import RecordedOption
from collider_core.cli.commands import COMMANDS
from collider_core.cli.failures import report, stopping_on_signals
from collider_core.cli.output import abandon_stdout, tolerate_any_encoding, warnings_in_one_line
from collider_core.model.version import __version__

__all__ = ["main"]

_NEGATIVE = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.register("action", None, RecordedOption)
        self.set_defaults(given=frozenset())

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see '{self.prog} --help')")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="collider",
        description="The cosmological collider at strong mixing.",
        epilog="example: collider signal --m2 1.25 --mu-eff 3",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in COMMANDS:
        command.add(subparsers).set_defaults(run=command.run)
    # argparse takes -1e-3 or -5:5:11 for an option, but not once a space precedes it.
    return parser.parse_args([f" {word}" if _NEGATIVE.match(word) else word for word in argv])


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with the arguments `argv` (by default the program's own), and return its exit status.

    That is 1 for a failed check, 2 for bad input or a file that cannot be used, 3 if the work broke off, and
    128 plus the signal's number if it was stopped (130 for Ctrl-C).
    """
    tolerate_any_encoding()
    with stopping_on_signals(), warnings_in_one_line():
        try:
            options = _parse(sys.argv[1:] if argv is None else argv)
            return int(options.run(options))
        except BrokenPipeError:  # the reader, such as `head`, has had enough
            abandon_stdout()
            return 0
        except (Exception, KeyboardInterrupt) as error:
            return report(error)
