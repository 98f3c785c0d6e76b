"""The cosmological collider at strong mixing: shapes, f_NL and collider signals, in milliseconds.

The public names are those below, and those of the modules `linear`, `series`, `files` and `likelihood`.
"""

from collider_core import aliases, startup  # noqa: F401  (`startup` must come before the slow imports)
from collider_core.methods import linear, series
from collider_core.model.errors import AccuracyError, NormalizationError, NoSignalError
from collider_core.model.operators import INTERACTIONS, OPERATORS, QUARTIC_OPERATORS, Interaction
from collider_core.model.request import POWER
from collider_core.model.spectrum import Field, Spectrum
from collider_core.model.theory import DOMAIN, Theory
from collider_core.model.version import __version__
from collider_core.observables.bispectrum import Split, fnl, shape, split_shape
from collider_core.observables.boltzmann import Suppression, suppression
from collider_core.observables.collapsed import CollapsedSignal, collapsed_constant, collapsed_signal
from collider_core.observables.comparison import Comparison, compare_methods
from collider_core.observables.perturbativity import Perturbativity, PerturbativityWarning, perturbativity
from collider_core.observables.signal import Signal, collider_signal, collider_signals
from collider_core.observables.symmetry import symmetry_couplings
from collider_core.observables.trispectrum import Channels, tnl, trispectrum, trispectrum_channels
from collider_core.observations.bands import BandFit, Bands
from collider_core.observations.fit import Fit, fit, fit_theory
from collider_core.observations.forecast import Forecast, forecast, forecast_theory
from collider_core.observations.found import Chance, joint_chance
from collider_core.observations.instrument import Instrument
from collider_core.observations.limits import Limits, coupling_limits
from collider_core.observations.measurement import Measurement, mock_measurement
from collider_core.observations.plane import Plane
from collider_core.observations.search import Search, TemplateBank
from collider_core.observations.separable.template import Separable, separable
from collider_core.observations.survey import SURVEYS, ResolutionError, Survey, make_survey
from collider_core.observations.templates import (
    TEMPLATES,
    cmb_best,
    cosine,
    peak,
    standard_template,
    template,
    template_cosines,
)
from collider_core.tools.measurements.fetch import (
    DownloadError,
    MeasurementSource,
    fetch_measurement,
    measurement_source,
)
from collider_core.tools.measurements.load import load_measurement
from collider_core.tools.measurements.text import save_measurement
from collider_core.tools.scan.files import load_scan, save_scan
from collider_core.tools.scan.quantities import FOUR_POINT_QUANTITIES, QUANTITIES, SURVEY_QUANTITIES
from collider_core.tools.scan.rows import format_scan
from collider_core.tools.scan.run import scan
from collider_core.tools.search import search, template_bank
from collider_core.tools.surveys import load_survey, save_survey
from collider_core.tools.tables.curves import Curves, read_curves
from collider_core.tools.tables.write import format_table
from collider_core.tools.templates import format_template

__all__ = [
    "DOMAIN",
    "FOUR_POINT_QUANTITIES",
    "INTERACTIONS",
    "OPERATORS",
    "POWER",
    "QUANTITIES",
    "QUARTIC_OPERATORS",
    "SURVEYS",
    "SURVEY_QUANTITIES",
    "TEMPLATES",
    "AccuracyError",
    "BandFit",
    "Bands",
    "Chance",
    "Channels",
    "CollapsedSignal",
    "Comparison",
    "Curves",
    "DownloadError",
    "Field",
    "Fit",
    "Forecast",
    "Instrument",
    "Interaction",
    "Limits",
    "Measurement",
    "MeasurementSource",
    "NoSignalError",
    "NormalizationError",
    "Perturbativity",
    "PerturbativityWarning",
    "Plane",
    "ResolutionError",
    "Search",
    "Separable",
    "Signal",
    "Spectrum",
    "Split",
    "Suppression",
    "Survey",
    "TemplateBank",
    "Theory",
    "__version__",
    "cmb_best",
    "collapsed_constant",
    "collapsed_signal",
    "collider_signal",
    "collider_signals",
    "compare_methods",
    "cosine",
    "coupling_limits",
    "fetch_measurement",
    "fit",
    "fit_theory",
    "fnl",
    "forecast",
    "forecast_theory",
    "format_scan",
    "format_table",
    "format_template",
    "joint_chance",
    "linear",
    "load_measurement",
    "load_scan",
    "load_survey",
    "make_survey",
    "measurement_source",
    "mock_measurement",
    "peak",
    "perturbativity",
    "read_curves",
    "save_measurement",
    "save_scan",
    "save_survey",
    "scan",
    "search",
    "separable",
    "series",
    "shape",
    "split_shape",
    "standard_template",
    "suppression",
    "symmetry_couplings",
    "template",
    "template_bank",
    "template_cosines",
    "tnl",
    "trispectrum",
    "trispectrum_channels",
]

aliases.install()
