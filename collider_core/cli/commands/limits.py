"""`collider limits`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from collider_core.cli import arguments
from collider_core.cli.output import check_output, emit, note_cautions
from collider_core.observations.limits import coupling_limits
from collider_core.tools.tables.write import format_table

_FIELDS = ("mu_eff", "limit", "coupling", "sigma_coupling", "forecast", "tree_level", "reason")
_NOTES = {
    "limit": "the data's upper limit on the size of the coupling, at fixed theory and with a flat prior",
    "forecast": "not a measurement: the limit that the survey would set if it found a coupling of zero",
    "tree_level": "the coupling at which |S| Delta_zeta reaches 1; a limit above it means nothing",
}


def add(subparsers: Any) -> ArgumentParser:
    summary, example = "limits on the couplings against mu_eff", "--data planck --m2 1.25 --mu-eff 0.5:6:40 -i pidot3"
    parser = arguments.command(subparsers, "limits", summary, example, arguments.axis)
    parser.description = f"{parser.description}\nOnly --mu-eff may be a list or a range."
    arguments.add_data(parser, "the measurement", required=True)
    parser.add_argument("--level", type=float, default=0.95, help="the confidence (default: %(default)s)")
    arguments.add_marginalize(parser)
    arguments.add_survey(parser)
    arguments.add_power(parser)
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    if options.mu_eff is None:
        raise ValueError("limits run along mu_eff: give --mu-eff, and --m2 or --rho")
    survey, interactions, data = arguments.survey(options), arguments.interactions(options), arguments.data(options)
    held = {name: getattr(options, name) for name in ("m2", "rho", "cs") if getattr(options, name) is not None}
    settings = {name: getattr(options, name) for name in ("mu_eff", "level", "marginalize", "power")}
    notes = held | arguments.notes_on(data, options) | {"forecast_for": survey.label, "level": options.level, **_NOTES}
    columns: dict[str, list[Any]] = {name: [] for name in ("interaction", *_FIELDS)}
    for label, couplings in interactions.items():
        found = coupling_limits(data, couplings, survey=survey, **held, **settings)
        columns["interaction"] += [label] * len(found.mu_eff)
        for name in _FIELDS:
            columns[name] += getattr(found, name).tolist()
        note_cautions(label, found.cautions, notes)
    emit(format_table(columns, notes=notes), options.output)
    return 0
