"""The `collider-dashboard` command: `panel serve` on the installed dashboard."""

import argparse
import os
import sys
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="collider-dashboard",
        description="Serve the dashboard. Any other option, such as --port 8080 or --show, is passed to panel serve.",
        epilog="example: collider-dashboard --port 8080 --show",
        allow_abbrev=False,
    )
    parser.add_argument("--tour", type=Path, metavar="FILE", help="use the tour in this TOML file")
    parser.add_argument("--print-tour", action="store_true", help="print the built-in tour, to start your own from")
    options, passed_on = parser.parse_known_args()
    if options.print_tour:
        from dashboard.files import asset

        sys.stdout.buffer.write(asset("tour.toml").read_bytes())
        return
    if options.tour:
        from dashboard import tour

        try:
            tour.load(options.tour)
        except ValueError as error:
            parser.exit(2, f"{parser.prog}: error: {error}\n")
        os.environ[tour.ENVIRONMENT_VARIABLE] = str(options.tour.resolve())

    from panel.command import main as panel

    sys.argv = ["panel", "serve", str(Path(__file__).parent), *passed_on]
    panel()
