"""`collider survey`"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from collider_core.cli.arguments import unused
from collider_core.cli.output import check_output, emit, progress_bar, say
from collider_core.observations.instrument import INSTRUMENTS, Instrument
from collider_core.observations.survey import SAMPLES, make_survey
from collider_core.tools.files import check_writable
from collider_core.tools.surveys import save_survey
from collider_core.tools.tables.write import format_table

_NEEDED = ("f_sky", "beam", "noise_t", "l_t")


def _multipoles(value: str) -> tuple[int, ...]:
    """FIRST:LAST, or nothing for a field that is left out."""
    if value.lower() == "none":
        return ()
    try:
        first, last = map(int, value.split(":"))
    except ValueError:
        raise ArgumentTypeError(f"{value.strip()!r} is not a range of multipoles like 2:2500, or none") from None
    return first, last


def add(subparsers: Any) -> ArgumentParser:
    parser: ArgumentParser = subparsers.add_parser(
        "survey",
        help="a survey's table for forecasts, made with CAMB",
        description="Makes a survey's table with CAMB (the extra `survey`), in a few minutes.\n"
        "With no arguments, lists the surveys that come with the package.",
        epilog="example:\n  collider survey --f-sky 0.6 --beam 2 --noise-t 5 --l-t 2:3000 --l-e 30:4000 -o mine.npz",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("like", nargs="?", choices=INSTRUMENTS, help="start from this survey's assumptions")
    parser.add_argument("--f-sky", "--fsky", type=float, help="fraction of the sky")
    parser.add_argument("--beam", type=float, help="full width at half maximum, in arcminutes")
    parser.add_argument("--noise-t", type=float, help="white noise in temperature, in microkelvin arcminutes")
    parser.add_argument("--noise-e", type=float, help="and in polarisation (default: sqrt(2) times that); needs --l-e")
    parser.add_argument("--l-t", type=_multipoles, metavar="FIRST:LAST", help="multipoles of temperature, or none")
    parser.add_argument("--l-e", type=_multipoles, metavar="FIRST:LAST", help="and of polarisation (default: none)")
    parser.add_argument("--name", help="what forecasts are labelled with (default: the file's name)")
    parser.add_argument("--samples", type=int, default=SAMPLES, help="triangles to sum (default: %(default)s)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="where to write the table, a .npz")
    return parser


def run(options: Namespace) -> int:
    given = {field.name: value for field in fields(Instrument) if (value := getattr(options, field.name)) is not None}
    if not (options.like or options.given - {"like"}):
        check_output(None)
        emit(format_table({"survey": list(INSTRUMENTS), "assumptions": list(map(str, INSTRUMENTS.values()))}), None)
        return 0
    settings = (asdict(INSTRUMENTS[options.like]) if options.like else {}) | given
    if settings.get("l_t") == () and "noise_e" in settings:
        unused(options, ["noise_t"], "on a survey with no temperature and its own noise in polarisation")
        settings.setdefault("noise_t", 0)
    missing = [f"--{name.replace('_', '-')}" for name in _NEEDED if name not in settings]
    if options.output is None:
        missing.append("-o")
    if missing:
        raise ValueError(f"making a survey needs {', '.join(missing)} (see 'collider survey --help')")
    if options.output.suffix.lower() in (".csv", ".txt", ".nc"):
        raise ValueError(f"a survey is a NumPy .npz, not {options.output.suffix}: name a file that ends in .npz")
    check_writable(options.output)
    settings |= {name: settings.get(name) or None for name in ("l_t", "l_e")}
    if "noise_e" in given and settings["l_e"] is None:
        raise ValueError("--noise-e needs --l-e: without its multipoles the survey has no polarisation")
    instrument = Instrument(**settings)
    try:
        with progress_bar("triangle") as advance:
            survey = make_survey(
                instrument,
                options.output.stem if options.name is None else options.name,
                samples=options.samples,
                progress=advance,
            )
    except ImportError as error:
        raise ValueError(str(error)) from None
    save_survey(survey, options.output)
    say(f"wrote {survey.label}")
    return 0
