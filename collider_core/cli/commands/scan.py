"""`collider scan`"""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from collider_core.cli import arguments
from collider_core.cli.cluster import dask_executor
from collider_core.cli.failures import advise
from collider_core.cli.output import check_output, emit, progress_bar, say
from collider_core.model.axes import PARAMETERS
from collider_core.tools.scan.checkpoint import CheckpointError
from collider_core.tools.scan.files import check_suffix, save_scan
from collider_core.tools.scan.quantities import ALL_QUANTITIES, FORECASTS
from collider_core.tools.scan.rows import format_scan
from collider_core.tools.scan.run import scan

if TYPE_CHECKING:
    import xarray

_NEED_POWER = ("fnl", "tnl", "detectable_coupling")


def add(subparsers: Any) -> ArgumentParser:
    example = "--m2 -5:5:50 --rho 0:10:50 -q amplitude,fnl -o plane.nc"
    parser = arguments.command(
        subparsers, "scan", "quantities over a grid of theories", example, arguments.axis, spectra=True
    )
    parser.description = (
        "Quantities over a grid of theories, as CSV, or as netCDF if FILE ends in .nc.\n"
        "With -o, a scan that was stopped resumes when the same command is run again."
    )
    parser.add_argument(
        "-q",
        "--quantity",
        type=lambda value: [part.strip() for part in value.split(",")],
        action="extend",
        metavar="NAME",
        help=f"any of {', '.join(ALL_QUANTITIES)} (default: amplitude,fnl)",
    )
    arguments.add_power(parser)
    arguments.add_survey(parser)
    arguments.add_data(parser, "the measurement that the quantity snr is fitted to")
    parser.add_argument("--workers", type=int, help="processes to use (default: all cores)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler (needs the cluster extra)")
    parser.add_argument(
        "--checkpoint", type=Path, metavar="FILE", help="keep progress here (default: beside the output)"
    )
    return parser


def run(options: Namespace) -> int:
    output, checkpoint = options.output, options.checkpoint
    check_output(output, binary=".nc")
    if output:
        check_suffix(output)
        checkpoint = checkpoint or output.with_name(output.name + ".checkpoint")
        if checkpoint.resolve() == output.resolve():
            raise ValueError("--checkpoint and --output must be different files")
    counts: list[int] = []
    try:
        result = _scanned(options, checkpoint, counts)
        if output:
            save_scan(result, output)
        else:
            emit(format_scan(result), None)
    except CheckpointError:  # it says what to do
        raise
    except BaseException as error:
        if counts and checkpoint:
            kept = f"{counts[0]} of {counts[1]} cells are kept in {str(checkpoint)!r}"
            advise(error, f"{kept}: run the same command to resume")
        elif counts:
            advise(error, "nothing was kept: with -o FILE or --checkpoint FILE a scan can resume")
        raise
    if checkpoint and not options.checkpoint:
        with suppress(OSError):  # the result is safe, and a checkpoint that is left does no harm
            checkpoint.unlink()
    return 0


def _scanned(options: Namespace, checkpoint: Path | None, counts: list[int]) -> "xarray.Dataset":
    """The scan. Once it has begun, `counts` holds how many cells are done and how many there are."""
    interactions = arguments.interactions(options, quartic=True).values()  # the scan says if they do not suit
    survey, data = arguments.survey(options), arguments.optional_data(options)
    quantities = options.quantity or ("amplitude", "fnl")
    if not any(entry.name in quantities for entry in FORECASTS):
        arguments.unused(options, ["survey"], f"without the quantity {' or '.join(entry.name for entry in FORECASTS)}")
    if not (arguments.has_symmetry(options) or set(quantities) & set(_NEED_POWER)):
        arguments.unused(options, ["power"], f"without symmetry or one of the quantities {', '.join(_NEED_POWER)}")
    cluster = nullcontext() if options.scheduler is None else dask_executor(options.scheduler)
    with cluster as executor, progress_bar("cell") as advance:

        def progress(done: int, total: int) -> None:
            if done and not counts:
                say(f"resuming with {done} of {total} cells done")
            counts[:] = done, total
            advance(done, total)

        return scan(
            **{name: getattr(options, name) for name in (*PARAMETERS, "c", "power", "workers")},
            further=options.field,
            quantities=quantities,
            interactions=interactions,
            survey=survey,
            data=data,
            executor=executor,
            checkpoint=checkpoint,
            progress=progress,
        )
