"""`collider signal`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit, progress_bar
from collider_core.observables.bispectrum import fnl
from collider_core.observables.signal import collider_signal
from collider_core.tools.tables.write import format_table


def add(subparsers: Any) -> ArgumentParser:
    summary = "the collider signal's amplitude and phase, with f_NL and R"
    parser = arguments.command(subparsers, "signal", summary, "--m2 -2 --rho 4")
    arguments.add_method(parser)
    arguments.add_power(parser)
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    theory, interactions = arguments.theory(options), arguments.interactions(options)
    settings = {"power": options.power, **arguments.method(options)}
    rows: list[dict[str, Any]] = []
    with progress_bar("signal") as advance:
        advance(0, len(interactions))
        for label, couplings in interactions.items():
            found = collider_signal(theory, couplings, normalize=not options.raw, **settings)
            row = {"interaction": label, "amplitude": found.amplitude, "phase": found.phase}
            rows.append(row | {"fnl": fnl(theory, couplings, **settings), "amplification": theory.amplification})
            advance(len(rows), len(interactions))
    notes = {"normalized": not options.raw, "power": options.power}
    emit(format_table(columns_of(rows), theory=theory, notes=notes), options.output)
    return 0
