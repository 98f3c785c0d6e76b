"""The `collider-dashboard` command: `panel serve` on the installed dashboard, or writing a handout."""

import argparse
import os
import sys
from pathlib import Path

from collider_core import __version__
from dashboard.files import asset


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="collider-dashboard",
        description="Serve the dashboard. Any other option, such as --port 8080 or --show, is passed to panel serve.",
        epilog="example: collider-dashboard --port 8080 --show",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    parser.add_argument("--tour", type=Path, metavar="FILE", help="use the tour in this TOML file")
    parser.add_argument("--print-tour", action="store_true", help="print the built-in tour, to start your own from")
    parser.add_argument(
        "--handout", type=Path, metavar="FILE.html", help="write one page that needs no server, and exit"
    )
    parser.add_argument(
        "--range",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH:COUNT",
        help="a slider of the handout, for m2, rho, mu_eff or cs; give one or two "
        "(default: m2=-0.75:10.25:12 and mu_eff=0.5:8:31)",
    )
    return parser


def _write_handout(path: Path, given: list[str]) -> None:
    import loky
    from collider_core.files import atomically
    from tqdm import tqdm

    from dashboard.handout.document import handout
    from dashboard.handout.grid import DEFAULT_RANGES, SliderGrid
    from dashboard.state import State
    from dashboard.work.worker import prepare

    ranges = [(name.strip().replace("-", "_"), text) for name, _, text in (entry.partition("=") for entry in given)]
    if len(ranges) < 2:  # the default's μ_eff, or failing that its m², is the other slider
        defaults = [entry for entry in DEFAULT_RANGES.items() if entry[0] not in dict(ranges)]
        ranges += defaults[-1:] if ranges else defaults
    try:
        grid, workers = SliderGrid.of(ranges, State().theory), loky.cpu_count()
    except ValueError as error:
        raise ValueError(f"cannot write a handout: {error}") from None
    with (
        atomically(path) as temporary,
        loky.ProcessPoolExecutor(workers, initializer=prepare, initargs=(os.getpid(),)) as executor,
        tqdm(total=len(grid.cells()), unit="theory", delay=1, file=sys.stderr) as bar,
    ):
        page = handout(grid, executor, workers, lambda done, _: bar.update(done - bar.n))
        temporary.write_text(page, encoding="utf-8")


def _serve(options: list[str]) -> None:
    from dashboard.server.compress import CompressingServe

    parser = argparse.ArgumentParser(prog="collider-dashboard")
    command = CompressingServe(parser=parser)
    command.invoke(parser.parse_args([str(Path(__file__).parent), *options]))


def main() -> None:
    parser = _parser()
    options, passed_on = parser.parse_known_args()
    if options.print_tour:
        sys.stdout.buffer.write(asset("tour.toml").read_bytes())
        return
    try:
        if options.tour:
            from dashboard.inputs import tour

            tour.load(options.tour)
            os.environ[tour.ENVIRONMENT_VARIABLE] = str(options.tour.resolve())
        if options.range and not options.handout:
            raise ValueError("--range needs --handout")
        if options.handout and passed_on:
            raise ValueError(f"--handout starts no server, so it takes no {passed_on[0]}")
        if options.handout:
            _write_handout(options.handout, options.range)
        else:
            _serve(passed_on)
    except (ValueError, OSError) as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, f"{parser.prog}: interrupted\n")
