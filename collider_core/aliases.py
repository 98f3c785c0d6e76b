"""Short module names, such as `collider_core.linear`, which programs and pickles refer to."""

import importlib
import sys

_MODULES = {
    "errors": "model.errors",
    "interactions": "model.operators",
    "theory": "model.theory",
    "lattice": "methods.lattice",
    "linear": "methods.linear",
    "series": "methods.series",
    "bispectrum": "observables.bispectrum",
    "boltzmann": "observables.boltzmann",
    "comparison": "observables.comparison",
    "signal": "observables.signal",
    "templates": "observations.templates",
    "files": "tools.files",
}


def install() -> None:
    for alias, name in _MODULES.items():
        module = sys.modules[f"collider_core.{alias}"] = importlib.import_module(f"collider_core.{name}")
        setattr(sys.modules["collider_core"], alias, module)
