"""`collider forecast`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit
from collider_core.observations.forecast import DETECTION, forecast, forecast_theory
from collider_core.tools.scan.quantities import description
from collider_core.tools.tables.write import format_table

_NOTES = {
    "detectable_coupling": f"the smallest coupling that gives S/N = {DETECTION:g}",
    "missed": "the share of (S/N)^2 that the best sum of the three standard templates leaves out",
}


def add(subparsers: Any) -> ArgumentParser:
    summary = "a survey's forecast errors on f_NL and on the couplings"
    parser = arguments.command(subparsers, "forecast", summary, "--m2 1.25 --mu-eff 3 --survey ground", spectra=True)
    parser.description = f"{parser.description}\nWithout a theory, those of the three standard templates."
    arguments.add_survey(parser)
    arguments.add_marginalize(parser)
    arguments.add_power(parser)
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    survey = arguments.survey(options)
    notes = {"forecast_for": survey.label, "caution": "a forecast on a flat sky, without lensing or foregrounds"}
    notes |= arguments.marginalized(options)
    if names := arguments.standard_templates(options):
        errors = [forecast(name, survey, marginalize=others) for name, others in names.items()]
        columns = {"template": list(names), "sigma_fnl": errors}
        emit(format_table(columns, notes=notes), options.output)
        return 0
    theory, rows = arguments.theory_or_spectrum(options), []
    for label, couplings in arguments.interactions(options).items():
        found = forecast_theory(theory, couplings, survey, marginalize=options.marginalize, power=options.power)
        fields = ("sigma_fnl", "fnl", "sigma_coupling", "detectable_coupling", "missed")
        rows.append({"interaction": label, **{name: getattr(found, name) for name in fields}})
    table = columns_of(rows)
    meanings = {"fnl": description("fnl", table["interaction"]), **_NOTES}
    emit(format_table(table, theory=theory, notes={**notes, "power": options.power, **meanings}), options.output)
    return 0
