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
# The first release's pickles name its public classes and functions by these modules. Each is now found in the value.
_PICKLED = {
    **dict.fromkeys(("_scan.files", "_scan.run", "_tables.curves", "_tables.write"), "collider_core"),
    **dict.fromkeys(("linear._modes", "linear._quantities"), "collider_core.linear"),
    **dict.fromkeys(("series._beta", "series._legs"), "collider_core.series"),
}


def install() -> None:
    for alias, name in _MODULES.items():
        module = sys.modules[f"collider_core.{alias}"] = importlib.import_module(f"collider_core.{name}")
        setattr(sys.modules["collider_core"], alias, module)
    for old, name in _PICKLED.items():
        sys.modules[f"collider_core.{old}"] = sys.modules[name]
