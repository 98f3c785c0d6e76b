"""The cosmological collider at strong mixing: shapes, f_NL and collider signals, in milliseconds.

The public names are those below, and those of `collider_core.linear`, `collider_core.series` and `collider_core.files`.
"""

from collider_core import aliases
from collider_core.methods import linear, series
from collider_core.model.errors import AccuracyError, NormalizationError, NoSignalError
from collider_core.model.operators import INTERACTIONS, OPERATORS, QUARTIC_OPERATORS, Interaction
from collider_core.model.theory import DOMAIN, Theory
from collider_core.model.version import __version__
from collider_core.observables.bispectrum import Split, fnl, shape, split_shape
from collider_core.observables.boltzmann import Suppression, suppression
from collider_core.observables.comparison import Comparison, compare_methods
from collider_core.observables.perturbativity import Perturbativity, PerturbativityWarning, perturbativity
from collider_core.observables.signal import Signal, collider_signal
from collider_core.observables.symmetry import symmetry_couplings
from collider_core.observations.templates import (
    TEMPLATES,
    cmb_best,
    cosine,
    peak,
    standard_template,
    template,
    template_cosines,
)
from collider_core.tools.scan.files import load_scan, save_scan
from collider_core.tools.scan.quantities import QUANTITIES
from collider_core.tools.scan.rows import format_scan
from collider_core.tools.scan.run import scan
from collider_core.tools.tables.curves import Curves, read_curves
from collider_core.tools.tables.write import format_table

__all__ = [
    "DOMAIN",
    "INTERACTIONS",
    "OPERATORS",
    "QUANTITIES",
    "QUARTIC_OPERATORS",
    "TEMPLATES",
    "AccuracyError",
    "Comparison",
    "Curves",
    "Interaction",
    "NoSignalError",
    "NormalizationError",
    "Perturbativity",
    "PerturbativityWarning",
    "Signal",
    "Split",
    "Suppression",
    "Theory",
    "__version__",
    "cmb_best",
    "collider_signal",
    "compare_methods",
    "cosine",
    "fnl",
    "format_scan",
    "format_table",
    "linear",
    "load_scan",
    "peak",
    "perturbativity",
    "read_curves",
    "save_scan",
    "scan",
    "series",
    "shape",
    "split_shape",
    "standard_template",
    "suppression",
    "symmetry_couplings",
    "template",
    "template_cosines",
]

aliases.install()
