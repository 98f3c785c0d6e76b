"""`collider fit`"""

from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit, progress_bar, say
from collider_core.model.axes import PARAMETERS
from collider_core.model.errors import NormalizationError
from collider_core.observations.fit import Fit, fit, fit_theory
from collider_core.observations.measurement import Measurement
from collider_core.observations.search import DRAWS
from collider_core.tools.search import search
from collider_core.tools.tables.write import format_table

_OF_TEMPLATES = ("fnl", "sigma", "snr", "chi2", "dof")
_OF_THEORIES = ("fnl", "sigma", "snr", "coupling", "sigma_coupling", "chi2", "dof")


def add(subparsers: Any) -> ArgumentParser:
    example = "--data planck_binned_shape.bin --rho 0.2:5:50 --mu-eff 0.2:5:50 -i pidot3"
    parser = arguments.command(subparsers, "fit", "fits to a measured shape", example, arguments.axis)
    parser.description = (
        "Fits to a measured shape, as CSV: of one theory, or without a theory of the three standard templates.\n"
        "Given ranges, it searches them, and gives each interaction's best theory and global p-value too."
    )
    purpose = "the measurement: exact-collider's data/planck_binned_shape.bin, or a form in docs/forecasts.md"
    arguments.add_data(parser, purpose, required=True)
    arguments.add_power(parser)
    group = parser.add_argument_group("searches")
    group.add_argument("--draws", type=int, default=DRAWS, help="draws of noise for the p-value (default: %(default)s)")
    group.add_argument("--seed", type=int, default=0, help="chooses those draws (default: 0)")
    group.add_argument("--workers", type=int, help="processes to use (default: all cores)")
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    data, theory = arguments.data(options), None
    notes = {"fitted_to": data.label, "power": options.power}
    if data.window.simulations:
        notes["simulations"] = f"{data.window.simulations}, with Hartlap's correction"
    if any(np.ndim(getattr(options, name)) for name in PARAMETERS):
        rows = _searched(options, data, notes)
    else:
        arguments.unused(options, ["draws", "seed", "workers"], "without a range of theories to search")
        if names := arguments.standard_templates(options):
            rows = [{"template": name, **_cells(name, fit(name, data), _OF_TEMPLATES, notes)} for name in names]
        else:
            theory, rows = arguments.theory(options), []
            for label, couplings in arguments.interactions(options).items():
                try:
                    found = fit_theory(theory, couplings, data, power=options.power)
                except NormalizationError:
                    say(f"{label} has no bispectrum in this theory, so its row is empty")
                    found = None
                rows.append({"interaction": label, **_cells(label, found, _OF_THEORIES, notes)})
    emit(format_table(columns_of(rows), theory=theory, notes=notes), options.output)
    return 0


def _cells(label: str, found: Fit | None, fields: tuple[str, ...], notes: dict[str, Any]) -> dict[str, float | None]:
    """The `fields` of a fit. Its cautions are said, and added to `notes`."""
    if found and found.cautions:
        notes[f"caution on {label}"] = " ".join(found.cautions)
        say(f"warning: {label}: {' '.join(found.cautions)}")
    return {name: getattr(found, name, None) for name in fields}


def _searched(options: Namespace, data: Measurement, notes: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each interaction and theory. The result of each search is added to `notes`."""
    interactions, rows = arguments.interactions(options), []
    settings = {name: getattr(options, name) for name in (*PARAMETERS, "power", "draws", "seed", "workers")}
    fixed = {name: settings[name] for name in PARAMETERS if isinstance(settings[name], float)}
    notes |= {"seed": options.seed, "caution": "each p-value allows for one interaction's plane, and no other"}
    notes["errors"] = "sigma_coupling is at fixed theory"
    summaries = []
    with progress_bar("theory") as advance:
        for n, (label, couplings) in enumerate(interactions.items()):

            def progress(done: int, total: int, finished: int = n) -> None:
                advance(finished * total + done, len(interactions) * total)

            found = search(data, couplings, **settings, progress=progress)
            notes[f"search of {label}"] = summary = ". ".join(line.rstrip(".") for line in str(found).splitlines())
            summaries.append(f"{label}: {summary}")
            maps = dict(zip(found.axes, np.meshgrid(*found.axes.values(), indexing="ij"), strict=True))
            maps |= {"abs_snr": found.snr, "delta_chi2": found.delta_chi2}
            maps |= {name: getattr(found, name) for name in ("fnl", "coupling", "sigma_coupling", "reason")}
            for cell in zip(*(values.ravel().tolist() for values in maps.values()), strict=True):
                rows.append({"interaction": label, **fixed, **dict(zip(maps, cell, strict=True))})
    for summary in summaries:
        say(summary)
    return rows
