"""The parameters of a scan beyond those of a Theory: the first field's speed `c`, and the further fields.

They are coordinates of the result, and so columns of its file, which no selection or spreadsheet drops in silence.
"""

from collections.abc import Collection, Mapping

from collider_core.model.axes import PARAMETERS
from collider_core.model.spectrum import AnyTheory, Field, Spectrum
from collider_core.model.theory import Theory
from collider_core.model.vertices import FIELD_NAMES

# The names of each further field's m2, rho and c.
_FURTHER = tuple((f"m2_{name}", f"rho_{name}", f"c_{name}") for name in FIELD_NAMES[1:])
SPECTRUM_PARAMETERS = ("c", *(name for names in _FURTHER for name in names))
SCAN_PARAMETERS = (*PARAMETERS, *SPECTRUM_PARAMETERS)


def as_parameters(further: Collection[Field]) -> dict[str, float]:
    """The `further` fields as fixed parameters."""
    parameters: dict[str, float] = {}
    for names, field in zip(_FURTHER, further, strict=False):
        parameters.update(zip(names, (field.m2, field.rho, field.c), strict=True))
    return parameters


def is_of_spectra(names: Collection[object]) -> bool:
    """Whether a scan with the parameters `names` is one of spectra."""
    return any(name in names for name in SPECTRUM_PARAMETERS)


def theory_at(parameters: Mapping[str, float]) -> AnyTheory:
    """The theory of one cell, or a ValueError if it is outside the domain."""
    first = Theory(**{name: parameters[name] for name in PARAMETERS if name in parameters})
    if not is_of_spectra(parameters):
        return first
    further = [Field(*(parameters[name] for name in names)) for names in _FURTHER if names[0] in parameters]
    return Spectrum([Field(first.m2, first.rho, parameters["c"]), *further], first.cs)
