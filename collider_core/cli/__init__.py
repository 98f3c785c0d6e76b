"""The `collider` command."""

import os
import sys
from collections.abc import Sequence

from collider_core.cli.arguments import parse
from collider_core.model.errors import AccuracyError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 1 for a failed check, 2 for bad input, 130 if interrupted."""
    try:
        options = parse(sys.argv[1:] if argv is None else argv)
        return int(options.run(options))
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, AccuracyError, OSError) as error:
        print("collider: error:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt as interruption:
        print("collider: interrupted", *interruption.args, file=sys.stderr)
        return 130
