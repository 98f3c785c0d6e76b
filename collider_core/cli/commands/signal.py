"""`collider signal`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit, progress_bar
from collider_core.model.errors import NoSignalError
from collider_core.model.spectrum import AnyTheory, Spectrum
from collider_core.observables.bispectrum import fnl
from collider_core.observables.signal import collider_signal, collider_signals
from collider_core.tools.tables.write import format_table


def add(subparsers: Any) -> ArgumentParser:
    summary = "the collider signal's amplitude and phase, with f_NL and R"
    parser = arguments.command(subparsers, "signal", summary, "--m2 -2 --rho 4", spectra=True)
    parser.description = f"{parser.description}\nSeveral fields have a row for each frequency."
    arguments.add_method(parser)
    arguments.add_power(parser)
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    theory, interactions = arguments.theory_or_spectrum(options), arguments.interactions(options)
    settings = {"power": options.power, **arguments.method(options)}
    rows: list[dict[str, Any]] = []
    with progress_bar("signal") as advance:
        advance(0, len(interactions))
        for done, (label, couplings) in enumerate(interactions.items(), 1):
            signals = _signals(theory, couplings, options)
            shared = {"fnl": fnl(theory, couplings, **settings), "amplification": theory.amplification}
            rows += [{"interaction": label, **signal, **shared} for signal in signals]
            advance(done, len(interactions))
    notes = {"normalized": not options.raw, "power": options.power}
    emit(format_table(columns_of(rows), theory=theory, notes=notes), options.output)
    return 0


def _signals(theory: AnyTheory, couplings: dict[str, float], options: Namespace) -> list[dict[str, Any]]:
    """The cells of each frequency. A Theory has one, which the table's comments give."""
    settings = {"normalize": not options.raw, "power": options.power}
    if not isinstance(theory, Spectrum):
        found = collider_signal(theory, couplings, **settings, **arguments.method(options))
        return [{"amplitude": found.amplitude, "phase": found.phase}]
    if not theory.frequencies:
        raise NoSignalError(f"every mode of {theory} is light, so its squeezed limit does not oscillate")
    signals = collider_signals(theory, couplings, **settings)
    return [{"frequency": one.frequency, "amplitude": one.amplitude, "phase": one.phase} for one in signals]
