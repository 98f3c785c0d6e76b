"""A scan as a labelled array."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from collider_core.model.operators import label_of
from collider_core.tools.scan.fields import is_of_spectra
from collider_core.tools.scan.plan import Plan
from collider_core.tools.scan.quantities import VARIABLES, description, descriptions_of
from collider_core.tools.tables.write import CONVENTIONS, FORMAT_VERSION, SPECTRA_CONVENTIONS, SPECTRA_VERSION

if TYPE_CHECKING:
    import xarray

FORMAT = f"collider-scan {FORMAT_VERSION}"
SPECTRA_FORMAT = f"collider-scan {SPECTRA_VERSION}"
# Attributes that a scan may have, as text: the release behind its numbers, what users' own names stand for, and what
# its forecasts and fits rest on.
REMARKS = ("computed_by", "interactions", "forecast_for", "fitted_to")


def _attributes(of_spectra: bool, power: float) -> dict[str, Any]:
    """Those that every scan has."""
    if of_spectra:
        return {"format": SPECTRA_FORMAT, "power": power, "conventions": SPECTRA_CONVENTIONS}
    return {"format": FORMAT, "power": power, "conventions": CONVENTIONS}


def labelled(plan: Plan, values: np.ndarray, reasons: np.ndarray | None, **remarks: str) -> "xarray.Dataset":
    """The dataset of `values` (quantity, interaction, cell) and `reasons` (interaction, cell)."""
    import xarray  # slow to import, and only scans need it

    dims, layout = ("interaction", *plan.axes), (len(plan.interactions), *plan.shape)
    variables = {
        name: (dims, value.reshape(layout), {"long_name": description(name, plan.interactions)})
        for name, value in zip(plan.quantities, values, strict=True)
    }
    if reasons is not None:
        variables["reason"] = dims, reasons.reshape(layout), {"long_name": "why a cell has no value"}
    coordinates = {"interaction": np.array(list(plan.interactions), object), **plan.axes, **plan.fixed}
    own = [f"{name} is {label_of(sum_)}" for name, sum_ in plan.interactions.items() if sum_ and name != label_of(sum_)]
    if own:
        remarks["interactions"] = " and ".join(own)
    attributes = _attributes(is_of_spectra(coordinates), plan.power) | remarks
    return xarray.Dataset(variables, coordinates, attributes)


def as_scan(result: Any) -> "xarray.Dataset":
    """A scan or any part of one, ready to be written. If xarray has dropped its attributes, its power is NaN."""
    import xarray

    if isinstance(result, xarray.DataArray) and result.name in VARIABLES:
        result = result.to_dataset()
    ours = isinstance(result, xarray.Dataset) and (
        result.attrs.get("format") in (FORMAT, SPECTRA_FORMAT)
        or (
            "format" not in result.attrs
            and "interaction" in result.coords
            and any(getattr(result.get(name), "long_name", None) in descriptions_of(name) for name in VARIABLES)
        )
    )
    if not ours:
        raise ValueError("result is not a scan: pass what scan() or load_scan() returned, or a part of it")
    result = result.copy()
    of_spectra = is_of_spectra(result.coords) or result.attrs.get("format") == SPECTRA_FORMAT
    result.attrs = _attributes(of_spectra, math.nan) | result.attrs
    if of_spectra:  # also if it was joined to a scan of one field, whose attributes xarray has kept
        result.attrs |= {"format": SPECTRA_FORMAT, "conventions": SPECTRA_CONVENTIONS}
    if "reason" in result:  # `where` leaves NaN among the words
        reasons = result["reason"].values.astype(object)
        result.variables["reason"].values = np.where(reasons == reasons, reasons, "")
    return result
