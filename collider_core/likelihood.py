"""A likelihood for Cobaya, for posteriors in any number of parameters. It needs the extra `cobaya`."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

try:
    from cobaya.likelihood import Likelihood
except ImportError as error:
    raise ImportError(
        'collider_core.likelihood needs Cobaya: install the extra with pip install ".[cobaya]"'
    ) from error

from collider_core.model.axes import PARAMETERS
from collider_core.model.errors import AccuracyError
from collider_core.model.operators import OPERATORS, SYMMETRY, couplings_of
from collider_core.model.request import POWER, checked_power
from collider_core.model.theory import Theory
from collider_core.observations.margin import margin_of
from collider_core.observations.measurement import Measurement
from collider_core.observations.shapes import Response, respond_to_theory
from collider_core.tools.measurements.fetch import PUBLISHED_MEASUREMENTS, fetch_measurement
from collider_core.tools.measurements.load import load_measurement

__all__ = ["ColliderLikelihood"]

_COUPLINGS = (*OPERATORS, SYMMETRY)


class ColliderLikelihood(Likelihood):
    """ln L = −χ²/2 of a measured shape. It is zero for a theory that is outside the domain, or cannot be computed.

    The parameters are two of `m2`, `rho` and `mu_eff`, optionally `cs`, and the signal's size. That is either any
    number of couplings, each named by its key in OPERATORS or "symmetry", or `fnl` with the option `interaction`.
    With couplings, `fnl` may be a derived parameter.

    Options:
        data: "planck", the path of a measurement's file, or a Measurement.
        interaction: the shape that the parameter `fnl` is the amplitude of.
        marginalize, power: as for `fit`.
    """

    data: Any = None
    interaction: Any = None
    marginalize: Any = None
    power: float = POWER

    def initialize(self) -> None:
        if self.data is None:
            raise ValueError('the likelihood needs the option data: "planck", a path, or a Measurement')
        if isinstance(self.data, Measurement):
            self._data = self.data
        elif isinstance(self.data, str) and self.data in PUBLISHED_MEASUREMENTS:
            self._data = fetch_measurement(self.data, announce=self.log.warning)
        else:
            self._data = load_measurement(self.data)
        self._margin = margin_of(self._data.window, self.marginalize)
        self._power, self._warned = checked_power(self.power), False
        # Steps that change only the signal's size then compute no shape.
        self._response = lru_cache(maxsize=4 * len(_COUPLINGS))(self._respond)
        self.log.info("Fitting to %s", self._data.label)

    def get_can_support_params(self) -> list[str]:
        return [*PARAMETERS, *_COUPLINGS, "fnl"]

    def get_can_provide_params(self) -> list[str]:
        return ["fnl"] if self.interaction is None else []

    def initialize_with_params(self) -> None:
        given = set(self.input_params)
        if len(given & {"m2", "rho", "mu_eff"}) != 2:
            raise ValueError("the likelihood needs exactly two of the parameters m2, rho and mu_eff")
        by_fnl, by_couplings = "fnl" in given, bool(given & set(_COUPLINGS))
        if by_fnl == by_couplings or by_fnl != (self.interaction is not None):
            raise ValueError(
                "the likelihood needs either couplings as parameters, such as pidot3, "
                "or the parameter fnl with the option interaction"
            )
        if by_fnl:
            couplings_of(self.interaction)  # an unknown interaction raises here, before the sampler starts

    def _respond(self, theory: Theory, key: str) -> Response:
        return respond_to_theory(self._data.window, theory, self.interaction if key == "fnl" else key, self._power)

    def _signal(self, theory: Theory, sizes: dict[str, float]) -> tuple[np.ndarray, float]:
        """In the whitened data, and its f_NL."""
        signal, fnl = np.zeros(self._data.window.size), 0.0
        for key, size in sizes.items():
            response = self._response(theory, key)
            if key == "fnl":
                return size * response.per_fnl(True) * response.direction, size
            scale = size * (response.per_coupling or 0.0)
            signal, fnl = signal + scale * response.strength * response.direction, fnl + scale * response.equilateral
        return signal, fnl

    def logp(self, _derived: dict[str, float] | None = None, **values: float) -> float:
        parameters = {name: values.pop(name) for name in PARAMETERS if name in values}
        try:
            signal, fnl = self._signal(Theory(**parameters), values)
        except (ValueError, AccuracyError) as error:
            if not self._warned:
                self.log.warning("Theories that cannot be computed are cut from the prior. The first: %s", error)
            self._warned, signal, fnl = True, None, math.nan
        if _derived is not None and "fnl" in self.output_params:
            _derived["fnl"] = fnl
        if signal is None:
            return -math.inf
        left = self._margin.outside(self._data.whitened - signal)
        return -float(left @ left) / 2
