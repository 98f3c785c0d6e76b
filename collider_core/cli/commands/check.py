"""`collider check`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit, progress_bar, say
from collider_core.cli.published import FIT_TOLERANCE, PAPER, PUBLISHED, Published
from collider_core.model.operators import label_of
from collider_core.model.request import ACCURACY
from collider_core.model.theory import Theory
from collider_core.observables.comparison import compare_methods
from collider_core.observations.fit import fit_theory
from collider_core.observations.measurement import Measurement
from collider_core.observations.published import PUBLISHED_FITS, PublishedFit
from collider_core.tools.tables.write import format_table


def add(subparsers: Any) -> ArgumentParser:
    summary = "the two methods and the published values side by side"
    parser = arguments.command(subparsers, "check", summary, "--m2 -100 --rho 12")
    parser.description = (
        "The two methods and the published values side by side, as CSV. The methods are compared\n"
        "at the given theory, or else at the paper's. The exit status is 1 on a mismatch."
    )
    arguments.add_data(parser, "Planck's binned shape, to reproduce three published fits too")
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    given, data = arguments.has_theory(options), arguments.optional_data(options)
    theory = arguments.theory(options) if given else Theory(m2=PAPER.m2, mu_eff=PAPER.mu_eff, cs=options.cs)
    interactions = arguments.interactions(options)
    rows: list[dict[str, Any]] = []
    with progress_bar("interaction") as advance:
        advance(0, len(interactions))
        for label, couplings in interactions.items():
            found = compare_methods(theory, couplings)
            what, source = f"{label}: largest relative difference", " against ".join(found.methods)
            rows.append(_row(what, theory, found.difference, ACCURACY, source=source))
            advance(len(rows), len(interactions))
    rows += map(_against_published, PUBLISHED)
    if data:
        rows += (row for entry in PUBLISHED_FITS for row in _against_published_fit(entry, data))
    emit(format_table(columns_of(rows), notes={"fitted_to": data.label} if data else None), options.output)
    failed = sum(row["status"] != "ok" for row in rows)
    say(f"{len(rows) - failed} of {len(rows)} checks passed")
    return 1 if failed else 0


def _against_published(entry: Published) -> dict[str, Any]:
    lattice, series = entry.compute(method="lattice"), entry.compute(method="series")
    difference = max(abs(lattice - entry.value), abs(series - entry.value))
    agree = abs(lattice - series) <= ACCURACY * abs(series)
    values = {"lattice": lattice, "series": series, "published": entry.value, "source": entry.source}
    return _row(entry.what, entry.theory, difference, entry.tolerance, agree, **values)


def _against_published_fit(entry: PublishedFit, data: Measurement) -> list[dict[str, Any]]:
    found, tolerance = fit_theory(entry.theory, entry.couplings, data), FIT_TOLERANCE * entry.sigma
    return [
        _row(
            f"{what} of {label_of(entry.couplings)}",
            entry.theory,
            abs(ours - theirs),
            tolerance,
            lattice=ours,
            published=theirs,
            source="exact-collider (Pinol)",
        )
        for what, ours, theirs in (("fitted fnl", found.fnl, entry.fnl), ("fitted sigma", found.sigma, entry.sigma))
    ]


def _row(
    what: str, theory: Theory, difference: float, tolerance: float, agree: bool = True, **values: Any
) -> dict[str, Any]:
    return {
        "check": what,
        "m2": theory.m2,
        "rho": theory.rho,
        "cs": theory.cs,
        **{name: values.get(name) for name in ("lattice", "series", "published", "source")},
        "difference": float(f"{difference:.1e}"),
        "tolerance": float(f"{tolerance:.1e}"),
        "status": "ok" if agree and difference <= tolerance else "MISMATCH",
    }
