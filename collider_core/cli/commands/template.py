"""`collider template`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from collider_core.cli import arguments
from collider_core.cli.output import check_output, emit, say
from collider_core.observations.separable.template import COSINE, MAX_TERMS, separable
from collider_core.observations.templates import template
from collider_core.tools.templates import format_template


def add(subparsers: Any) -> ArgumentParser:
    summary = "a shape as a short sum of products, for estimators that work on maps"
    parser = arguments.command(
        subparsers, "template", summary, "--m2 1.25 --mu-eff 3 -i pidot3 -o template.csv", spectra=True
    )
    parser.description = f"{parser.description}\nHere -i must name one interaction, or one sum."
    arguments.add_survey(parser, "whose weight the fit is made in")
    parser.add_argument("--cosine", type=float, default=COSINE, help="to reach with the shape (default: %(default)s)")
    parser.add_argument("--max-terms", type=int, default=MAX_TERMS, help="real terms at most (default: %(default)s)")
    parser.add_argument("--raw", action="store_true", help="S Delta_zeta per unit coupling, not S/S(1,1,1)")
    arguments.add_power(parser)
    return parser


def run(options: Namespace) -> int:
    check_output(options.output)
    theory, (couplings, *others) = arguments.theory_or_spectrum(options), arguments.interactions(options).values()
    if others:
        raise ValueError("a template is of one shape: give -i with one interaction, or one sum")
    if not arguments.has_symmetry(options):
        arguments.unused(options, ["power"], "on a shape without symmetry")
    shape = template(theory, couplings, normalize=not options.raw, power=options.power)
    found = separable(shape, arguments.survey(options), options.cosine, max_terms=options.max_terms)
    emit(format_template(found), options.output)
    say(f"{len(found)} terms reach a cosine of {found.cosine:.6f} for {found.survey}")
    return 0
