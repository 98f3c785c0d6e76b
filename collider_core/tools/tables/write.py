"""Writing tables: CSV headed by its format, parameters and conventions."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collider_core.model.spectrum import AnyTheory, Spectrum
from collider_core.model.version import __version__
from collider_core.model.vertices import FIELD_NAMES

FORMAT_VERSION = 1
# That of a scan of spectra, which a reader of version 1 would take for a scan of one field.
SPECTRA_VERSION = 2
# How a file names the release that wrote it.
RELEASE = f"strong-mixing-collider {__version__}"

CONVENTIONS = (
    "H = 1. L/a^3 = pidot^2/2 - cs^2 (grad pi)^2/(2a^2) + sigmadot^2/2 - (grad sigma)^2/(2a^2) - m2 sigma^2/2"
    " + rho pidot sigma - (cubic terms). mu_eff^2 = m2 + rho^2 - 9/4."
    " <zeta^3> = (2 pi)^7 delta Delta_zeta^4 S/(k1 k2 k3)^2. A normalized shape is S over its equilateral value"
    " and any other is S Delta_zeta per unit coupling. kappa = k3/k1 at k1 = k2."
    " Squeezed limit: amplitude sqrt(kappa) cos(mu_eff ln kappa + phase). fnl = (10/9) S at the equilateral point."
)
SPECTRA_CONVENTIONS = (
    "H = 1. L/a^3 = pidot^2/2 - cs^2 (grad pi)^2/(2a^2) - (cubic terms) + for each field f of sigma chi phi psi:"
    " fdot^2/2 - c^2 (grad f)^2/(2a^2) - m2 f^2/2 + rho pidot f. Parameters without a field's name are those of sigma"
    " and mu_eff^2 = m2 + rho^2 - 9/4 is that of sigma alone. Each frequency^2 + 9/4 is an eigenvalue of"
    " diag(m2) + rho rho^T. <zeta^3> = (2 pi)^7 delta Delta_zeta^4 S/(k1 k2 k3)^2. A normalized shape is S over its"
    " equilateral value and any other is S Delta_zeta per unit coupling. kappa = k3/k1 at k1 = k2. Squeezed limit: each"
    " frequency adds amplitude sqrt(kappa) cos(frequency ln kappa + phase). fnl = (10/9) S at the equilateral point."
)

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_VERSION_LINE = re.compile(r"\W*format: collider-(\w+) (\d+)", re.IGNORECASE)


def check_version(lines: Sequence[str]) -> str | None:
    """The kind of our own file that `lines` begin, if any. A later format is refused, not misread."""
    match = next(filter(None, map(_VERSION_LINE.match, lines)), None)
    if match is None:
        return None
    kind, version = match[1].lower(), int(match[2])
    newest = SPECTRA_VERSION if kind == "scan" else FORMAT_VERSION
    if not FORMAT_VERSION <= version <= newest:
        raise ValueError(f"the file has format version {version}, but this release reads up to version {newest}")
    return kind


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return "'" + value if value.lstrip(" ").startswith(_FORMULA) else value  # never a spreadsheet's formula
    return "" if value is None or value != value else str(value)


def _comment(key: str, value: object) -> str:
    line = " ".join(f"# {key}: {value}".replace('"', "'").split())
    # A spreadsheet splits comments into cells too, and none of them may open a quotation or a formula.
    return re.sub(r"([,;] ?)(?=[=+@-])", r"\1'", line) + "\n"


def _described(theory: AnyTheory) -> dict[str, object]:
    """The comments that say which theory a table is of. A Spectrum has none that would pass for a Theory's."""
    if not isinstance(theory, Spectrum):
        mu_eff = "none (light field)" if theory.mu_eff is None else theory.mu_eff
        return {"m2": theory.m2, "rho": theory.rho, "mu_eff": mu_eff, "cs": theory.cs}
    notes: dict[str, object] = {}
    for name, field in zip(FIELD_NAMES, theory.fields, strict=False):
        notes |= {f"m2_{name}": field.m2, f"rho_{name}": field.rho, f"c_{name}": field.c}
    return notes | {"cs": theory.cs, "frequencies": " ".join(map(str, theory.frequencies)) or "none (light fields)"}


def format_table(
    columns: Mapping[str, Any], *, theory: AnyTheory | None = None, notes: Mapping[str, object] | None = None
) -> str:
    """`columns` as CSV, after comment lines with the format version, the theory, `notes` and the conventions.

    Numbers keep all their digits, and NaN or None leaves an empty cell.
    """
    header: dict[str, object] = {"format": f"collider-table {FORMAT_VERSION}"}
    if theory is not None:
        header |= _described(theory)
    out = io.StringIO()
    header |= {**(notes or {}), "written_by": RELEASE}
    header["conventions"] = header.pop(
        "conventions", SPECTRA_CONVENTIONS if isinstance(theory, Spectrum) else CONVENTIONS
    )
    out.writelines(_comment(*entry) for entry in header.items())
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    lists = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values())
    writer.writerows(map(_cell, row) for row in zip(*lists, strict=True))
    return out.getvalue()
