"""Whether a fit's errors can be believed, in the words that every output uses."""

import math

from scipy.special import chdtr, chdtrc, fdtr, fdtrc

from collider_core.observations.covariance import hartlap
from collider_core.observations.shapes import Window

# Sound errors give a χ² this far out, on either side, once in a thousand measurements.
_UNLIKELY = 1e-3
# Errors that are too small by less than this factor are not worth a sentence.
_NOTABLE_SCATTER = 1.1


def cautions(chi2: float, dof: int, window: Window) -> tuple[str, ...]:
    """Sentences on what is wrong with the errors of a fit that leaves this χ². Sound errors give none."""
    if dof < 1:
        return ()
    below, above = _tails(chi2, dof, window)
    found, measured = [], f"χ² = {chi2:.4g} for {dof} degree{'s' if dof > 1 else ''} of freedom"
    if above < _UNLIKELY:
        found.append(
            f"{measured} is far too large: the errors cannot be right, unless the data hold a signal that this fit "
            "does not describe. Do not trust its error or its S/N."
        )
    if below < _UNLIKELY:
        found.append(
            f"{measured} is far too small: the errors cannot be right, unless the data were made without noise. "
            "Do not trust this fit's error or its S/N."
        )
    if window.simulations and (scatter := _scatter(window.simulations, dof, window.size)) > _NOTABLE_SCATTER:
        found.append(
            f"The covariance of {window.size} bins comes from only {window.simulations} simulations. Even with "
            f"Hartlap's correction, fits scatter by about {scatter:.2g} times their stated error, so S/N and "
            "p-values overstate the evidence."
        )
    return tuple(found)


def _tails(chi2: float, dof: int, window: Window) -> tuple[float, float]:
    """The chances of a smaller and of a larger χ². With a simulated covariance it follows Hotelling's T²."""
    count = window.simulations
    if count is None:
        return float(chdtr(dof, chi2)), float(chdtrc(dof, chi2))
    ratio = chi2 / hartlap(count, window.size) * (count - dof) / (dof * (count - 1))
    return float(fdtr(dof, count - dof, ratio)), float(fdtrc(dof, count - dof, ratio))


def _scatter(simulations: int, dof: int, size: int) -> float:
    """The root mean square of S/N in noise. Noise in the weights adds to it, which Hartlap's factor leaves out."""
    plain = (simulations - 1) * (simulations - 2) / ((simulations - dof - 2) * (simulations - dof - 3))
    return math.sqrt(hartlap(simulations, size) * plain)
