"""`collider trispectrum`"""

from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from collider_core.cli import arguments
from collider_core.cli.output import check_output, columns_of, emit, progress_bar, say
from collider_core.model.quadrilaterals import NAMES
from collider_core.observables.collapsed import collapsed_signal
from collider_core.observables.trispectrum import tnl, trispectrum_channels
from collider_core.tools.tables.write import format_table

# Rows of one table, which are held in memory as text.
_MOST_ROWS = 1_000_000
_DEFINITION = (
    "<zeta^4> = (2 pi)^9 delta Delta_zeta^6 T/(k1 k2 k3 k4)^(9/4), with s = |k1 + k2| and t = |k1 + k4|. "
    "tnl is T at k1 = k2 = k3 = k4 = s = t. A normalized T is over that value and any other is T Delta_zeta^2. "
    "At sides of 1 and small s: T = constant + amplitude cos(frequency ln s + phase)"
)


def add(subparsers: Any) -> ArgumentParser:
    example = "--m2 1.25 --mu-eff 3 -i pidot3 --s 1e-4:1:200:log"
    parser = arguments.command(subparsers, "trispectrum", "the trispectrum", example)
    parser.description = f"{parser.description}\nHere -i also takes the quartic operators, such as pidot4 and gradpi4."
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--s",
        type=arguments.axis,
        default="1e-3:1:100:log",
        help="the diagonal s, at sides of 1: a number, a list A,B,C or LOW:HIGH:COUNT[:log] (default: %(default)s)",
    )
    names = tuple(name.upper() for name in NAMES)
    where.add_argument("--quadrilateral", type=float, nargs=6, action="append", metavar=names, help="may be repeated")
    where.add_argument("--signal", action="store_true", help="t_NL and the collapsed limit's oscillation instead")
    parser.add_argument("--t", type=arguments.axis, help="the other diagonal, written like --s (default: 1)")
    parser.add_argument("--channels", action="store_true", help="add the contact term and the s, t and u channels")
    parser.add_argument("--raw", action="store_true", help="T Delta_zeta^2, not T over its regular value")
    arguments.add_power(parser)
    return parser


def _momenta(options: Namespace) -> dict[str, np.ndarray]:
    if options.quadrilateral:
        return dict(zip(NAMES, np.transpose(options.quadrilateral), strict=True))
    s, t = np.atleast_1d(options.s), np.atleast_1d(1.0 if options.t is None else options.t)
    if s.size * t.size > _MOST_ROWS:
        raise ValueError(f"--s and --t make {s.size * t.size:,} quadrilaterals, and the limit is {_MOST_ROWS:,}")
    s, t = (axis.ravel() for axis in np.meshgrid(s, t))
    return dict(zip(NAMES, (*np.ones((4, s.size)), s, t), strict=True))


def run(options: Namespace) -> int:
    check_output(options.output)
    if options.t is not None and (options.quadrilateral or options.signal):
        raise ValueError("--t goes with --s, and not with --quadrilateral or --signal")
    theory, interactions = arguments.theory(options), arguments.interactions(options, quartic=True)
    if options.signal and options.channels:
        say("warning: --channels has no effect with --signal")
    if options.signal and options.raw and not theory.mu_eff:
        say("warning: --raw has no effect with --signal for a light field, which has no oscillation")
    if not (options.signal or arguments.has_symmetry(options)):
        arguments.unused(options, ["power"], "without --signal or symmetry")
    normalize, momenta = not options.raw, _momenta(options)
    columns, rows = dict(momenta), []
    with progress_bar("interaction") as advance:
        for done, (label, couplings) in enumerate(interactions.items(), 1):
            if options.signal:
                row: dict[str, Any] = {"interaction": label, "tnl": tnl(theory, couplings, options.power)}
                signal = collapsed_signal(theory, couplings, normalize, power=options.power) if theory.mu_eff else None
                rows.append(row | {name: getattr(signal, name, None) for name in ("amplitude", "phase", "frequency")})
            else:
                k1, k2, k3, k4, s, t = momenta.values()
                parts = trispectrum_channels(theory, couplings, k1, k2, k3, k4, s, t, normalize, power=options.power)
                columns[label] = np.sum(parts, axis=0)
                columns |= {f"{label} {name}": part for name, part in parts._asdict().items() if options.channels}
            advance(done, len(interactions))
    notes = {"normalized": normalize, "power": options.power, "trispectrum": _DEFINITION}
    emit(format_table(columns_of(rows) if options.signal else columns, theory=theory, notes=notes), options.output)
    return 0
