"""The file of a separable template."""

from collider_core.observations.separable.template import Separable
from collider_core.tools.tables.write import format_table

__all__ = ["format_template"]

_VERSION = 1
_FORMULA = (
    "S = sum over rows of weight <f_1(k1) f_2(k2) f_3(k3)>, where <> is the mean over the six orders of the momenta "
    "and f_n(k) = k^power_n cos(frequency_n ln k + phase_n). The unit of k is free. "
    "There is no tilt: for B_zeta = (18/5) fnl (P1 P2 P3)^(2/3) S, evaluate S at k^((4 - n_s)/3)"
)


def format_template(template: Separable) -> str:
    """The text of a `collider-template` file: CSV with a row for each term, after comments that define it."""
    if not isinstance(template, Separable):
        raise ValueError(f"template must come from separable, but is a {type(template).__name__}")
    columns = {"weight": template.weights}
    for leg in range(3):
        parts = {"power": template.powers, "frequency": template.frequencies, "phase": template.phases}
        columns |= {f"{name}_{leg + 1}": values[:, leg] for name, values in parts.items()}
    notes = {
        "format": f"collider-template {_VERSION}",
        "shape": template.shape,
        "equilateral_value": f"{template(1, 1, 1):.6g}",
        "terms": len(template),
        "survey": template.survey,
        "cosine": template.cosine,
        "amplitude": template.amplitude,
        "cancellation": f"{template.cancellation:.3g}",
        "formula": _FORMULA,
    }
    return format_table(columns, theory=template.theory, notes=notes)
