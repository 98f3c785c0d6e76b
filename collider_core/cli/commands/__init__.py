"""The subcommands, in the order of the help.

Each is a module with `add(subparsers)`, which returns its parser, and `run(options)`, which returns the exit status.
"""

from types import ModuleType

from collider_core.cli.commands import check, fit, forecast, limits, scan, shape, signal, survey, template, trispectrum

COMMANDS: tuple[ModuleType, ...] = (
    shape,
    signal,
    trispectrum,
    scan,
    forecast,
    fit,
    limits,
    template,
    survey,
    check,
)
