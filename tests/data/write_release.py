"""Write files and a pickle with the installed release, for later ones to read: `python write_release.py FOLDER`."""

import pickle
import sys
from pathlib import Path

import collider_core as core


def main(folder):
    folder.mkdir()
    theory, kappa = core.Theory(m2=1.25, mu_eff=3), [0.01, 0.1, 1]
    result = core.scan(m2=1.25, rho=[0.5, 2], interactions=["pidot3"], workers=1, checkpoint=folder / "scan.checkpoint")
    for name in ("scan.csv", "scan.nc"):
        core.save_scan(result, folder / name)
    table = core.format_table({"kappa": kappa, "S": core.shape(theory, "pidot3", 1, 1, kappa)})
    (folder / "table.csv").write_text(table, encoding="utf-8")
    stored = {
        "public": {name: getattr(core, name) for name in core.__all__ if callable(getattr(core, name))},
        "theory": theory,
        "interaction": core.INTERACTIONS["pidot2_sigma"],
        "signal": core.collider_signal(theory, "pidot3"),
        "suppression": core.suppression(theory, "pidot3"),
        "template": core.template(theory, "pidot3"),
    }
    if hasattr(core, "save_measurement"):  # from release 0.2
        data = core.load_measurement(x=[1, 0.5, 0.1], y=[1, 1, 1], d=[30, -10, 5], sigma=[50, 80, 90])
        core.save_measurement(data, folder / "measurement.csv")
        stored["measurement"] = data
        stored["digits"] = core.fnl(theory, "pidot3", digits=20)
        stored["survey"] = core.SURVEYS["planck"]
        stored["collapsed"] = core.collapsed_signal(theory, "pidot3")
    (folder / "objects.pickle").write_bytes(pickle.dumps(stored))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
