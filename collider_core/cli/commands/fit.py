"""`collider fit`"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit, note_cautions, progress_bar, say
from collider_core.model.axes import PARAMETERS
from collider_core.model.errors import NormalizationError
from collider_core.observations.fit import Fit, fit, fit_theory
from collider_core.observations.found import Search, joint_chance
from collider_core.observations.measurement import Measurement
from collider_core.observations.search import DRAWS
from collider_core.tools.search import search
from collider_core.tools.tables.write import format_table

_OF_TEMPLATES = ("fnl", "sigma", "snr", "chi2", "dof")
_OF_THEORIES = ("fnl", "sigma", "snr", "coupling", "sigma_coupling", "chi2", "dof")
_SUMMARY = (
    "the best theory off the grid. fnl_low and fnl_high bound 68% with the theory free. abs_snr is local, and "
    "cell_abs_snr is the best cell's, which global_p compares with noise; that is empty if no draw did as well"
)

_Row = dict[str, Any]


def add(subparsers: Any) -> ArgumentParser:
    example = "--data planck --rho 0.2:5:50 --mu-eff 0.2:5:50 -i pidot3"
    parser = arguments.command(subparsers, "fit", "fits to a measured shape", example, arguments.axis, spectra=True)
    parser.description = (
        "Fits to a measured shape, as CSV: of one theory, or without a theory of the three standard templates.\n"
        "Given ranges, it searches them, and gives each interaction's best theory and global p-value too."
    )
    arguments.add_data(parser, "the measurement", required=True)
    arguments.add_marginalize(parser)
    arguments.add_power(parser)
    group = parser.add_argument_group("searches")
    group.add_argument("--summary", action="store_true", help="a row for each interaction's best fit, not each theory")
    group.add_argument("--draws", type=int, default=DRAWS, help="draws of noise for the p-value (default: %(default)s)")
    group.add_argument("--seed", type=int, default=0, help="chooses those draws (default: 0)")
    group.add_argument("--workers", type=int, help="processes to use (default: all cores)")
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    searching = any(np.ndim(getattr(options, name)) for name in (*PARAMETERS, "c"))
    if searching and (arguments.has_spectrum(options) or np.ndim(options.c)):
        raise ValueError(
            "a search holds for one field with c = 1: fit one spectrum at a time, or map the fits of several with "
            "`collider scan -q snr`"
        )
    data, theory = arguments.data(options), None
    notes = arguments.notes_on(data, options)
    if searching:
        rows = _searched(options, data, notes)
    else:
        arguments.unused(options, ["draws", "seed", "workers", "summary"], "without a range of theories to search")
        rows = []
        for name, others in (templates := arguments.standard_templates(options)).items():
            rows.append({"template": name, **_cells(name, fit(name, data, marginalize=others), _OF_TEMPLATES, notes)})
        if not templates:
            theory = arguments.theory_or_spectrum(options)
            for label, couplings in arguments.interactions(options).items():
                try:
                    found = fit_theory(theory, couplings, data, marginalize=options.marginalize, power=options.power)
                except NormalizationError:
                    say(f"{label} has no bispectrum in this theory, so its row is empty")
                    found = None
                rows.append({"interaction": label, **_cells(label, found, _OF_THEORIES, notes)})
    emit(format_table(columns_of(rows), theory=theory, notes=notes), options.output)
    return 0


def _cells(label: str, found: Fit | None, fields: tuple[str, ...], notes: dict[str, Any]) -> _Row:
    note_cautions(label, found.cautions if found else (), notes)
    return {name: getattr(found, name, None) for name in fields}


def _searched(options: Namespace, data: Measurement, notes: dict[str, Any]) -> list[_Row]:
    """The rows of a search of each interaction. What they found is said, and added to `notes`."""
    interactions, searches = arguments.interactions(options), {}
    names = (*PARAMETERS, "marginalize", "power", "draws", "seed", "workers")
    settings = {name: getattr(options, name) for name in names}
    with progress_bar("theory") as advance:
        for n, (label, couplings) in enumerate(interactions.items()):

            def progress(done: int, total: int, finished: int = n) -> None:
                advance(finished * total + done, len(interactions) * total)

            searches[label] = search(data, couplings, **settings, progress=progress)
    notes |= {"seed": options.seed, "draws": options.draws}
    notes["caution"] = "each p-value allows for one interaction's plane, and no other"
    for label, found in searches.items():
        notes[f"search of {label}"] = ". ".join(line.rstrip(".") for line in str(found).splitlines())
        say(f"{label}: {notes[f'search of {label}']}")
    if len(searches) > 1:
        notes["all_together"] = f"allowing for all {len(searches)} interactions, {joint_chance(searches.values())}"
        say(notes["all_together"])
    if options.summary:
        axes = next(iter(searches.values())).axes
        notes["plane"] = "; ".join(
            f"{len(at)} of {name} from {at.min():g} to {at.max():g}" for name, at in axes.items()
        )
        notes["rows"] = _SUMMARY
        return [{"interaction": label, **_best(found)} for label, found in searches.items()]
    notes["errors"] = "sigma_coupling is at fixed theory"
    fixed = {name: settings[name] for name in PARAMETERS if isinstance(settings[name], float)}
    return [{"interaction": label, **fixed, **row} for label, found in searches.items() for row in _cell_rows(found)]


def _best(found: Search) -> _Row:
    best, (low, high) = found.refined, found.fnl_interval()
    return {
        **{name: getattr(found.refined_theory, name) for name in PARAMETERS},
        "fnl": best.fnl,
        "fnl_low": low,
        "fnl_high": high,
        "sigma_at_fixed_theory": best.sigma,
        "coupling": best.coupling,
        "abs_snr": abs(best.snr),
        "chi2": best.chi2,
        "dof": best.dof,
        "cell_abs_snr": abs(found.best.snr),
        "exceeded": found.exceeded,
        "global_p": found.p_value if found.exceeded else None,
        "cautions": " ".join(found.cautions),
    }


def _cell_rows(found: Search) -> Iterator[_Row]:
    maps = dict(zip(found.axes, np.meshgrid(*found.axes.values(), indexing="ij"), strict=True))
    maps |= {"abs_snr": found.snr, "delta_chi2": found.delta_chi2}
    maps |= {name: getattr(found, name) for name in ("fnl", "coupling", "sigma_coupling", "reason")}
    for cell in zip(*(values.ravel().tolist() for values in maps.values()), strict=True):
        yield dict(zip(maps, cell, strict=True))
