"""How fast the collider signal falls with its frequency: Boltzmann's e^{−πμ}, or half of that exponent."""

import math
from dataclasses import dataclass

from collider_core.model.checks import one_of
from collider_core.model.operators import Spec
from collider_core.model.spectrum import refuse_spectrum
from collider_core.model.theory import Theory
from collider_core.observables.signal import collider_signal

__all__ = ["Suppression", "suppression"]

# The step in μ_eff of a one-sided derivative: its truncation and the rounding of A then both leave about 1e-5.
_STEP = 1e-5


@dataclass(frozen=True)
class Suppression:
    """The normalised `amplitude` A at `mu_eff`, and the `exponent` −d ln A/d(πμ_eff) measured along a path."""

    mu_eff: float
    amplitude: float
    exponent: float

    @property
    def enhancement(self) -> float:
        """A over Boltzmann's guess e^{−πμ_eff}."""
        return self.amplitude * math.exp(math.pi * self.mu_eff)

    @property
    def prefactor(self) -> float:
        """A e^{πμ_eff/2}: what the half-Boltzmann law leaves."""
        return self.amplitude * math.exp(math.pi * self.mu_eff / 2)

    @property
    def slope(self) -> float:
        """d ln(prefactor)/d ln μ_eff: the n of the paper's eq:powerlaw, measured."""
        return math.pi * self.mu_eff * (0.5 - self.exponent)


def suppression(theory: Theory, interaction: Spec, fixed: str = "m2") -> Suppression:
    """The signal's suppression at `theory`, measured along a path in μ_eff.

    Args:
        theory: a theory with a heavy field.
        interaction: as for `shape`. The couplings of "symmetry" change along the path.
        fixed: the parameter that the path holds, "m2" or "rho".

    Returns:
        The normalised amplitude there, and its exponent, good to about 1e-5.
    """
    refuse_spectrum(theory, "suppression", "compare the collider_signals of two spectra")
    one_of("fixed", fixed, ("m2", "rho"))
    amplitude = collider_signal(theory, interaction).amplitude
    if not amplitude:
        raise ValueError(f"the signal is zero at {theory}, so it has no exponent")
    mu_eff = abs(theory.nu_eff)
    held = {fixed: getattr(theory, fixed), "cs": theory.cs}
    try:
        beside = Theory(mu_eff=mu_eff + _STEP, **held)
    except ValueError:  # at the domain's upper edge
        beside = Theory(mu_eff=mu_eff - _STEP, **held)
    change = math.log(collider_signal(beside, interaction).amplitude / amplitude)
    return Suppression(mu_eff, amplitude, -change / (math.pi * (abs(beside.nu_eff) - mu_eff)))
