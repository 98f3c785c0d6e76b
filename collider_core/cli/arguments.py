"""The options that subcommands share, and what they stand for."""

import argparse
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import numpy as np

from collider_core.cli.output import say
from collider_core.model.catalogue import cubic_operators
from collider_core.model.operators import INTERACTIONS, OPERATORS, SYMMETRY, label_of, selection
from collider_core.model.request import POWER
from collider_core.model.spectrum import AnyTheory, Field, Spectrum
from collider_core.model.theory import Theory
from collider_core.model.vertices import FIELD_NAMES
from collider_core.observables.method import METHODS
from collider_core.observations.measurement import Measurement
from collider_core.observations.survey import SURVEYS, Survey
from collider_core.observations.templates import TEMPLATES
from collider_core.tools.measurements.fetch import PUBLISHED_MEASUREMENTS, fetch_measurement, measurement_source
from collider_core.tools.measurements.load import load_measurement
from collider_core.tools.scan.plan import MAX_CELLS
from collider_core.tools.surveys import load_survey

_T = TypeVar("_T")


class RecordedOption(argparse.Action):
    """Stores an option's value, and adds its name to `given`, so that none need be ignored in silence."""

    def __call__(self, parser: Any, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if self.dest in options.given and not np.array_equal(getattr(options, self.dest), value):
            say(f"warning: {flag} is given more than once, and only its last value is used")
        options.given |= {self.dest}
        setattr(options, self.dest, value)


def unused(options: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Warn of each of the options `names` that was given, since it has no effect for this `reason`."""
    for name in names:
        if name in options.given or getattr(options, name) is True:
            say(f"warning: --{name.replace('_', '-')} has no effect {reason}")


def axis(value: str) -> Any:
    """A number, a list A,B,C, or a range LOW:HIGH:COUNT[:log]."""
    try:
        if ":" not in value:
            return [float(part) for part in value.split(",")] if "," in value else float(value)
        low, high, count = value.removesuffix(":log").split(":")
        if 2 <= int(count) <= MAX_CELLS:
            with np.errstate(all="raise"):
                return (np.geomspace if value.endswith(":log") else np.linspace)(float(low), float(high), int(count))
    except (ValueError, FloatingPointError):
        pass
    raise argparse.ArgumentTypeError(
        f"{value.strip()!r} is not a number, a list A,B,C or a range LOW:HIGH:COUNT[:log] "
        f"(COUNT from 2 to {MAX_CELLS}; a log range cannot reach zero)"
    )


def _interactions(value: str) -> list[Any]:
    """Keys separated by commas, or one sum written KEY=COUPLING,KEY=COUPLING."""
    parts = [part.strip() for part in value.split(",")]
    if "=" not in value:
        return list(parts)
    try:
        couplings = {key.strip(): float(coupling) for key, coupling in (part.split("=") for part in parts)}
        if len(couplings) == len(parts):
            return [couplings]
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{value!r} is not a sum like gradpi2_sigma=1,pidot2_sigma=-1, each key once")


def _field(value: str) -> Field:
    """M2,RHO or M2,RHO,C."""
    try:
        numbers = [float(part) for part in value.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise argparse.ArgumentTypeError(f"{value.strip()!r} is not a field M2,RHO or M2,RHO,C, like 16,1,0.5")
    try:
        return Field(*numbers)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _refuse_fields(_: str) -> NoReturn:
    raise argparse.ArgumentTypeError("this command holds for one field with c = 1, and cannot take a spectrum")


def command(
    subparsers: Any,
    name: str,
    summary: str,
    example: str,
    number: Callable[[str], Any] = float,
    *,
    spectra: bool = False,
) -> argparse.ArgumentParser:
    """A subcommand with the options that all share. If it takes `spectra`, it has those for further fields."""
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}, as CSV.",
        epilog=f"example:\n  collider {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    ranges = "; each is a number, a list A,B,C or a range LOW:HIGH:COUNT[:log]" if number is axis else ""
    group = parser.add_argument_group("theory", f"give two of --m2, --rho and --mu-eff, in units of H{ranges}")
    group.add_argument("--m2", type=number, help="bare mass squared; may be negative")
    group.add_argument("--rho", type=number, help="mixing, 0 to 40")
    group.add_argument("--mu-eff", "--mu_eff", type=number, help="frequency of the signal, sqrt(m2 + rho^2 - 9/4)")
    group.add_argument("--cs", type=number, default=1.0, help="sound speed of pi, 0.05 to 1 (default: 1)")
    if spectra:
        group.add_argument("--c", type=number, default=1.0, help="speed of that field, sigma, 0.05 to 1 (default: 1)")
        purpose = "a further field and its speed; may be repeated, for chi, phi and psi in keys like pidot_sigma_chi"
        group.add_argument("--field", type=_field, action="append", default=[], metavar="M2,RHO[,C]", help=purpose)
    else:
        group.add_argument("--c", "--field", type=_refuse_fields, help=argparse.SUPPRESS)
        parser.set_defaults(c=1.0, field=[])
    parser.add_argument(
        "-i",
        "--interaction",
        type=_interactions,
        action="extend",
        metavar="KEY",
        help=f"any of {', '.join(INTERACTIONS)} (default: these six); "
        f"any of {', '.join(key for key in OPERATORS if key not in INTERACTIONS)}; "
        f"{SYMMETRY}, for the couplings that boosts fix; all, for all of those; "
        "or a sum like gradpi2_sigma=1,pidot2_sigma=-1; may be repeated",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write here, not to standard output")
    return parser


def add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--raw", action="store_true", help="S Delta_zeta per unit coupling, not S/S(1,1,1)")
    parser.add_argument("--method", choices=METHODS, default="auto", help="(default: auto)")
    parser.add_argument("--digits", type=int, help="this many digits, by the series (cs = 1)")


def add_power(parser: argparse.ArgumentParser) -> None:
    purpose = f"Delta_zeta^2, for f_NL and the couplings of {SYMMETRY} (default: %(default)s)"
    parser.add_argument("--power", type=float, default=POWER, help=purpose)


def add_marginalize(parser: argparse.ArgumentParser) -> None:
    purpose = f"fit these beside each shape, with free amplitudes: any of {', '.join(TEMPLATES)}"
    parser.add_argument(
        "--marginalize", "--marginalise", type=_templates, action="extend", default=[], metavar="NAMES", help=purpose
    )


def _templates(value: str) -> list[str]:
    names = [part.strip() for part in value.split(",")]
    if not set(names) <= set(TEMPLATES):
        raise argparse.ArgumentTypeError(f"{value!r} is not a list of standard templates, like equilateral,orthogonal")
    return names


def add_survey(parser: argparse.ArgumentParser, role: str = "for forecasts") -> None:
    purpose = f"{role}: one of {', '.join(SURVEYS)}, or a file from `collider survey` (default: %(default)s)"
    parser.add_argument("--survey", default="planck", help=purpose)


def add_data(parser: argparse.ArgumentParser, purpose: str, required: bool = False) -> None:
    purpose += ": planck, which is downloaded once, or a file in a form of docs/measurements.md"
    parser.add_argument("--data", metavar="FILE", required=required, help=purpose)
    purpose = "how many simulations its covariance comes from, for Hartlap's correction"
    parser.add_argument("--simulations", type=int, metavar="N", help=purpose)


def survey(options: argparse.Namespace) -> Survey:
    if options.survey in SURVEYS:
        return SURVEYS[options.survey]
    if not Path(options.survey).exists():
        raise ValueError(f"--survey {options.survey!r} is neither a file nor one of {', '.join(SURVEYS)}")
    return _input(load_survey, Path(options.survey), options.output)


def data(options: argparse.Namespace) -> Measurement:
    if options.data in PUBLISHED_MEASUREMENTS:
        if not Path(options.data).is_file():
            unused(options, ["simulations"], "on a published measurement, whose errors are used as they were published")
            _refuse_overwriting(measurement_source(options.data).path, options.output)
            return fetch_measurement(options.data, announce=say)
        say(f"warning: --data {options.data} is the file of that name here, and not the published measurement")
    return _input(partial(load_measurement, simulations=options.simulations), Path(options.data), options.output)


def notes_on(data: Measurement, options: argparse.Namespace) -> dict[str, Any]:
    """What a table of fits to `data` must say of them."""
    notes: dict[str, Any] = {"fitted_to": data.label, "power": options.power, **marginalized(options)}
    if data.credit:
        notes["credit"] = data.credit
    if data.window.simulations:
        notes["simulations"] = f"{data.window.simulations}, with Hartlap's correction"
    return notes


def marginalized(options: argparse.Namespace) -> dict[str, str]:
    """The note on --marginalize, if it was given."""
    return {"marginalized_over": " and ".join(dict.fromkeys(options.marginalize))} if options.marginalize else {}


def optional_data(options: argparse.Namespace) -> Measurement | None:
    if options.data is None:
        unused(options, ["simulations"], "without --data")
        return None
    return data(options)


def _refuse_overwriting(path: Path, output: Path | None) -> None:
    if output and output.exists() and path.exists() and output.samefile(path):
        raise ValueError(f"the output would replace the input {str(path)!r}: name another file")


def _input(load: Callable[[Path], _T], path: Path, output: Path | None) -> _T:
    _refuse_overwriting(path, output)
    try:
        return load(path)
    except ValueError as error:
        raise ValueError(f"cannot load {str(path)!r}: {error}") from None


def has_theory(options: argparse.Namespace) -> bool:
    return any(value is not None for value in (options.m2, options.rho, options.mu_eff))


def has_spectrum(options: argparse.Namespace) -> bool:
    return bool(options.field or np.any(np.not_equal(options.c, 1)))


def standard_templates(options: argparse.Namespace) -> dict[str, list[str]]:
    """TEMPLATES if no option describes a theory, and else none. Each has the others that it is marginalised over."""
    if has_theory(options) or has_spectrum(options) or options.interaction or np.any(np.not_equal(options.cs, 1)):
        return {}
    unused(options, ["cs", "c", "power"], "on the standard templates")
    return {name: [other for other in options.marginalize if other != name] for name in TEMPLATES}


def theory(options: argparse.Namespace) -> Theory:
    return Theory(m2=options.m2, rho=options.rho, mu_eff=options.mu_eff, cs=options.cs)


def theory_or_spectrum(options: argparse.Namespace) -> AnyTheory:
    first = theory(options)
    if not has_spectrum(options):
        return first
    return Spectrum([Field(first.m2, first.rho, options.c), *options.field], first.cs)


def interactions(options: argparse.Namespace, *, quartic: bool = False) -> dict[str, dict[str, float]]:
    """The couplings of each interaction that was asked for, by its label."""
    fields = min(1 + len(options.field), len(FIELD_NAMES))  # too many are refused with the theory
    # Boosts fix no sum of couplings for a slow field.
    slow = np.any(np.not_equal(options.c, 1)) or any(field.rho and field.c != 1 for field in options.field)
    everything = list(cubic_operators(fields))
    if not slow:
        everything.append(SYMMETRY)
    asked = []
    for entry in options.interaction or INTERACTIONS:
        if entry == "all":
            asked.extend(everything)
        else:
            asked.append(entry)
    return {label_of(one): one for one in selection(asked, quartic=quartic, fields=fields)}


def has_symmetry(options: argparse.Namespace) -> bool:
    return any(SYMMETRY in couplings for couplings in interactions(options, quartic=True).values())


def method(options: argparse.Namespace) -> dict[str, Any]:
    return {"method": options.method, "digits": options.digits}
