"""`collider shape`"""

from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from collider_core.cli import arguments
from collider_core.cli.output import check_output, emit, progress_bar
from collider_core.observables.bispectrum import shape
from collider_core.tools.tables.write import format_table


def add(subparsers: Any) -> ArgumentParser:
    example = "--m2 1.25 --mu-eff 3 -i pidot3 --kappa 1e-4:1:200:log -o shape.csv"
    parser = arguments.command(subparsers, "shape", "the bispectrum's shape", example, spectra=True)
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--kappa",
        type=arguments.axis,
        default="1e-3:1:100:log",
        help="triangles (1, 1, kappa): a number, a list A,B,C or LOW:HIGH:COUNT[:log] (default: 1e-3:1:100:log)",
    )
    where.add_argument(
        "--triangle", type=float, nargs=3, action="append", metavar=("K1", "K2", "K3"), help="may be repeated"
    )
    arguments.add_method(parser)
    arguments.add_power(parser)
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    theory, interactions = arguments.theory_or_spectrum(options), arguments.interactions(options)
    if options.triangle:
        columns = dict(zip(("k1", "k2", "k3"), np.transpose(options.triangle), strict=True))
        sides: list[Any] = list(columns.values())
    else:
        columns = {"kappa": np.atleast_1d(options.kappa)}
        sides = [1, 1, columns["kappa"]]
    count, finished = len(sides[-1]), 0
    settings = {"normalize": not options.raw, "power": options.power, **arguments.method(options)}
    with progress_bar("value") as advance:

        def progress(done: int, _: int) -> None:
            advance(finished + done, count * len(interactions))

        for label, couplings in interactions.items():
            columns[label] = shape(theory, couplings, *sides, progress=progress, **settings)
            finished += count
    notes = {"normalized": not options.raw}
    if arguments.has_symmetry(options):
        notes["power"] = options.power
    else:
        arguments.unused(options, ["power"], "on a shape without symmetry")
    emit(format_table(columns, theory=theory, notes=notes), options.output)
    return 0
